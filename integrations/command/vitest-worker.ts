import { prepareRealm } from "../node/probe-runtime.js";
import { hookVitestCoverage } from "./vitest-coverage.js";
import { HOOK } from "./vitest.js";

const REPORT_HOOK = "dbg-scan/vitest-report";
const IN_VITEST = /[\\/]node_modules[\\/]vitest[\\/]dist[\\/]/;

/** The text of a file, with a call of our hook in the method by which Vitest tells its reporters of each event. */
export function withReportHook(text: string, file: string): string {
  if (!IN_VITEST.test(file) || text.includes(REPORT_HOOK)) return text;
  return text.replace(
    "async report(name, ...args) {",
    `$& globalThis.process[Symbol.for("${REPORT_HOOK}")]?.(name);`,
  );
}

/** What our set-up file calls in a worker: it prepares the test's realm, and gives the adapter for Vitest's tests. */
export function hookVitest(follow: unknown, endRun: (() => void) | undefined): void {
  const value = (global: object, prototype: object): unknown => (prepareRealm(global, prototype), follow);
  Reflect.defineProperty(process, Symbol.for(HOOK), { value, configurable: true });
  const onReport = (name: string): void => void (name === "onWatcherStart" && endRun?.());
  Reflect.defineProperty(process, Symbol.for(REPORT_HOOK), { value: onReport, configurable: true });
  hookVitestCoverage();
}
