import { host } from "../host/index.js";
import type { Frame } from "./frame.js";
import { followTests, Test } from "./test.js";

// The tests that have started and not ended, and which of them some code belongs to.

const open = new Set<Test>();
/** The open tests that have no other open inside them. */
let innermost: Test[] = [];

function update(): void {
  const all = [...open];
  const outer = new Set<Test | undefined>();
  for (const test of all)
    for (let above = test.parent; above && !outer.has(above); above = above.parent) outer.add(above);
  innermost = all.filter((test) => !outer.has(test));
}

export function openTest(parent: Test | undefined, isShared: boolean): Test {
  const test = new Test(parent, isShared);
  followTests({ testOf, isAlone: () => innermost.length <= 1 });
  open.add(test);
  update();
  return test;
}

export function closeTest(test: Test): void {
  open.delete(test);
  update();
  test.isOpen = false;
  test.unsorted = undefined;
  test.records.length = 0;
  test.state.clear();
}

const CLOSED = Object.assign(new Test(undefined, false), { isOpen: false });

/** What is left running by a test that has ended belongs to it still. */
function testOf(frame: Frame): Test {
  const own = frame.test as Test | undefined;
  if (own && innermost.includes(own)) return own;
  if (own && !own.isOpen && !own.isShared && !host.isAnswering()) return own;
  // A server that was started earlier answers for whichever test is running.
  const candidates = own?.isOpen ? innermost.filter((test) => test.isWithin(own)) : innermost;
  if (candidates.length <= 1) return candidates[0] ?? CLOSED;
  const unsorted = candidates.find((test) => test.unsorted)?.unsorted ?? new Test(undefined, true);
  for (const test of candidates) test.unsorted ??= unsorted;
  return unsorted;
}
