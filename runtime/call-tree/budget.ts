import type { FunctionSite } from "../../syntax/sites/site.js";
import { Counter } from "./counter.js";
import type { CallTree } from "./tree.js";

// What keeps a hot path fast. Past these bounds a call is only counted, or keeps less of its values.

/** The most recorded calls of one function, for the trees that belong to no test and no request. They share this bound. */
export const MOST_CALLS = 10_000;
/** In a tree that has this many calls, each function gets only a few more. */
const [FULL_TREE, FULL_IF_RARELY_SHOWN] = [3000, 500];
const FEW_CALLS = 3;
/** Those few are allowed afresh after an outermost call, and at an assertion, until the tree is so many times too full. */
export const [AFTER_CALL, AT_ASSERTION] = [1.5, 3];
/** So many of a tree's first calls keep their objects in depth. Later, only the first calls of each function do. */
const [SMALL_TREE, SMALL_IF_RARELY_SHOWN] = [300, 16];

/** Generated code counts `left` down. Once that is negative it takes `counter` for its recorder, and does not call us. */
export interface Countdown {
  left: number;
  counter: Counter | undefined;
}

export const UNLIMITED = 2 ** 30 - 1;
const stopped = new Set<Countdown>();

/** Brings the counts up to date, and has every call reach us again. */
export function resumeCountdowns(): void {
  if (stopped.size === 0) return;
  for (const countdown of stopped) {
    (countdown.counter as Counter).counted -= countdown.left;
    countdown.left = UNLIMITED;
    countdown.counter = undefined;
  }
  stopped.clear();
}

/** From now on, generated code counts the calls of one function by itself. */
export function stopCountdown(countdown: Countdown, counter: Counter): void {
  countdown.left = 0;
  countdown.counter = counter;
  stopped.add(countdown);
}

export function counterFor(site: FunctionSite, counters: CallTree["counters"], tree?: CallTree): Counter {
  let counter = counters.get(site);
  if (!counter) counters.set(site, (counter = new Counter(site, tree)));
  if (tree && counter.renewal !== tree.renewals) [counter.renewal, counter.recent] = [tree.renewals, 0];
  return counter;
}

const fullSizeOf = (tree: CallTree): number => (tree.isRarelyShown ? FULL_IF_RARELY_SHOWN : FULL_TREE);

export const hasRoom = (counter: Counter, tree: CallTree | undefined): boolean =>
  counter.recent < FEW_CALLS ||
  (counter.recorded < MOST_CALLS && (!tree || tree.recorded < fullSizeOf(tree)));

/** Allows each function a few more calls, since what a test does last is likeliest to be what fails. */
export function renew(tree: CallTree, fullness: number): void {
  if (!tree.owner || tree.isRarelyShown || tree.recorded > FULL_TREE * fullness) return;
  tree.renewals++;
  resumeCountdowns();
}

/** Whether a call is likely to be shown, if its tree is. */
export const isWorthDetail = ({ recent, recorded }: Counter, tree: CallTree): boolean =>
  tree.isRarelyShown
    ? tree.recorded < SMALL_IF_RARELY_SHOWN || recorded === 1
    : tree.recorded < SMALL_TREE || recorded === 1 || (recent === 1 && tree.recorded < FULL_TREE / 2);

/** The functions that had calls which were only counted, the busiest first. */
export const countedIn = (counters: Iterable<Counter>): [name: string, count: number][] =>
  [...counters]
    .filter(({ counted }) => counted > 0)
    .sort((a, b) => b.counted - a.counted)
    .map(({ site, counted }) => [site.function, counted]);
