import type { Changes } from "./changes.js";
import type { FailureReport } from "./failure-report.js";

// Advice that holds for a whole run.

const TIMEOUT =
  /^(?:(?:Test|Hook) timed out in|test timed out after|Timeout of \d+ms exceeded|(?:thrown: ")?Exceeded timeout of)/;

export const OUR_TIMEOUT =
  "our probes slow a test down, so they may be the cause of a time-out. If it passes without dbg-scan, give the runner a longer one";

/** Whether a runner gave up on a test while it was at work, so that our probes may have cost it the time. */
export const mayBeOurTimeout = ({ error, rows, failure }: FailureReport): boolean =>
  TIMEOUT.test(error?.message ?? "") &&
  (rows.length > 100 ||
    failure.recording?.origin !== undefined ||
    Boolean(failure.recording?.gaps.counted.length));

/** What some reports had to do without, and what in them may be our doing. */
export function notesOn(reports: FailureReport[], changes: Changes, hasPassing: boolean): string[] {
  const withTree = reports.filter(({ rows }) => rows.length > 0);
  const lacks = [
    withTree.some(({ test }) => test.kind === "test") && !hasPassing && "no test passed, to compare with",
    withTree.length > 0 && changes.problem,
  ].filter(Boolean);
  return [
    lacks.length > 0 && `the leads have less to go on: ${lacks.join("; ")}`,
    changes.isTooLarge &&
      withTree.some(({ changed }) => changed.size > 0) &&
      "too much has changed to show its steps, so its rows are only marked",
    reports.some(({ error }) => error?.message.includes("Maximum call stack size")) &&
      "our probes make each call take more of the stack, so they may be the cause of this overflow",
    reports.some(({ wantsWhy }) => wantsWhy) &&
      "for where the wrong value came from, run its test file with --why in place of --failed",
    reports.some(mayBeOurTimeout) && OUR_TIMEOUT,
  ].filter((note) => typeof note === "string");
}
