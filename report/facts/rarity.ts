import { branchKey, functionKey } from "../../protocol/events.js";
import type { Row } from "../../runtime/views/tree/rows.js";
import type { BranchSite, FunctionSite } from "../../syntax/sites/site.js";
import { nounFor, type Evidence, type Fact } from "./fact.js";

// What a failing test did that passing tests seldom did. Ochiai's formula gives the weight, from 0 to 1.

/** What follows an error, such as a handler of errors, is mostly its effect, and keeps this share of its weight. */
const AFTER_ERROR = 0.5;
/** With fewer passing tests, it says little that none of them ran some code. */
const FEWEST_PASSING = 3;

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

/**
 * What passing tests had least. `best` has the rarest fact of each function, which ranks it. `branches` are all those that are
 * worth a lead, the rarest first. That a function ran at all is never one.
 */
export function rarityFacts(
  lastCalls: Row[],
  evidence: Evidence,
  thrower: Row | undefined,
): { best: Fact[]; branches: Fact[] } {
  const { passing, recording, rows, test, wrong } = evidence;
  if (passing.count === 0) return { best: [], branches: [] };
  const rated = (key: string, row: Row, isCatch = false): number =>
    ochiai(key, evidence) * (thrower && (isCatch || row.startedAt > thrower.endedAt) ? AFTER_ERROR : 1);
  const best = new Map<FunctionSite, Fact>(
    lastCalls.map((row) => [
      row.site,
      { kind: "ran", row, text: "", weight: rated(functionKey(row.site), row), isWeak: true },
    ]),
  );
  const branches = recording.branches.flatMap(({ isTrue, ...taken }): Fact | [] => {
    const [site, row] = [recording.sites[taken.site] as FunctionSite, rows[taken.call] as Row];
    const [key, branch] = [branchKey(site, taken.branch, isTrue), site.branches?.[taken.branch]];
    if (!branch || !best.has(site) || wrong.aside.has(row)) return [];
    const [same, opposite] = [passing.of(key), passing.of(branchKey(site, taken.branch, !isTrue))];
    const isWeak =
      !passing.isSeldom(key) ||
      ((passing.count < FEWEST_PASSING || test.kind === "request") && (same > 0 || opposite === 0));
    const text = branchText(branch, isTrue, [same, opposite], evidence);
    const weight = rated(key, row, branch[1] === "catch");
    return { kind: "branch", row, text, line: branch[0], isTrue, weight, isWeak, isContrast: opposite > 0 };
  });
  // Of two that are as rare, the first is more often the cause of the other.
  branches.sort(
    (a, b) =>
      b.weight - a.weight || Number(b.isContrast) - Number(a.isContrast) || (a.line ?? 0) - (b.line ?? 0),
  );
  for (const fact of branches.toReversed())
    if (fact.weight >= (best.get(fact.row.site) as Fact).weight) best.set(fact.row.site, fact);
  return { best: [...best.values()], branches: branches.filter(({ isWeak }) => !isWeak) };
}
