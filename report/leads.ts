import { isTestFile } from "../protocol/changes.js";
import { branchKey, functionKey, type Recording, type TestInfo } from "../protocol/events.js";
import { escapes, firstNaNIn, takesNaN, throwersIn } from "../runtime/call-tree/fold.js";
import type { TreeCall } from "../runtime/call-tree/tree.js";
import { Description } from "../runtime/render/description.js";
import { holdsNaN } from "../runtime/trace/preview.js";
import type { BranchSite, FunctionSite } from "../syntax/sites/site.js";
import type { Baseline } from "./baseline.js";

/*
 * Which functions of a failing test to look at first. Each function gathers facts, and each fact has a weight:
 *
 * - You changed it.
 * - It threw the error or made the first `NaN`, or it passed the thrower a missing value.
 * - It ran, or took a branch, where passing tests seldom did. Ochiai's formula gives the weight, from 0 to 1.
 * - The test calls it itself, or is named for it or for its file.
 *
 * The functions are ordered by the sum of their weights. A lead gives its weightiest fact.
 */

const WEIGHTS = {
  changed: 4,
  threw: 0.7,
  passedOn: 0.35,
  nan: 0.8,
  called: 0.15,
  named: 0.25,
  namedFile: 0.15,
};
/** A branch or a function is a fact only if at most this share of the passing tests had it too. */
const SELDOM = 0.5;
const MOST_LEADS = 3;

export type FactKind = "changed" | "threw" | "nan" | "passed" | "branch" | "ran" | "called" | "named";

export interface Lead {
  kind: FactKind;
  /** The call in which the fact held. */
  call: TreeCall;
  text: string;
  /** The line of the source that the fact is about. */
  line?: number;
  weight: number;
}

export interface Evidence {
  test: TestInfo;
  recording: Recording;
  calls: TreeCall[];
  /** The message of the test's error. */
  message: string | undefined;
  passing: Baseline;
  /** The failing tests of the same file, this one among them. */
  failing: Baseline;
  changed: Map<FunctionSite, number[]>;
}

const nounFor = ({ kind }: TestInfo): string =>
  kind === "request" ? "request" : kind === "process" ? "run" : "test";

function passingText(count: number, { test }: Evidence): string {
  const noun = count === 1 ? nounFor(test) : `${nounFor(test)}s`;
  return `${count.toLocaleString("en")} ${test.kind === "request" ? "successful" : "passing"} ${noun}`;
}

function ochiai(key: string, { passing, failing }: Evidence): number {
  const failed = Math.max(1, failing.of(key));
  return failed / Math.sqrt(Math.max(1, failing.count) * (failed + passing.of(key)));
}

function wayText([, kind]: BranchSite, isTrue: boolean): string {
  return kind === "nullish" ? (isTrue ? "set" : "missing") : String(isTrue);
}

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
  if (same > 0 || opposite === 0)
    return `${subject} ${here} here, and in ${same || "none"} of ${passingText(evidence.passing.count, evidence)}`;
  const all = opposite === 1 ? "the" : "all";
  return `${subject} ${here} here, and ${wayText(branch, !isTrue)} in ${all} ${passingText(opposite, evidence)} that reached it`;
}

/** For each function, the thing about it that passing tests had least: one of its branches, or that it ran at all. */
function rarities(
  lastCalls: Map<FunctionSite, TreeCall>,
  evidence: Evidence,
): Map<FunctionSite, Lead & { share: number }> {
  const { passing, recording, calls, test } = evidence;
  const best = new Map<FunctionSite, Lead & { share: number }>();
  if (passing.count === 0) return best;
  for (const [site, call] of lastCalls) {
    const count = passing.of(functionKey(site));
    const text = `ran in this ${nounFor(test)} and in ${count || "none"} of ${passingText(passing.count, evidence)}`;
    best.set(site, {
      kind: "ran",
      call,
      text,
      weight: ochiai(functionKey(site), evidence),
      share: count / passing.count,
    });
  }
  for (const { isTrue, ...taken } of recording.branches) {
    const [site, call] = [recording.sites[taken.site] as FunctionSite, calls[taken.call] as TreeCall];
    const [key, branch] = [branchKey(site, taken.branch, isTrue), site.branches?.[taken.branch]];
    const [weight, known] = [ochiai(key, evidence), best.get(call.site)];
    // Of two that are as rare, the first is more often the cause of the other.
    const isBetter =
      known && (weight > known.weight || (weight === known.weight && (branch?.[0] ?? 0) < (known.line ?? 0)));
    if (!branch || !isBetter) continue;
    const counts: [number, number] = [passing.of(key), passing.of(branchKey(site, taken.branch, !isTrue))];
    const text = branchText(branch, isTrue, counts, evidence);
    best.set(call.site, {
      kind: "branch",
      call,
      text,
      line: branch[0],
      weight,
      share: counts[0] / passing.count,
    });
  }
  return best;
}

const isMissing = (value: unknown): boolean =>
  value instanceof Description && /^(?:undefined|null)$/.test(value.type);

/** The call whose error has failed the test. With no message to go by, the last whose error got out, or else the last of all. */
export function throwerIn({
  calls,
  message,
  test,
}: Pick<Evidence, "calls" | "message" | "test">): TreeCall | undefined {
  const throwers = throwersIn(calls);
  if (message) return throwers.find(({ error }) => error?.endsWith(message));
  return throwers.find(escapes) ?? (test.kind === "request" ? throwers[0] : undefined);
}

