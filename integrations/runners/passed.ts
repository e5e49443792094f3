import { branchKey, functionKey, type TestKind } from "../../protocol/events.js";
import type { CallTree, Way } from "../../runtime/call-tree/tree.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { PROCESS_ID } from "./identity.js";
import { publish } from "./publish.js";

// Counts how many passing tests have run each function and taken each branch. Only the counts are kept, so memory
// follows the size of the code and not the number of tests.

const counts = new Map<FunctionSite | Way, number>();
let count = 0;
let kind: TestKind = "test";

/** `trees` are those of one test. `change` is -1 for a test that had passed, and has now been blamed for an error. */
export function countPassed(own: TestKind, trees: CallTree[], change: 1 | -1): void {
  if (own !== kind) sendPassed();
  kind = own;
  count += change;
  const lists = trees.flatMap((tree) => [tree.counts.keys(), tree.ways.keys()]);
  for (const list of trees.length > 1 ? [new Set(lists.flatMap((keys) => [...keys]))] : lists)
    for (const key of list) counts.set(key, (counts.get(key) ?? 0) + change);
}

export function sendPassed(): void {
  if (count === 0 && counts.size === 0) return;
  const keys: Record<string, number> = {};
  for (const [own, number] of counts) {
    const key = "branch" in own ? branchKey(own.site, own.branch, own.isTrue) : functionKey(own);
    keys[key] = (keys[key] ?? 0) + number;
  }
  const event = { type: "passed", process: PROCESS_ID, kind, count, keys } as const;
  counts.clear();
  count = 0;
  publish(event);
}
