import { isTestFile } from "../protocol/changes.js";
import type { Row } from "../runtime/views/tree/rows.js";
import type { FunctionSite } from "../syntax/sites/site.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { nanFacts, wrongValueFacts } from "./facts/bad-values.js";
import { errorFacts, swallowedIn } from "./facts/errors.js";
import { FACT_KINDS, nounFor, type Evidence, type Fact } from "./facts/fact.js";
import { likenessOf } from "./facts/names.js";
import { rarityFacts } from "./facts/rarity.js";

/*
 * Which functions of a failing test to look at first. A function is ranked by the sum of the weights of its facts. A long
 * function has more room for a fault, so it comes before a short one. A lead gives the function's most telling fact.
 */

/** The most leads in all, and the most that stand for a function. The others are rare branches. */
const [MOST_LEADS, MOST_FUNCTIONS] = [6, 3];
const CHANGED_WEIGHT = 4;
/** What a function gains each time that its length doubles. */
const LENGTH_WEIGHT = 0.06;

function changeFacts(lastCalls: Row[], { test, changed }: Evidence): Fact[] {
  return lastCalls.flatMap((row) => {
    const lines = changed.get(row.site);
    if (!lines) return [];
    const [line] = lines;
    const which = lines.length === 1 ? `its line ${line}` : `${lines.length} of its lines, from line ${line}`;
    return {
      kind: "changed",
      row,
      text: `ran${test.kind === "process" ? "" : ` in this ${nounFor(test)}`}, and you changed ${which}`,
      line,
      weight: CHANGED_WEIGHT,
    };
  });
}

/** Its lines, less those of the functions inside it. */
const lengthOf = ({ line = 0, lastLine = line, inner = [] }: FunctionSite): number =>
  Math.max(
    1,
    inner.reduce((left, [first, last]) => left - (last - first), lastLine - line + 1),
  );

/** The leads of a failure, and a call of each function, in the order of their ranks. */
export function findLeads(evidence: Evidence, thrower: Row | undefined): { leads: Fact[]; ranked: Row[] } {
  const { rows, test, wrong, changed, recording } = evidence;
  const isInTestFile = ({ site: { file = "" } }: Row): boolean =>
    test.kind !== "process" && (file === test.file || isTestFile(file));
  const source = thrower ?? swallowedIn(evidence);
  const all = rows.filter((row) => !row.site.kind && (!wrong.aside.has(row) || changed.has(row.site)));
  const candidates = all.every(isInTestFile) ? all : all.filter((row) => !isInTestFile(row));
  // What a test did last is likeliest to be what failed, and what its hooks did least likely.
  const lateness = (row: Row): number => (row.isInHook || wrong.aside.has(row) ? 0 : 1);
  const lastCalls = [
    ...new Map(
      candidates.toSorted((a, b) => lateness(a) - lateness(b)).map((row) => [row.site, row]),
    ).values(),
  ];
  const rarity = rarityFacts(lastCalls, evidence, source);
  const facts = groupBy(
    [
      ...changeFacts(lastCalls, evidence),
      ...(source ? errorFacts(source, !thrower, evidence) : []),
      ...nanFacts(rows.filter((row) => !wrong.aside.has(row))),
      ...wrongValueFacts(wrong),
      ...rarity.best,
    ].sort((a, b) => FACT_KINDS.indexOf(a.kind) - FACT_KINDS.indexOf(b.kind)),
    ({ row }) => row.site,
  );
  const ranked = lastCalls.map((last) => {
    const own = facts.get(last.site) ?? [];
    const lead = own.find(({ isWeak }) => !isWeak);
    const weight = own.reduce(
      (sum, fact) => sum + fact.weight,
      LENGTH_WEIGHT * Math.log2(lengthOf(last.site)) + likenessOf(last.site, evidence),
    );
    return { row: lead?.row ?? last, lead, weight };
  });
  ranked.sort(
    (a, b) => b.weight - a.weight || b.row.root.startedAt - a.row.root.startedAt || a.row.depth - b.row.depth,
  );
  // A chain shows the very lines that made the wrong value.
  const isTold = ({ kind }: Fact): boolean =>
    kind === "value" && recording.origin?.some(({ file }) => file && !isTestFile(file)) === true;
  const leads = ranked.flatMap(({ lead }) => (lead && !isTold(lead) ? lead : [])).slice(0, MOST_FUNCTIONS);
  for (const fact of rarity.branches) {
    const isNew = leads.every(({ row, line }) => row.site.file !== fact.row.site.file || line !== fact.line);
    if (isNew && leads.length < MOST_LEADS) leads.push(fact);
  }
  return { leads, ranked: ranked.map(({ row }) => row) };
}
