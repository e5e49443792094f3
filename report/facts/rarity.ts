import { branchKey, functionKey } from "../../protocol/events.js";
import type { Row } from "../../runtime/views/tree/rows.js";
import type { BranchSite, FunctionSite } from "../../syntax/sites/site.js";
import { nounFor, type Evidence, type Fact } from "./fact.js";

// What a failing test did that passing tests seldom did. Ochiai's formula gives the weight, from 0 to 1.

/** What follows an error, such as a handler of errors, is mostly its effect, and keeps this share of its weight. */
const AFTER_ERROR = 0.5;
/** With fewer passing tests, it says little that none of them ran some code. */
const FEWEST_FOR_FUNCTION = 3;

function ochiai(key: string, { passing, failing }: Evidence): number {
  const failed = Math.max(1, failing.of(key));
  return failed / Math.sqrt(Math.max(1, failing.count) * (failed + passing.of(key)));
}

function passingText(count: number, { test }: Evidence): string {
  const noun = `${test.kind === "request" ? "successful" : "passing"} ${nounFor(test)}`;
  return count === 1 ? `the one ${noun}` : `${count.toLocaleString("en")} ${noun}s`;
}

/** `and in 2 of 31 passing tests` */
function shareText(count: number, evidence: Evidence): string {
  const all = evidence.passing.count;
  return `and ${all === 1 ? "not in" : `in ${count.toLocaleString("en").replace(/^0$/, "none")} of`} ${passingText(all, evidence)}`;
}

const wayText = ([, kind]: BranchSite, isTrue: boolean): string =>
  kind === "nullish" ? (isTrue ? "set" : "missing") : String(isTrue);

function branchText(
  branch: BranchSite,
  isTrue: boolean,
  [same, opposite]: [number, number],
  evidence: Evidence,
): string {
  const [line, kind, operand] = branch;
  const subject = operand ? `\`${operand}\` on line ${line}` : `line ${line}`;
  const here =
    kind === "block" ? "ran" : kind === "catch" ? "caught an error" : `was ${wayText(branch, isTrue)}`;
  if (same > 0 || opposite === 0) return `${subject} ${here} here, ${shareText(same, evidence)}`;
  const others = `${opposite === 1 ? "" : "all "}${passingText(opposite, evidence)}`;
  return `${subject} ${here} here, and ${wayText(branch, !isTrue)} in ${others} that reached it`;
}

/** For each function, the thing about it that passing tests had least: one of its branches, or that it ran at all. */
export function rarityFacts(lastCalls: Row[], evidence: Evidence, thrower: Row | undefined): Fact[] {
  const { passing, recording, rows, test, wrong } = evidence;
  if (passing.count === 0) return [];
  const rated = (key: string, row: Row, isCatch = false): number =>
    ochiai(key, evidence) * (thrower && (isCatch || row.startedAt > thrower.endedAt) ? AFTER_ERROR : 1);
  const best = new Map<FunctionSite, Fact>();
  for (const row of lastCalls) {
    const key = functionKey(row.site);
    const text = `ran in this ${nounFor(test)}, ${shareText(passing.of(key), evidence)}`;
    // The first request to any route runs functions that no other has.
    const isWeak = passing.count < FEWEST_FOR_FUNCTION || !passing.isSeldom(key) || test.kind === "request";
    best.set(row.site, { kind: "ran", row, text, weight: rated(key, row), isWeak });
  }
  for (const { isTrue, ...taken } of recording.branches) {
    const [site, row] = [recording.sites[taken.site] as FunctionSite, rows[taken.call] as Row];
    const [key, branch] = [branchKey(site, taken.branch, isTrue), site.branches?.[taken.branch]];
    const [weight, known] = [rated(key, row, branch?.[1] === "catch"), best.get(row.site)];
    if (!branch || !known || wrong.aside.has(row) || weight < known.weight) continue;
    // Of two that are as rare, the first is more often the cause of the other.
    if (weight === known.weight && branch[0] >= (known.line ?? 0)) continue;
    const [same, opposite] = [passing.of(key), passing.of(branchKey(site, taken.branch, !isTrue))];
    const text = branchText(branch, isTrue, [same, opposite], evidence);
    const isWeak =
      !passing.isSeldom(key) ||
      ((passing.count < FEWEST_FOR_FUNCTION || test.kind === "request") && (same > 0 || opposite === 0));
    best.set(row.site, { kind: "branch", row, text, line: branch[0], weight, isWeak });
  }
  return [...best.values()];
}
