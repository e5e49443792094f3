import { isTestFile } from "../protocol/changes.js";
import type { TreeCall } from "../runtime/call-tree/tree.js";
import type { FunctionSite } from "../syntax/sites/site.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { badValueFacts, swallowedIn } from "./facts/bad-values.js";
import { nounFor, type Evidence, type Fact, type FactKind } from "./facts/fact.js";
import { nameFacts } from "./facts/names.js";
import { rarityFacts } from "./facts/rarity.js";

/*
 * Which functions of a failing test to look at first. A function is ranked by the sum of the weights of its facts. A long
 * function has more room for a fault, so it comes before a short one. A lead gives the function's most telling fact.
 */

const MOST_LEADS = 3;
const CHANGED_WEIGHT = 4;
/** What a function gains each time that its length doubles. */
const LENGTH_WEIGHT = 0.06;
/** The most telling first. */
const KINDS: FactKind[] = [
  "changed",
  "threw",
  "nan",
  "returned",
  "branch",
  "passed",
  "caught",
  "ran",
  "named",
  "called",
];

function changeFacts(lastCalls: TreeCall[], { test, changed }: Evidence): Fact[] {
  return lastCalls.flatMap((call) => {
    const lines = changed.get(call.site);
    if (!lines) return [];
    const [line] = lines;
    const which = lines.length === 1 ? `its line ${line}` : `${lines.length} of its lines, from line ${line}`;
    const text = `ran in this ${nounFor(test)}, and you changed ${which}`;
    return { kind: "changed", call, text, line, weight: CHANGED_WEIGHT };
  });
}

/** Its lines, less those of the functions inside it. */
const lengthOf = ({ line = 0, lastLine = line, inner = [] }: FunctionSite): number =>
  Math.max(
    1,
    inner.reduce((left, [first, last]) => left - (last - first), lastLine - line + 1),
  );

/** The leads of a failure, and a call of each function, in the order of their ranks. */
export function findLeads(
  evidence: Evidence,
  thrower: TreeCall | undefined,
): { leads: Fact[]; ranked: TreeCall[] } {
  const { calls, test } = evidence;
  const isInTestFile = ({ site: { file = "" } }: TreeCall): boolean =>
    test.kind !== "process" && (file === test.file || isTestFile(file));
  const source = thrower ?? swallowedIn(evidence);
  const all = calls.filter(({ site }) => !site.isCatch);
  const candidates = all.every(isInTestFile) ? all : all.filter((call) => !isInTestFile(call));
  // What a test did last is likeliest to be what failed, and what its hooks did least likely.
  const inOrder = candidates.toSorted((a, b) => Number(b.isInHook) - Number(a.isInHook));
  const lastCalls = [...new Map(inOrder.map((call) => [call.site, call])).values()];
  const outermost = candidates.filter(
    ({ parent, isInHook, site }) =>
      !isInHook && (!parent || (isInTestFile(parent) && parent.site.file !== site.file)),
  );
  const facts = groupBy(
    [
      ...changeFacts(lastCalls, evidence),
      ...badValueFacts(calls, source, !thrower),
      ...rarityFacts(lastCalls, evidence, source),
      ...nameFacts(lastCalls, outermost, evidence),
    ].sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)),
    ({ call }) => call.site,
  );
  const ranked = lastCalls.map((last) => {
    const own = facts.get(last.site) ?? [];
    const lead = own.find(({ isCommon }) => !isCommon);
    const weight = own.reduce(
      (sum, fact) => sum + fact.weight,
      LENGTH_WEIGHT * Math.log2(lengthOf(last.site)),
    );
    return { call: lead?.call ?? last, lead, weight };
  });
  ranked.sort(
    (a, b) =>
      b.weight - a.weight || b.call.root.startedAt - a.call.root.startedAt || a.call.depth - b.call.depth,
  );
  return {
    leads: ranked.flatMap(({ lead }) => lead ?? []).slice(0, MOST_LEADS),
    ranked: ranked.map(({ call }) => call),
  };
}
