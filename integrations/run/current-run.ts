import { readFileSync, realpathSync, statSync } from "node:fs";
import { CHANGES_FILE, type ChangedFile, type Hunk } from "../../protocol/changes.js";
import { noteHost, notePlace, runFolder, send } from "../../protocol/channel.js";
import { measuredText, type MeasuringHost } from "../../protocol/coverage.js";
import { readConfig, type RunConfig } from "../../protocol/config.js";
import { isMainThread } from "../../protocol/main-thread.js";
import { cachePath, isFirstInRun, storeInRun, wasSeenInRun } from "../../protocol/run-cache.js";
import { splitPlaces } from "../../syntax/probes/grammar.js";
import { impliedPlace, resolvePlace, type Place } from "../../syntax/probes/places.js";
import { NO_RUN, type ProbeRun } from "../../syntax/probes/probe-run.js";

// The run that this process is a part of, in the form that the rewrite takes.

/** These are set on `process`, since each of our bundles has its own copy of this module. */
const [MEASURED, NO_STEPS] = [Symbol.for("dbg-scan/measured"), Symbol.for("dbg-scan/no-steps")];

/** From now on, this process gives a changed function no steps. */
export const leaveOutSteps = (): void => void Reflect.defineProperty(process, NO_STEPS, { value: true });

function readChanges(): Record<string, ChangedFile | undefined> {
  try {
    return JSON.parse(readFileSync(cachePath(CHANGES_FILE) ?? "", "utf8")) as Record<string, ChangedFile>;
  } catch {
    return {};
  }
}

/** The places that the flags name, and the call tree that they imply. A place that is wrong gets a warning. */
function placesOf(config: RunConfig, root: string): Place[] {
  const written = (["trace", "print", "watch"] as const).flatMap((kind) =>
    splitPlaces(config[kind]).map((text) => [kind, text] as const),
  );
  const places = written.flatMap(([kind, text], index) => {
    try {
      return resolvePlace(kind, text, index, root);
    } catch (error) {
      console.warn(`dbg-scan: DBG_${kind.toUpperCase()}: ${text}: ${(error as Error).message}`);
      return [];
    }
  });
  const isListed = config.request !== "" || (config.failed && !config.trace && !config.print);
  if (isListed || config.failed || config.watch || config.followsValues)
    places.push({ ...impliedPlace(written.length, root), ...(!isListed && { isUnlisted: true }) });
  for (const place of config.watch ? places : []) place.isWatching = true;
  return places;
}

function createRun(config: RunConfig): ProbeRun {
  const root = config.root ?? realpathSync(".");
  let changes: ReturnType<typeof readChanges> | undefined;
  return {
    places: placesOf(config, root),
    root,
    hasReports: config.hasReports,
    followsValues: config.followsValues,
    hunksIn(file): Hunk[] {
      const changed = (changes ??= readChanges())[file];
      const isCurrent = changed && statSync(file, { throwIfNoEntry: false })?.mtimeMs === changed.modifiedAt;
      return isCurrent && !(NO_STEPS in process) ? changed.hunks : [];
    },
    notePlace,
    noteSkipped: (name) => void send({ type: "skipped", name }),
    isFirst: isFirstInRun,
    store: storeInRun,
    wasSeen: wasSeenInRun,
  };
}

/** Empty if no place is set. Otherwise it tells one set of places from another. */
export const placesKey = (): string => readConfig().key;

let current: { key: string; run: ProbeRun } | undefined;

/** V8's coverage counts blocks of the text that runs, and probes would change them. So this process adds none. */
export function leaveToCoverage(host: MeasuringHost): void {
  if (MEASURED in process) return;
  Reflect.defineProperty(process, MEASURED, { value: true });
  noteHost(host, "measured");
  if (!runFolder() && isMainThread()) console.warn(`dbg-scan: ${measuredText(host)}`);
}

export function currentRun(): ProbeRun {
  const config = readConfig();
  if (!config.key) return NO_RUN;
  if (current?.key !== config.key) {
    current = { key: config.key, run: createRun(config) };
    if (process.env.NODE_V8_COVERAGE || process.execArgv.includes("--experimental-test-coverage"))
      leaveToCoverage("Node");
  }
  return MEASURED in process ? NO_RUN : current.run;
}
