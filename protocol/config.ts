// The configuration of a run. The CLI puts it in the environment, and each process of the command parses it here.

/** The words that switch a setting on. */
export const ON = /^(?:1|true|on|yes)$/i;

/** Tells a child process or a worker which test, or which process, has started it. */
export const TEST_VARIABLE = "DBG_TEST";

export interface RunConfig {
  /** The places or patterns of each flag, joined by ";". */
  trace: string;
  print: string;
  watch: string;
  request: string;
  failed: boolean;
  /** Whether a report says where its wrong value came from, and whether values are followed, for that or for `dbg.why`. */
  why: boolean;
  followsValues: boolean;
  /** The folder that printed paths are relative to. */
  root: string | undefined;
  /** Whether calls are recorded for reports, under `--failed` or `--request`. */
  hasReports: boolean;
  /** Empty if nothing is asked for. Otherwise it tells one configuration from another, and caches are keyed by it. */
  key: string;
}

export function readConfig(env = process.env): RunConfig {
  const { DBG_TRACE: trace = "", DBG_PRINT: print = "", DBG_WATCH: watch = "" } = env;
  const { DBG_REQUEST: request = "", DBG_ROOT: root } = env;
  const why = ON.test(env.DBG_WHY ?? "");
  const failed = why || ON.test(env.DBG_FAILED ?? "");
  const parts = [
    trace,
    print,
    watch,
    `${failed ? "failed" : ""}${request && " requests"}${why ? " why" : ""}`,
  ];
  const key = parts.some(Boolean) ? parts.join("\n") : "";
  return {
    trace,
    why,
    followsValues: why || print.includes("dbg.why("),
    print,
    watch,
    request,
    failed,
    root: root || undefined,
    hasReports: failed || !!request,
    key,
  };
}
