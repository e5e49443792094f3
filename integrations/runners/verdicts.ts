import { isMainThread } from "node:worker_threads";
import type { Failure, TestKind } from "../../protocol/events.js";
import { safely } from "../../runtime/output/print.js";
import { beat } from "../hangs/watchdog.js";
import { countPassed, sendPassed } from "./passed.js";
import { printLocalReports, publish, reportSettings } from "./publish.js";
import { recordingOf, type Gathering } from "./recording.js";
import { earlierChanges, processTest, Test } from "./test.js";
import { thisProcess } from "./this-process.js";

// All that a runner's adapter says: that a test has started, and what the runner made of it.

/** Past so many failures in one file, only their names are sent. */
const MOST_RECORDED = 20;

const failuresByFile = new Map<string, number>();

export function announce({ info }: Test): void {
  if (!thisProcess.outerTest) publish({ type: "start", test: info, isThread: !isMainThread || undefined });
}

export function startTest(
  kind: TestKind,
  file: string | undefined,
  titles: string[],
  parent = processTest,
): Test {
  const test = new Test(kind, file, titles, parent).open();
  thisProcess.hasTests = true;
  beat();
  announce(test);
  return test;
}

const treesOf = ({ tree, concurrent }: Test): Test["tree"][] =>
  concurrent ? [tree, concurrent.tree] : [tree];

/** Ends a test that was skipped, or was one try of several. It counts as neither passed nor failed. */
export function skip(test: Test): void {
  if (test.close() && !thisProcess.outerTest && test.info.kind !== "request")
    publish({ type: "end", test: test.info, hasPassed: test.verdict === "passed" || undefined });
}

export function pass(test: Test): void {
  if (test.isOpen && !test.isShared && !thisProcess.outerTest && thisProcess.config.failed) {
    test.verdict = "passed";
    countPassed(test.info.kind, treesOf(test), 1);
  }
  skip(test);
}

/** Ends a test, and takes what it has recorded. */
export function reportOn(test: Test, gathering: Gathering): Failure {
  const report: Failure = { settings: reportSettings() };
  for (const part of [test, test.concurrent, gathering.hook]) part?.flush();
  safely(() => (report.recording = recordingOf(test, gathering)));
  return report;
}

export type Blame = Pick<Failure, "isTentative"> & Pick<Gathering, "hook" | "isCopy">;

/** Takes a failing test's calls now. Gives the function that reports it, for a runner that may yet try the test again. */
export function prepareFailure(
  test: Test,
  thrown: unknown,
  { isTentative, ...blame }: Blame = {},
): () => void {
  const { info } = test;
  const isNews = test.verdict !== "failed" && thisProcess.config.failed;
  skip(test);
  if (!isNews) return () => {};
  const isWanted = (failuresByFile.get(info.file) ?? 0) < MOST_RECORDED;
  const failure = isWanted ? reportOn(test, { thrown, ...blame }) : { settings: reportSettings() };
  return () => {
    if (test.verdict === "passed") countPassed(info.kind, treesOf(test), -1);
    test.verdict = "failed";
    thisProcess.hasFailures = true;
    failuresByFile.set(info.file, (failuresByFile.get(info.file) ?? 0) + 1);
    sendPassed();
    publish({ type: "end", test: info, failure: { ...failure, isTentative } });
  };
}

/** The runner has blamed a test, which may have ended already. */
export const fail = (test: Test, thrown?: unknown, blame?: Blame): void =>
  prepareFailure(test, thrown, blame)();

/** A runner may end its worker with no `exit` event once a file is done. */
export function endFile(): void {
  sendPassed();
  printLocalReports();
  failuresByFile.clear();
  earlierChanges.length = 0;
}

/** A runner in watch mode has run its tests, and now waits for a change. */
export function endRun(): void {
  sendPassed();
  publish({ type: "run-end", process: thisProcess.id });
}
