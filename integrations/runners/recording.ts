import type { HeldRecord, Recording } from "../../protocol/events.js";
import { countedText, resumeCountdowns } from "../../runtime/call-tree/budget.js";
import { throwerOf } from "../../runtime/call-tree/fold.js";
import { packCalls } from "../../runtime/call-tree/transfer.js";
import type { TreeCall } from "../../runtime/call-tree/tree.js";
import { currentOutput } from "../../runtime/output/output.js";
import { foldedText } from "../../runtime/trace/call-row.js";
import { earlierChanges, recentTests, type Test } from "./test.js";

// Gathers what belongs in one test's report, as data.

const MOST_NAMED = 4;

function* ancestorsOf({ parent }: Test): Generator<Test> {
  for (let test = parent; test; test = test.parent) yield test;
}

/** The calls that threw a test's error outside that test: from a timer that another had left, or as its file loaded. */
function callsThatThrew(test: Test, message: string): TreeCall[] {
  const others = [test, ...ancestorsOf(test), ...recentTests.toReversed()].flatMap((own) => [
    own.leftovers,
    own,
  ]);
  for (const { calls } of others.flatMap((own) => own?.tree ?? [])) {
    const root = throwerOf(calls, message)?.root;
    if (root) return calls.filter((call) => call.root === root);
  }
  return [];
}

function recordsOf({ records, gap }: Test): HeldRecord[] {
  const count = { text: ` ${foldedText(gap.count, "record")}\n`, json: undefined };
  return gap.count > 0 ? records.toSpliced(gap.at, 0, count) : records;
}

function footnotesFor(test: Test, parts: Test[], foreign: TreeCall[]): string[] {
  const counted = countedText(parts.flatMap(({ tree }) => [...tree.counts]));
  const left = test.leftovers?.tree.calls.filter((call) => !foreign.includes(call)) ?? [];
  const names = [...new Set(left.map(({ site }) => site.function))];
  return [
    test.tree.isReleased && "… it had ended long before, so its calls were no longer kept",
    counted && `… only counted, to keep the test fast: ${counted}`,
    foreign[0] &&
      `… ${foreign[0].site.function} threw while this test was not calling it, and the runner blamed this test`,
    test.hasAdopted && "… with work that an earlier test had started, such as a queue's",
    left.length > 0 &&
      `… not shown, since an earlier test had left them running: ${names.slice(0, MOST_NAMED).join(", ")}${names.length > MOST_NAMED ? ", …" : ""}`,
  ].filter((note) => typeof note === "string");
}

export interface Gathering {
  /** The message of the test's error, on one line. */
  message?: string;
  /** A hook whose failure is this test's. */
  hook?: Test;
  /** Whether to take only the calls that have not ended, with their callers. */
  onlyOpen?: boolean;
}

function openCallsIn(calls: TreeCall[]): TreeCall[] {
  const kept = new Set<TreeCall>();
  for (const open of calls.filter(({ state }) => state === "running" || state === "waiting"))
    for (let call: TreeCall | undefined = open; call && !kept.has(call); call = call.parent) kept.add(call);
  return calls.filter((call) => kept.has(call));
}

export function recordingOf(test: Test, { message, hook, onlyOpen }: Gathering = {}): Recording {
  resumeCountdowns();
  const { concurrent } = test;
  // What a test does before its subtest is that subtest's set-up.
  const parents = [...ancestorsOf(test)].filter(({ info }) => info.kind === "test").reverse();
  const parts = [...parents, hook, test, concurrent].filter((own) => own !== undefined);
  const own = parts.flatMap(({ tree }) => tree.calls);
  const foreign = message && !throwerOf(own, message) ? callsThatThrew(test, message) : [];
  const calls = [...own, ...foreign].sort((a, b) => a.startedAt - b.startedAt);
  const earlier = earlierChanges.filter(([id]) => !parts.some(({ info }) => info.id === id));
  return {
    records: [...earlier.map(([, record]) => record), ...parts.flatMap(recordsOf)],
    ...packCalls(
      onlyOpen ? openCallsIn(calls) : calls,
      parts.flatMap(({ tree }) => [...tree.ways]),
      currentOutput(),
    ),
    footnotes: footnotesFor(test, parts, test.isShared ? [] : foreign),
    isMixed: concurrent !== undefined && concurrent.records.length + concurrent.tree.calls.length > 0,
  };
}
