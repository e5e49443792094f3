import { branchKey, functionKey, type TestKind } from "../../protocol/events.js";
import type { CallTree } from "../../runtime/call-tree/tree.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { publish } from "./publish.js";
import { thisProcess } from "./this-process.js";

// Counts how many passing tests have run each function and taken each branch. Only the counts are kept, so memory
// follows the size of the code and not the number of tests.

const passed = {
  kind: "test" as TestKind,
  count: 0,
  /** For each function, how many tests ran it, and then how many had each outcome of its branches. */
  functions: new Map<FunctionSite, number[]>(),
};

/** `trees` are those of one test. `change` is -1 for a test that had passed, and has now been blamed for an error. */
export function countPassed(kind: TestKind, trees: CallTree[], change: 1 | -1): void {
  if (kind !== passed.kind) sendPassed();
  passed.kind = kind;
  passed.count += change;
  for (const [index, tree] of trees.entries())
    for (const { site, lastCalls } of tree.counters.values()) {
      const known = index > 0 ? trees[0]?.counters.get(site) : undefined;
      let counts = passed.functions.get(site);
      if (!counts) passed.functions.set(site, (counts = new Array<number>(lastCalls.length + 1).fill(0)));
      if (!known) (counts[0] as number) += change;
      for (let outcome = 0; outcome < lastCalls.length; outcome++)
        if (lastCalls[outcome] !== undefined && known?.lastCalls[outcome] === undefined)
          (counts[outcome + 1] as number) += change;
    }
}

export function sendPassed(): void {
  const { kind, count, functions } = passed;
  if (count === 0 && functions.size === 0) return;
  const keys: Record<string, number> = {};
  for (const [site, counts] of functions)
    for (const [index, number] of counts.entries()) {
      if (number === 0 || site.isTestBody) continue;
      const key = index === 0 ? functionKey(site) : branchKey(site, (index - 1) >> 1, index % 2 === 0);
      keys[key] = (keys[key] ?? 0) + number;
    }
  functions.clear();
  passed.count = 0;
  publish({ type: "passed", process: thisProcess.id, kind, count, keys });
}
