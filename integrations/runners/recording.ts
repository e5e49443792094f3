import type { Gaps, HeldRecord, Recording } from "../../protocol/recording.js";
import { countedIn, resumeCountdowns } from "../../runtime/call-tree/budget.js";
import { packCalls } from "../../runtime/call-tree/pack.js";
import { isKnown, thrownOf, type Thrown } from "../../runtime/call-tree/thrown.js";
import type { CallTree, TreeCall } from "../../runtime/call-tree/tree.js";
import { builtInDataOf } from "../../runtime/inspect/core/reflect.js";
import { currentOutput } from "../../runtime/output/output.js";
import { masking } from "../../runtime/secrets/mask.js";
import { foldedText } from "../../runtime/views/text/line-text.js";
import { projectFrameIn } from "../hangs/frames.js";
import { earlierChanges, recentTests, type Test } from "./test.js";
import { thisProcess } from "./this-process.js";
import { conditionsOfTest, originOf } from "../why/index.js";

// Gathers what belongs in one test's report, as data.

function* ancestorsOf({ parent }: Test): Generator<Test> {
  for (let test = parent; test; test = test.parent) yield test;
}

/** A test's tree, and then those in which its error may have been thrown: by a timer that another test had left, or as its file loaded. */
const treesNear = (test: Test): CallTree[] =>
  [test, ...ancestorsOf(test), ...recentTests.toReversed()].flatMap(({ tree, leftovers }) =>
    leftovers ? [tree, leftovers.tree] : tree,
  );

/** A call and all that it has led to. */
export function callsUnder(top: TreeCall, { calls }: CallTree): TreeCall[] {
  const under = new Set([top]);
  for (const call of calls) if (call.parent && under.has(call.parent)) under.add(call);
  return [...under];
}

function callsThatThrew(test: Test, error: Thrown): TreeCall[] {
  for (const tree of treesNear(test)) {
    const thrower = tree.calls.find((call) => call.error === error);
    if (thrower) return callsUnder(thrower.root, tree);
  }
  return [];
}

/** Vitest gives only a copy of a test's error. Its original is the last to have left the test or an outermost call with that very message. */
function originalOf(copy: Thrown, test: Test): Thrown | undefined {
  for (const tree of treesNear(test)) {
    const escaped = [
      ...tree.calls.flatMap(({ parent, site, error }) =>
        parent || site.kind === "catch" ? [] : (error ?? []),
      ),
      tree.escaped,
    ];
    const original = escaped.findLast((error) => error?.message === copy.message);
    // Two tests often fail with the same words, and an assertion of one never fails the other.
    const isOfAnother = original?.isAssertion && tree !== test.tree && tree.owner?.isOpen === false;
    if (original && !isOfAnother) return original;
  }
  return undefined;
}

function recordsOf({ records, gap }: Test): HeldRecord[] {
  const count = { text: ` ${foldedText(gap.count, "record")}\n`, json: undefined };
  return gap.count > 0 ? records.toSpliced(gap.at, 0, count) : records;
}

function gapsIn(test: Test, trees: CallTree[], foreign: TreeCall[]): Gaps {
  const { concurrent, leftovers } = test;
  const left = leftovers?.tree.calls.filter((call) => !call.site.kind && !foreign.includes(call)) ?? [];
  return {
    counted: countedIn(trees.flatMap(({ counters }) => [...counters.values()])),
    dropped: trees.reduce((sum, { dropped }) => sum + dropped, 0),
    isReleased: test.tree.isReleased,
    foreignThrower: test.isShared ? undefined : foreign[0]?.site.function,
    hasAdopted: test.hasAdopted,
    leftovers: [...new Set(left.map(({ site }) => site.function))],
    isMixed: concurrent !== undefined && concurrent.records.length + concurrent.tree.calls.length > 0,
  };
}

export interface Gathering {
  /** What the test has failed with, and whether that is a runner's copy of the error. */
  thrown?: unknown;
  isCopy?: boolean;
  /** A hook whose failure is this test's. */
  hook?: Test;
  /** Calls of another tree that are known to have worked for this test. */
  adopted?: TreeCall[];
  /** Whether to take only the calls that have not ended, with their callers. */
  onlyOpen?: boolean;
}

function openCallsIn(calls: TreeCall[]): TreeCall[] {
  const kept = new Set<TreeCall>();
  for (const open of calls.filter(({ state }) => state === "running" || state === "waiting"))
    for (let call: TreeCall | undefined = open; call && !kept.has(call); call = call.parent) kept.add(call);
  return [...kept];
}

export function recordingOf(
  test: Test,
  { thrown, isCopy, hook, adopted = [], onlyOpen }: Gathering = {},
): Recording {
  resumeCountdowns();
  // What a test does before its subtest is that subtest's set-up.
  const parents = [...ancestorsOf(test)].filter(({ info }) => info.kind === "test").reverse();
  const parts = [...parents, hook, test, test.concurrent].filter((part) => part !== undefined);
  const trees = parts.map(({ tree }) => tree);
  const wasSeen = isKnown(thrown);
  const given = thrown === undefined ? undefined : thrownOf(thrown, test.tree);
  // Jest gives a plain object in the place of an error of Node's `assert`.
  const replaced = given?.name === "Object" && test.tree.escaped?.isAssertion && test.tree.escaped;
  const error = replaced || (given && isCopy && !wasSeen && originalOf(given, test)) || given;
  const inTest = [...trees.flatMap(({ calls, waits = [] }) => [...calls, ...waits]), ...adopted];
  const foreign = error && !inTest.some((call) => call.error === error) ? callsThatThrew(test, error) : [];
  const calls = [...new Set([...inTest, ...foreign])];
  const earlier = earlierChanges.filter(([id]) => !parts.some(({ info }) => info.id === id));
  const counters = trees.flatMap((tree) => [...tree.counters.values()]);
  return masking(() => ({
    records: [...earlier.map(([, record]) => record), ...parts.flatMap(recordsOf)],
    ...packCalls(onlyOpen ? openCallsIn(calls) : calls, counters, currentOutput(), error, (original) =>
      projectFrameIn(builtInDataOf(original, "stack")),
    ),
    assertions: test.tree.assertions,
    origin: thisProcess.config.why && error ? (originOf(error) ?? []) : undefined,
    conditions: thisProcess.config.why && error ? conditionsOfTest() : undefined,
    gaps: gapsIn(test, trees, foreign),
  }));
}
