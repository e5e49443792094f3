import { Description } from "../render/description.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import type { CallNode } from "./node.js";
import { holdsNaN } from "./values.js";

// Chooses the calls that fit some lines. They are taken in the order of their worth, each with the calls above it.

/** Of one function under one caller, so many of the first and of the last calls are worth more than the rest. */
const FEW = 3;

export type Row =
  /** `inside` counts the calls under it, if none of them is shown. */
  | { kind: "call"; depth: number; call: CallNode; hasRows: boolean; inside: number }
  /** Calls of one caller that are not shown, and how many they are with all under them. */
  | { kind: "folded"; depth: number; calls: CallNode[]; count: number }
  | { kind: "levels"; depth: number; count: number };

/** Tells apart the results that a reader would want to see each of: a number, `undefined`, `false`, `[]`. */
function kindOfResult({ ending, result }: CallNode): string {
  if (ending !== "done") return ending ?? "open";
  if (result instanceof Description) return `${result.type}${result.items?.length === 0}`;
  return result && result !== true ? typeof result : String(result);
}

function firstOfEach(calls: CallNode[], keyOf: (call: CallNode) => unknown): CallNode[] {
  return [...groupBy(calls, keyOf).values()].map(([first]) => first as CallNode);
}

const earliest = (calls: CallNode[]): CallNode[] => calls.toSorted((a, b) => a.endedAt - b.endedAt || 0);

/** What a test checked last is likeliest to be what failed, so the latest outermost call comes first. */
const byWorth = (calls: CallNode[]): CallNode[] =>
  calls.toSorted((a, b) => b.root.startedAt - a.root.startedAt || a.depth - b.depth);

class Folder {
  readonly #shown = new Set<CallNode>();
  /** For each caller, and `undefined` for the top, how many of its calls are shown. */
  readonly #counts = new Map<CallNode | undefined, number>();
  /** Where the middle of a very long path is left out: from a call to the next one that is shown under it. */
  readonly #jumps = new Map<CallNode, CallNode>();
  readonly #skipped = new Set<CallNode>();
  readonly #sizes = new Map<CallNode, number>();
  readonly #roots: CallNode[];
  #left: number;

  constructor(
    calls: CallNode[],
    private readonly lines: number,
  ) {
    this.#left = lines;
    this.#roots = calls.filter(({ parent }) => !parent);
    for (const call of calls.toReversed())
      this.#sizes.set(
        call,
        call.entries.reduce((sum, inner) => sum + this.#sizeOf(inner), 1),
      );
  }

  #sizeOf(call: CallNode): number {
    return this.#sizes.get(call) ?? 1;
  }

  #under(caller: CallNode | undefined): CallNode[] {
    return caller?.entries ?? this.#roots;
  }

  /** Shows a call and those above it, if there is room. A caller that shows only some of its calls takes a row for the count. */
  #show(call: CallNode): void {
    const path: CallNode[] = [];
    let cost = 0;
    for (let step: CallNode | undefined = call; step && !this.#shown.has(step); step = step.parent) {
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

  /** The same, but a path that would take most of the lines loses its middle. */
  showPath(call: CallNode): void {
    const path: CallNode[] = [];
    for (let step: CallNode | undefined = call; step && !this.#shown.has(step); step = step.parent)
      path.push(step);
    const rows = path.reduce((sum, { parent }) => sum + Math.min(2, this.#under(parent).length), 0);
    const kept = Math.max(1, Math.floor(this.#left / 12));
    const [top, bottom] = [path.at(-kept), path[kept - 1]];
    if (rows > this.#left && top && bottom && path.length > kept * 2 && this.#left > 4) {
      this.#show(top);
      for (const step of [...path.slice(kept, -kept), ...top.entries]) this.#skipped.add(step);
      this.#jumps.set(top, bottom);
      this.#shown.add(bottom);
      this.#left -= 2;
    }
    this.#show(call);
  }

  showAll(calls: CallNode[]): void {
    for (const call of calls) this.#show(call);
  }

  /** Says whether all of them fitted. */
  showBest(calls: CallNode[]): boolean {
    const hidden = calls.filter((call) => !this.#shown.has(call));
    const countRows = [...this.#counts].filter(([caller, shown]) => caller && shown < caller.entries.length);
    if (hidden.length + 1 <= this.#left + countRows.length && this.#jumps.size === 0) {
      this.#left += this.lines;
      this.showAll(hidden);
      this.#left -= this.lines;
      return true;
    }
    const ordered = byWorth(calls);
    const distinct = firstOfEach(ordered, ({ site }) => site).filter(({ site }) => !site.isGetter);
    const latest = distinct.filter((call) => call.root === ordered[0]);
    const callers = (some: CallNode[]): CallNode[] => some.filter(({ entries }) => entries.length > 0);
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
    return false;
  }

  rows(): Row[] {
    // A count of one call takes a row too.
    for (const [caller, shown] of this.#counts)
      if (shown + 1 === this.#under(caller).length) this.showAll(this.#under(caller));
    const rows: Row[] = [];
    const pending: (Row | [CallNode, number])[] = [];
    const queue = (caller: CallNode | undefined, depth: number): void => {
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

/** The rows of some calls, and a call among them that may be worth a closer look. */
export function fold(calls: CallNode[], lines: number): { rows: Row[]; focus: CallNode | undefined } {
  const folder = new Folder(calls, lines);
  const own = calls.filter(({ isInHook }) => !isInHook);
  const inHooks = calls.filter(({ isInHook }) => isInHook);
  const isSource = ({ entries, ending, result }: CallNode): boolean =>
    ending === "threw" && !entries.some((inner) => inner.ending === "threw" && inner.result === result);
  const throws = earliest(calls.filter(isSource)).reverse();
  const escapes = (call: CallNode): boolean => {
    let step: CallNode | undefined = call;
    while (step?.ending === "threw") step = step.parent;
    return !step;
  };
  const vital = [
    throws.find(escapes),
    earliest(calls.filter(({ result }) => holdsNaN(result)))[0] ??
      calls.find(({ values }) => values.some(holdsNaN)),
    calls.findLast(({ state }) => state === "running" || state === "waiting"),
    throws[0],
  ].filter((call) => call !== undefined);
  for (const call of vital) folder.showPath(call);
  const ordered = [...byWorth(own), ...byWorth(inHooks)];
  folder.showAll(ordered.slice(0, 1));
  folder.showAll(
    firstOfEach(
      ordered.toSorted((a, b) => Number(a.isInHook) - Number(b.isInHook) || a.depth - b.depth),
      ({ site }) => site.file,
    ),
  );
  folder.showAll(firstOfEach(throws, ({ site }) => site));
  if (folder.showBest(own) && inHooks.length > 0) folder.showBest(inHooks);
  return { rows: folder.rows(), focus: vital[0] ?? ordered[0] };
}