function badValueFacts(evidence: Evidence): Lead[] {
  const { calls, test } = evidence;
  const facts: Lead[] = [];
  const thrower = throwerIn(evidence);
  if (thrower) {
    facts.push({ kind: "threw", call: thrower, text: "threw the error", weight: WEIGHTS.threw });
    const missing = thrower.parameters.find(({ value }) => isMissing(value));
    const what =
      missing && `${(missing.value as Description).text}${missing.name && ` as \`${missing.name}\``}`;
    const text = what
      ? `passed ${what} to ${thrower.site.function}, which threw`
      : `called ${thrower.site.function}, which threw`;
    if (thrower.parent) facts.push({ kind: "passed", call: thrower.parent, text, weight: WEIGHTS.passedOn });
  } else if (test.kind === "request") {
    const { parent, site, error } = calls.findLast((call) => call.site.isCatch) ?? {};
    const text = `caught ${error?.split(": ", 1)[0]} on line ${site?.line}`;
    if (parent) facts.push({ kind: "threw", call: parent, text, line: site?.line, weight: WEIGHTS.threw });
  }
  const first = firstNaNIn(calls);
  const isMaker = first && holdsNaN(first.outcome?.value) && !takesNaN(first);
  let taker = first;
  while (!isMaker && taker?.parent && takesNaN(taker.parent)) taker = taker.parent;
  const call = isMaker ? first : taker?.parent;
  if (call)
    facts.push({
      kind: "nan",
      call,
      text: isMaker ? "made the first NaN" : `passed NaN to ${taker?.site.function}`,
      weight: WEIGHTS.nan,
    });
  return facts;
}

const wordsIn = (text: string): string =>
  ` ${text
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/[^a-z\d]+/g, " ")
    .trim()} `;

const stemOf = (file = ""): string =>
  file
    .split("/")
    .filter((part) => !/^index\./.test(part))
    .at(-1)
    ?.split(".", 1)[0] ?? "";

function nameFacts(call: TreeCall, isCalledByTest: boolean, { test }: Evidence): Lead[] {
  const { site } = call;
  const noun = nounFor(test);
  const facts: Lead[] = [];
  const add = (kind: FactKind, text: string, weight: number): void =>
    void facts.push({ kind, call, text, weight });
  const name = wordsIn(site.function.split(".").at(-1) ?? "");
  const title = wordsIn(test.name.replace(test.file, stemOf(test.file)));
  if (test.kind !== "process" && name.length > 4 && title.includes(name))
    add("named", `the ${noun} is named for it`, WEIGHTS.named);
  if (isCalledByTest) add("called", `the ${noun} calls it itself`, WEIGHTS.called);
  if (
    test.kind === "test" &&
    site.file !== test.file &&
    wordsIn(stemOf(site.file)) === wordsIn(stemOf(test.file))
  )
    add("named", "the test's file is named for its file", WEIGHTS.namedFile);
  return facts;
}

function changeFact(call: TreeCall, lines: number[], { test }: Evidence): Lead {
  const [line] = lines;
  const which = lines.length === 1 ? `line ${line}` : `${lines.length} lines, from line ${line}`;
  return {
    kind: "changed",
    call,
    text: `you changed ${which}, and it ran in this ${nounFor(test)}`,
    line,
    weight: WEIGHTS.changed,
  };
}

/** The leads of a failure, and then a call of each other function, with those least like the passing tests' first. */
export function findLeads(evidence: Evidence): { leads: Lead[]; unusual: TreeCall[] } {
  const { calls, test, changed } = evidence;
  const isInTestFile = ({ site: { file = "" } }: TreeCall): boolean =>
    test.kind !== "process" && (file === test.file || isTestFile(file));
  const all = calls.filter(({ site }) => !site.isCatch);
  const candidates = all.every(isInTestFile) ? all : all.filter((call) => !isInTestFile(call));
  // What a test did last is likeliest to be what failed, and what its hooks did least likely.
  const inOrder = candidates.toSorted((a, b) => Number(b.isInHook) - Number(a.isInHook));
  const lastCalls = new Map(inOrder.map((call) => [call.site, call]));
  const calledByTest = new Set(
    candidates
      .filter(
        ({ parent, isInHook, ...own }) =>
          !isInHook && (!parent || (isInTestFile(parent) && parent.site.file !== own.site.file)),
      )
      .map(({ site }) => site),
  );
  const rare = rarities(lastCalls, evidence);
  const bad = badValueFacts(evidence);
  const ranked = [...lastCalls].map(([site, last]) => {
    const rarity = rare.get(site);
    const call = rarity?.call ?? last;
    const lines = changed.get(site);
    const strong = [
      ...(lines ? [changeFact(call, lines, evidence)] : []),
      ...bad.filter((fact) => fact.call.site === site),
    ];
    const names = nameFacts(call, calledByTest.has(site), evidence);
    const weight = [...strong, ...names].reduce((sum, fact) => sum + fact.weight, rarity?.weight ?? 0);
    const lead =
      strong.find(({ kind }) => kind !== "passed") ??
      (rarity && rarity.share <= SELDOM ? rarity : (strong[0] ?? names[0]));
    return { call: lead?.call ?? call, lead, weight };
  });
  ranked.sort(
    (a, b) =>
      b.weight - a.weight || b.call.root.startedAt - a.call.root.startedAt || a.call.depth - b.call.depth,
  );
  return {
    leads: ranked.flatMap(({ lead }) => lead ?? []).slice(0, MOST_LEADS),
    unusual: ranked.map(({ call }) => call),
  };
}
