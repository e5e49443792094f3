import type { FunctionSite } from "../../syntax/sites/site.js";
import { CallCount, type CallTree, type TreeCall } from "./tree.js";

// What keeps a hot path fast. Past these bounds a call is only counted, or keeps only the values that cost nothing.

/** The most recorded calls of one function in a test or a request. Outside those, the bound is for the whole run. */
export const MOST_CALLS = 10_000;
/** In a tree that has this many calls, only the first few of each function are still added. */
const FULL_TREE = 30_000;
const FEW_CALLS = 4;
/** Objects are described in every call of a tree that may be shown whole. */
const SMALL_TREE = 60;
const TINY_TREE = 16;
/** After that, and for so many calls, they are described in the first call of each function under each outermost call. */
const MOST_DESCRIBED = 250;

/** Generated code counts `left` down, and calls us only while it is not negative. */
export interface Countdown {
  left: number;
}

export const UNLIMITED = 2 ** 30 - 1;
const stopped = new Map<Countdown, CallCount>();

/** Brings the counts up to date, and has every call reach us again. */
export function resumeCountdowns(): void {
  if (stopped.size === 0) return;
  for (const [countdown, count] of stopped) {
    count.counted -= countdown.left;
    countdown.left = UNLIMITED;
  }
  stopped.clear();
}

/** From now on, generated code counts the calls of one function by itself. */
export function stopCountdown(countdown: Countdown, count: CallCount): void {
  countdown.left = 0;
  stopped.set(countdown, count);
}

export function countFor(site: FunctionSite, counts: CallTree["counts"]): CallCount {
  let count = counts.get(site);
  if (!count) counts.set(site, (count = new CallCount()));
  return count;
}

export const hasRoom = (count: CallCount, tree: CallTree | undefined): boolean =>
  count.recorded < ((tree?.calls.length ?? 0) < FULL_TREE ? MOST_CALLS : FEW_CALLS);

/** Whether a call is likely to be shown, if its tree is. */
export function isWorthDescribing(
  count: CallCount,
  { depth, root }: TreeCall,
  tree: CallTree,
  isRarelyShown: boolean,
): boolean {
  if (isRarelyShown) return tree.calls.length <= TINY_TREE || count.recorded === 1;
  const isFirst = count.root !== root.startedAt;
  count.root = root.startedAt;
  return (
    tree.calls.length <= SMALL_TREE ||
    count.recorded <= 2 ||
    (isFirst && tree.described < MOST_DESCRIBED * (depth === 0 ? FEW_CALLS : 1))
  );
}

/** `625,621 of fib`, for the calls that were only counted. */
export function countedText(counts: [FunctionSite, CallCount][]): string | undefined {
  const hot = counts.filter(([, { counted }]) => counted > 0).sort(([, a], [, b]) => b.counted - a.counted);
  const named = hot
    .slice(0, 3)
    .map(([site, { counted }]) => `${counted.toLocaleString("en")} of ${site.function}`);
  const others =
    hot.length > named.length ? `, and calls of ${hot.length - named.length} more functions` : "";
  return hot.length > 0 ? named.join(", ") + others : undefined;
}
