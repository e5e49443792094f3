import type { HeldRecord } from "../../syntax/probes/failed.js";
import { host } from "../host/index.js";
import { currentFrame } from "./frame.js";

// Under `--failed`, records wait in the test that made them. Each test has its own state, so that it starts afresh.

/** Of more records than these, or more text, a test keeps the first and the last. */
const MOST_RECORDS = 1000;
const MOST_CHARACTERS = 4_000_000;

export class Test {
  isOpen = true;
  isInHook = (): boolean => false;
  /** Holds what ran while this test and others were open, and cannot be told apart. */
  unsorted: Test | undefined;
  readonly records: HeldRecord[] = [];
  /** How many records were left out, and where. */
  readonly gap = { count: 0, at: 0 };
  readonly state = new Map<unknown, unknown>();
  #characters = 0;

  constructor(
    readonly parent: Test | undefined,
    readonly isShared: boolean,
  ) {}

  hold(record: HeldRecord): void {
    const { records, gap } = this;
    if (!this.isOpen) return;
    records.push(record);
    this.#characters += record.text.length;
    if (records.length > MOST_RECORDS || this.#characters > MOST_CHARACTERS) gap.at ||= records.length >> 1;
    while (
      gap.at &&
      records.length > gap.at + 1 &&
      (records.length > MOST_RECORDS || this.#characters > MOST_CHARACTERS)
    ) {
      this.#characters -= (records.splice(gap.at, 1)[0] as HeldRecord).text.length;
      gap.count++;
    }
  }

  isWithin(other: Test): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }
}

const open = new Set<Test>();
/** The open tests that have no other open inside them. */
let innermost: Test[] = [];
let chosen: Test | undefined;
let hasStarted = false;

function update(): void {
  const all = [...open];
  const outer = new Set<Test | undefined>();
  for (const test of all)
    for (let above = test.parent; above && !outer.has(above); above = above.parent) outer.add(above);
  innermost = all.filter((test) => !outer.has(test));
}

export function openTest(parent: Test | undefined, isShared: boolean): Test {
  const test = new Test(parent, isShared);
  hasStarted = true;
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

/** Whether no test runs beside another. */
export const isAlone = (): boolean => innermost.length <= 1;

const CLOSED = Object.assign(new Test(undefined, false), { isOpen: false });

/** The test that the running code belongs to. What is left running by one that has ended belongs to it still. */
export function currentTest(frame = currentFrame()): Test | undefined {
  if (chosen || !hasStarted) return chosen;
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

/** Runs our own code on behalf of a test, whatever is running. */
export function asTest<T>(test: Test | undefined, work: () => T): T {
  const outer = chosen;
  chosen = test;
  try {
    return work();
  } finally {
    chosen = outer;
  }
}

/** Gives a function that gives some state: that of the running test, or that of the program if there is none. */
export function perTest<T>(create: (test: Test | undefined) => T): (test?: Test) => T {
  let own: T | undefined;
  return (test = currentTest()) => {
    if (!test) return (own ??= create(undefined));
    const state = (test.state.get(create) as T | undefined) ?? create(test);
    if (test.isOpen) test.state.set(create, state);
    return state;
  };
}
