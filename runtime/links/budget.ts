import { after } from "../host/timer.js";
import { runOutside } from "../output/context.js";

// Hot code cools. A function or a loop that has run too often in one test makes no more links, and costs next to nothing.

/** The most calls of one function, or turns of one loop, that make links: in a test that has made few links, and in one that is full. */
const [MOST_RUNS, MOST_RUNS_WHEN_FULL] = [1000, 5];
const FULL = 40_000;
/** Each assertion gives everything a few more runs, until a test has made this many links. */
const NO_MORE_RENEWALS = 120_000;
/** So does a wait of this many milliseconds, for a program that runs for long. */
const REST = 1000;
export const UNLIMITED = 2 ** 30 - 1;

/** A function or a loop. Generated code counts a function's `left` down, and enters it only while that is not negative. */
export interface Runner {
  left?: number;
  runs: number;
  renewal: number;
}

export const budget = { spent: 0, renewals: 0, isResting: false };
const cold = new Set<Runner>();

function renew(): void {
  budget.renewals++;
  for (const runner of cold) runner.left = UNLIMITED;
  cold.clear();
}

export function renewAtAssertion(): void {
  if (budget.spent < NO_MORE_RENEWALS) renew();
}

/** A test or a request starts. */
export function resetBudget(): void {
  budget.spent = 0;
  renew();
}

function endRest(): void {
  budget.isResting = false;
  renew();
}

/** Counts one run, and says whether it may make links. */
export function mayRun(runner: Runner): boolean {
  if (runner.renewal !== budget.renewals) runner.runs = 0;
  runner.renewal = budget.renewals;
  if (++runner.runs <= (budget.spent < FULL ? MOST_RUNS : MOST_RUNS_WHEN_FULL)) return true;
  runner.left = 0;
  cold.add(runner);
  if (!budget.isResting) runOutside(() => after(REST, endRest));
  budget.isResting = true;
  return false;
}
