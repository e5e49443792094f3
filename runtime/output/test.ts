import type { HeldRecord } from "../../syntax/probes/failed.js";
import { currentFrame, type Frame } from "./frame.js";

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
    const isOver = (): boolean => records.length > MOST_RECORDS || this.#characters > MOST_CHARACTERS;
    if (isOver()) gap.at ||= records.length >> 1;
    while (gap.at && records.length > gap.at + 1 && isOver()) {
      this.#characters -= (records.splice(gap.at, 1)[0] as HeldRecord).text.length;
      gap.count++;
    }
  }

  isWithin(other: Test): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }
}

interface OpenTests {
  testOf(frame: Frame): Test;
  isAlone(): boolean;
}

/** Unset until the first test starts. */
let open: OpenTests | undefined;
let chosen: Test | undefined;

export const followTests = (tests: OpenTests): void => void (open ??= tests);

/** Whether no test runs beside another. */
export const isAlone = (): boolean => open?.isAlone() ?? true;

/** The test that the running code belongs to. */
export const currentTest = (frame?: Frame): Test | undefined =>
  chosen ?? open?.testOf(frame ?? currentFrame());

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
