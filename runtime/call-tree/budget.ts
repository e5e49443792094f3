import type { FunctionSite } from "../../syntax/sites/site.js";
import { isAlone, perTest } from "../output/test.js";
import type { CallNode, CallTree } from "./node.js";

// What keeps a hot path fast. Past these bounds a call is only counted, or keeps only the values that cost nothing.

/** Of one function: in a test, or with no tests in the whole run. */
export const MOST_CALLS = 10_000;
/** In a tree that has this many, only the first few of each function are still added. */
const FULL_TREE = 30_000;
const FEW = 4;
/** Objects are described in every call of a tree that may be shown whole. */
const SMALL_TREE = 120;
/** After that, and for so many calls, in the first of each function under each outermost call. */
const MOST_DESCRIBED = 600;

export class Tally {
  recorded = 0;
  counted = 0;
  /** When the latest outermost call that it was under started. */
  root = 0;
}

export const talliesOf = perTest(() => new Map<FunctionSite, Tally>());

/** Generated code counts `left` down, and calls us only while it is not negative. */
export interface Gate {
  left: number;
}

export const OPEN = 2 ** 30 - 1;
const shut = new Map<Gate, Tally>();

/** Brings the counts up to date, and has every call reach us again. */
export function openGates(): void {
  for (const [gate, tally] of shut) {
    tally.counted -= gate.left;
    gate.left = OPEN;
  }
  shut.clear();
}

/** Counts a call. Gives nothing if that is all that can be done with it. */
export function admit(site: FunctionSite, gate: Gate, tree: CallTree | undefined): Tally | undefined {
  const tallies = talliesOf(tree?.test);
  let tally = tallies.get(site);
  if (!tally) tallies.set(site, (tally = new Tally()));
  gate.left = OPEN;
  if (tally.recorded < ((tree?.calls.length ?? 0) < FULL_TREE ? MOST_CALLS : FEW)) {
    tally.recorded++;
    return tally;
  }
  tally.counted++;
  // A test that runs beside this one has a bound of its own.
  if (isAlone()) {
    gate.left = 0;
    shut.set(gate, tally);
  }
  return undefined;
}

/** Whether a call is likely to be shown, if its tree is. */
export function isWorthDescribing(tally: Tally, { tree, depth, root }: CallNode): boolean {
  const isFirst = tally.root !== root.startedAt;
  tally.root = root.startedAt;
  // What many tests share is hardly ever shown.
  if (tree.test?.isShared && tree.test.parent) return tree.calls.length <= FEW * FEW || tally.recorded === 1;
  return (
    tree.calls.length <= SMALL_TREE ||
    tally.recorded <= 2 ||
    (isFirst && tree.described < MOST_DESCRIBED * (depth === 0 ? FEW : 1))
  );
}

/** `625,621 of fib`, for the calls that were only counted. */
export function countedText(tallies: [FunctionSite, Tally][]): string | undefined {
  const hot = tallies.filter(([, { counted }]) => counted > 0).sort(([, a], [, b]) => b.counted - a.counted);
  const named = hot
    .slice(0, 3)
    .map(([site, { counted }]) => `${counted.toLocaleString("en")} of ${site.function}`);
  const others =
    hot.length > named.length ? `, and calls of ${hot.length - named.length} more functions` : "";
  return hot.length > 0 ? named.join(", ") + others : undefined;
}
