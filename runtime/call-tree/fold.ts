import { Description } from "../render/description.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import type { TreeCall } from "./tree.js";
import { holdsNaN } from "../trace/preview.js";

// Chooses which calls of a tree get a row. The most telling come first, each with its callers, until the lines are used up.

/** When a caller calls one function many times, this many of the first and of the last calls are shown before the rest. */
const FEW = 3;
const MOST_CATCHES = 5;

export type Row =
  /** `inside` counts the calls under it, if none of them is shown. */
  | { kind: "call"; depth: number; call: TreeCall; hasRows: boolean; inside: number }
  /** Calls of one caller that are not shown, and how many they are with all under them. */
  | { kind: "folded"; depth: number; calls: TreeCall[]; count: number }
  | { kind: "levels"; depth: number; count: number };

/** Tells apart the results that a reader would want to see each of: a number, `undefined`, `false`, `[]`. */
function kindOfResult({ outcome, state, error }: TreeCall): string {
  if (outcome?.kind !== "returned") return error ?? state;
  const { value } = outcome;
  if (value instanceof Description) return `${value.type}${value.items?.length === 0}`;
  return value && value !== true ? typeof value : String(value);
}

function firstOfEach(calls: TreeCall[], keyOf: (call: TreeCall) => unknown): TreeCall[] {
  return [...groupBy(calls, keyOf).values()].map(([first]) => first as TreeCall);
}

const earliest = (calls: TreeCall[]): TreeCall[] => calls.toSorted((a, b) => a.endedAt - b.endedAt || 0);

/** What a test checked last is likeliest to be what failed, so the latest outermost call comes first. */
const byWorth = (calls: TreeCall[]): TreeCall[] =>
  calls.toSorted((a, b) => b.root.startedAt - a.root.startedAt || a.depth - b.depth);

class RowPicker {
  readonly #shown = new Set<TreeCall>();
  /** For each caller, and `undefined` for the top, how many of its calls are shown. */
  readonly #counts = new Map<TreeCall | undefined, number>();
  /** Where the middle of a very long path is left out: from a call to the next one that is shown under it. */
  readonly #jumps = new Map<TreeCall, TreeCall>();
  readonly #skipped = new Set<TreeCall>();
  readonly #sizes = new Map<TreeCall, number>();
  readonly #roots: TreeCall[];
  #left: number;

  constructor(
    calls: TreeCall[],
    private readonly lines: number,
  ) {
    this.#left = lines;
    this.#roots = calls.filter(({ parent }) => !parent);
    for (const call of calls.toReversed())
      this.#sizes.set(
        call,
        call.children.reduce((sum, inner) => sum + this.#sizeOf(inner), 1),
      );
  }

