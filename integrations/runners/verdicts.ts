import { isMainThread } from "node:worker_threads";
import type { Failure, TestKind } from "../../protocol/events.js";
import { flatMessage } from "../../runtime/call-tree/values.js";
import { thrownParts } from "../../runtime/inspect/core/hooks.js";
import { ownData } from "../../runtime/inspect/core/reflect.js";
import { safely } from "../../runtime/output/print.js";
import { escapeLine } from "../../runtime/render/escape.js";
import { beat } from "../hangs/watchdog.js";
import { HOLDS_RECORDS, OUTER_TEST } from "./identity.js";
import { countPassed, sendPassed } from "./passed.js";
import { printOwnReports, publish, reportSettings } from "./publish.js";
import { recordingOf } from "./recording.js";
import { earlierChanges, processTest, Test } from "./test.js";

// All that a runner's adapter says: that a test has started, and what the runner made of it.

/** Past so many failures in one file, only their names are sent. */
const MOST_RECORDED = 20;

export const progress = { hasTests: false, hasFailures: false, isRunner: false };
const failuresByFile = new Map<string, number>();

export function announce({ info }: Test): void {
  if (!OUTER_TEST) publish({ type: "start", test: info, isThread: !isMainThread || undefined });
}

export function startTest(
  kind: TestKind,
  file: string | undefined,
  titles: string[],
  parent = processTest,
): Test {
  const test = new Test(kind, file, titles, parent).open();
  progress.hasTests = true;
  beat();
  announce(test);
  return test;
}

const treesOf = ({ tree, concurrent }: Test): Test["tree"][] =>
  concurrent ? [tree, concurrent.tree] : [tree];

/** Ends a test that was skipped, or was one try of several. It counts as neither passed nor failed. */
export function skip(test: Test): void {
  if (test.close() && !OUTER_TEST && test.info.kind !== "request")
    publish({ type: "end", test: test.info, hasPassed: test.verdict === "passed" || undefined });
}

export function pass(test: Test): void {
  if (test.isOpen && !test.isShared && !OUTER_TEST && HOLDS_RECORDS) {
    test.verdict = "passed";
    countPassed(test.info.kind, treesOf(test), 1);
  }
  skip(test);
}

function errorOf(thrown: unknown): Failure["error"] {
  if (thrown === undefined) return undefined;
  const [type, whole] = thrownParts(thrown);
  // A runner may give a plain copy of the error.
  const name = type === "Object" ? ownData(thrown, "name") : type;
  const message = flatMessage(whole);
  return {
    text: [typeof name === "string" && escapeLine(name), message].filter(Boolean).join(": "),
    message,
  };
}

export interface Blame extends Pick<Failure, "isTentative" | "signature"> {
  hook?: Test;
  /** Whether an earlier failure has the same recording. */
  isRepeat?: boolean;
}

/** Takes a failing test's calls now. Gives the function that reports it, for a runner that may yet try the test again. */
export function prepareFailure(
  test: Test,
  thrown: unknown,
  { hook, isRepeat, ...blame }: Blame = {},
): () => void {
  const { info } = test;
  if (test.verdict === "failed" || !HOLDS_RECORDS) return (skip(test), () => {});
  const failure: Failure = { ...blame, settings: reportSettings() };
  const isWanted = !isRepeat && (failuresByFile.get(info.file) ?? 0) < MOST_RECORDED;
  skip(test);
  if (isWanted) for (const own of [test, test.concurrent, hook]) own?.flush();
  safely(() => {
    failure.error = errorOf(thrown);
    if (isWanted) failure.recording = recordingOf(test, { message: failure.error?.message, hook });
  });
  return () => {
    if (test.verdict === "passed") countPassed(info.kind, treesOf(test), -1);
    test.verdict = "failed";
    if (info.kind !== "request") {
      progress.hasFailures = true;
      failuresByFile.set(info.file, (failuresByFile.get(info.file) ?? 0) + 1);
    }
    sendPassed();
    publish({ type: "end", test: info, failure });
  };
}

/** The runner has blamed a test, which may have ended already. */
export const fail = (test: Test, thrown?: unknown, blame?: Blame): void =>
  prepareFailure(test, thrown, blame)();

/** A runner may end its worker with no `exit` event once a file is done. */
export function endFile(): void {
  sendPassed();
  printOwnReports();
  failuresByFile.clear();
  earlierChanges.length = 0;
}