  #sizeOf(call: TreeCall): number {
    return this.#sizes.get(call) ?? 1;
  }

  #under(caller: TreeCall | undefined): TreeCall[] {
    return caller?.children ?? this.#roots;
  }

  /** Shows a call and those above it, if there is room. A caller that shows only some of its calls takes a row for the count. */
  #show(call: TreeCall): void {
    const path: TreeCall[] = [];
    let cost = 0;
    for (let step: TreeCall | undefined = call; step && !this.#shown.has(step); step = step.parent) {
      if (this.#skipped.has(step) || path.push(step) > this.lines) return;
      const [shown, all] = [this.#counts.get(step.parent) ?? 0, this.#under(step.parent).length];
      cost += 1 + Number(shown + 1 < all) - Number(shown > 0);
    }
    if (cost > this.#left) return;
    this.#left -= cost;
    for (const step of path) {
      this.#shown.add(step);
      this.#counts.set(step.parent, (this.#counts.get(step.parent) ?? 0) + 1);
    }
  }

  /** Shows a call and its callers. If they would take most of the lines, the middle ones are left out. */
  showPath(call: TreeCall): void {
    const path: TreeCall[] = [];
    for (let step: TreeCall | undefined = call; step && !this.#shown.has(step); step = step.parent)
      path.push(step);
    const rows = path.reduce((sum, { parent }) => sum + Math.min(2, this.#under(parent).length), 0);
    const kept = Math.max(1, Math.floor(this.#left / 12));
    const [top, bottom] = [path.at(-kept), path[kept - 1]];
    if (rows > this.#left && top && bottom && path.length > kept * 2 && this.#left > 4) {
      this.#show(top);
      for (const step of [...path.slice(kept, -kept), ...top.children]) this.#skipped.add(step);
      this.#jumps.set(top, bottom);
      this.#shown.add(bottom);
      this.#left -= 2;
    }
    this.#show(call);
  }

  showAll(calls: TreeCall[]): void {
    for (const call of calls) this.#show(call);
  }

  /** Shows all of them if they fit, and says whether they did. */
  showWhole(calls: TreeCall[]): boolean {
    const hidden = calls.filter((call) => !this.#shown.has(call));
    const countRows = [...this.#counts].filter(([caller, shown]) => caller && shown < caller.children.length);
    if (hidden.length + 1 <= this.#left + countRows.length && this.#jumps.size === 0) {
      this.#left += this.lines;
      this.showAll(hidden);
      this.#left -= this.lines;
      return true;
    }
    return false;
  }

  /** One call of each function, then one for each kind of result, then the first and last under each caller. */
  showBest(calls: TreeCall[]): void {
    const ordered = byWorth(calls);
    const distinct = firstOfEach(ordered, ({ site }) => site).filter(({ site }) => !site.isGetter);
    const latest = distinct.filter((call) => call.root === ordered[0]);
    const callers = (some: TreeCall[]): TreeCall[] => some.filter(({ children }) => children.length > 0);
    const bySite = [...groupBy(ordered, ({ site }) => site).values()];
    for (const some of [callers(latest), latest, callers(distinct), distinct]) this.showAll(some);
    this.showAll(ordered.filter(({ parent }) => !parent).slice(0, FEW));
    this.showAll(bySite.flatMap((same) => firstOfEach(same, kindOfResult)));
    const ends = new Set(
      bySite
        .flatMap((same) => [...groupBy(same, ({ parent }) => parent).values()])
        .flatMap((same) => [...same.slice(0, FEW), ...same.slice(-FEW)]),
    );
    this.showAll(ordered.filter((call) => ends.has(call) && (!call.parent || this.#shown.has(call.parent))));
  }

  rows(): Row[] {
    // A count of one call takes a row too.
    for (const [caller, shown] of this.#counts)
      if (shown + 1 === this.#under(caller).length) this.showAll(this.#under(caller));
    const rows: Row[] = [];
    const pending: (Row | [TreeCall, number])[] = [];
    const queue = (caller: TreeCall | undefined, depth: number): void => {
      const all = this.#under(caller);
      const calls = all.filter((call) => !this.#shown.has(call));
      const count = calls.reduce((sum, call) => sum + this.#sizeOf(call), 0);
      for (const call of all.toReversed())
        if (this.#shown.has(call)) pending.push([call, depth]);
        else if (call === calls[0]) pending.push({ kind: "folded", depth, calls, count });
    };
    queue(undefined, 0);
    for (let next; (next = pending.pop());) {
      if (!Array.isArray(next)) {
        rows.push(next);
        continue;
      }
      const [call, depth] = next;
      const jump = this.#jumps.get(call);
      const hasRows = jump !== undefined || this.#counts.has(call);
      rows.push({ kind: "call", depth, call, hasRows, inside: hasRows ? 0 : this.#sizeOf(call) - 1 });
      if (jump)
        pending.push([jump, depth + 2], {
          kind: "levels",
          depth: depth + 1,
          count: jump.depth - call.depth - 1,
        });
      else if (hasRows) queue(call, depth + 1);
    }
    return rows;
  }
}

/** The calls in which an error started, the latest first. */
export function throwersIn(calls: TreeCall[]): TreeCall[] {
  const isSource = (call: TreeCall): boolean =>
    call.hasThrown && !call.children.some((inner) => inner.hasThrown && inner.error === call.error);
  return earliest(calls.filter(isSource)).reverse();
}

/** The latest call in which an error with that message started. */
export const throwerOf = (calls: TreeCall[], message: string): TreeCall | undefined =>
  throwersIn(calls).find(({ error }) => error?.endsWith(message));

/** Whether every call above it threw too. */
export function escapes(call: TreeCall): boolean {
  let step: TreeCall | undefined = call;
  while (step?.hasThrown) step = step.parent;
  return !step;
}

export const takesNaN = ({ parameters }: TreeCall): boolean =>
  parameters.some(({ value }) => holdsNaN(value));

/** The first call to give `NaN`, or else the first to be given it. */
export const firstNaNIn = (calls: TreeCall[]): TreeCall | undefined =>
  earliest(calls.filter(({ outcome }) => holdsNaN(outcome?.value)))[0] ?? calls.find(takesNaN);

/** What a report knows of a tree that the tree itself does not show. */
export interface Priorities {
  /** These keep their rows, and the paths to them. */
  leads: TreeCall[];
  /** A call of each function, with those that the passing tests also ran last. */
  ranked: TreeCall[];
}

/** The rows of some calls, in at most `lines`. */
export function fold(calls: TreeCall[], lines: number, priorities?: Priorities): Row[] {
  const picker = new RowPicker(calls, lines);
  const own = calls.filter(({ isInHook }) => !isInHook);
  const inHooks = calls.filter(({ isInHook }) => isInHook);
  const throwers = throwersIn(calls);
  const vital = [
    ...(priorities?.leads ?? []),
    throwers.find(escapes),
    firstNaNIn(calls),
    calls.findLast(({ state }) => state === "running" || state === "waiting"),
    throwers[0],
  ];
  for (const call of vital) if (call) picker.showPath(call);
  const ordered = [...byWorth(own), ...byWorth(inHooks)];
  picker.showAll(ordered.slice(0, 1));
  const caught = ordered.filter(({ site }) => site.isCatch);
  picker.showAll(firstOfEach(caught, ({ site }) => `${site.file}:${site.line}`).slice(0, MOST_CATCHES));
  if (!picker.showWhole(own)) {
    picker.showAll(priorities?.ranked ?? []);
    const shallowFirst = ordered.toSorted(
      (a, b) => Number(a.isInHook) - Number(b.isInHook) || a.depth - b.depth,
    );
    picker.showAll(firstOfEach(shallowFirst, ({ site }) => site.file));
    picker.showAll(firstOfEach(throwers, ({ site }) => site));
    picker.showBest(own);
  } else if (!picker.showWhole(inHooks)) picker.showBest(inHooks);
  return picker.rows();
}
