import { groupBy } from "../../../syntax/tree/group-by.js";
import { shapeOf } from "./repeats.js";
import { escapes, firstNaNIn, isOpen, isOutside, isQuery, lookOf, throwersIn, type Row } from "./rows.js";

// Chooses which rows of a tree are shown. The most telling come first, each whole, until the lines are used up.

const FEW = 3;
const MOST_CATCHES = 5;
/** Once a row has not fitted, so many more of its kind are tried, since a shorter one may. */
const MOST_TRIES = 12;

export type Entry =
  /** `hidden` counts the calls under it that are not shown, and have no line of their own. */
  | { kind: "row"; depth: number; row: Row; hasRows: boolean; hidden: number }
  /** Calls of one caller that are not shown, and how many they are with all under them. */
  | { kind: "folded"; depth: number; rows: Row[]; count: number; isEarlier: boolean }
  /** The callers between two rows that are shown, outermost first. */
  | { kind: "levels"; depth: number; rows: Row[] };

/** What a report knows of a tree that the tree itself does not show. */
export interface Focus {
  /** These keep their rows, in this order. */
  vital: Row[];
  /** A call of each function, the most suspect first. */
  ranked: Row[];
  /** The calls that had no part in the failure, such as those of earlier assertions. */
  aside: Set<Row>;
  /** The queries that may have raced. */
  racing?: Row[];
}

const firstOfEach = (rows: Row[], keyOf: (row: Row) => unknown): Row[] =>
  [...groupBy(rows, keyOf).values()].map(([first]) => first as Row);

const sizeOf = (rows: Row[]): number => rows.reduce((sum, { size }) => sum + size, 0);

/** Whether a call only hands its arguments to its one callee, and that one's outcome back. */
function onlyHandsOn({ children: [callee, other], values = [], result, error }: Row): boolean {
  if (!callee || other || callee.site.kind) return false;
  const looksOf = (list: Row["values"]): string => String(list?.map(lookOf));
  return (
    callee.error === error &&
    lookOf(callee.result) === lookOf(result) &&
    looksOf(callee.values) === looksOf(values)
  );
}

/** A set of rows to show. Where the paths to two of them part, that caller is among them too. */
class Selection {
  constructor(
    private readonly roots: Row[],
    private readonly aside: Set<Row>,
    readonly shown = new Set<Row>(),
    /** The rows that are shown, and all of their callers. */
    private readonly onPaths = new Set<Row>(),
  ) {}

  with(rows: Row[]): Selection {
    const next = new Selection(this.roots, this.aside, new Set(this.shown), new Set(this.onPaths));
    for (const row of rows) {
      let step = row;
      for (; !next.onPaths.has(step) && next.onPaths.add(step) && step.parent; step = step.parent);
      next.shown.add(row).add(step);
    }
    return next;
  }

  #below(caller: Row | undefined, depth: number): { entries: Entry[]; hidden: number } {
    const all = caller?.children ?? this.roots;
    const others = all.filter((row) => !this.onPaths.has(row));
    const isRepeat = others.length > 1 && others.every(({ site }) => site === others[0]?.site);
    // Two queries must not read as neighbours if others came between them.
    const isGap = others.some(isQuery) && all.some((row) => isQuery(row) && this.shown.has(row));
    const hasLine = others.length > 0 && (!caller || isGap || (isRepeat && others.length < all.length));
    const entries = all.flatMap((first): Entry[] => {
      if (first === others[0] && hasLine) {
        const isEarlier =
          others.every((row) => this.aside.has(row)) &&
          all.indexOf(others.at(-1) as Row) === others.length - 1;
        return [{ kind: "folded", depth, rows: others, count: sizeOf(others), isEarlier }];
      }
      if (!this.onPaths.has(first)) return [];
      const levels: Row[] = [];
      let row = first;
      for (; !this.shown.has(row); row = row.children.find((child) => this.onPaths.has(child)) as Row)
        levels.push(row);
      // One level takes a line either way.
      const entry = {
        kind: "row",
        row: levels.length === 1 ? first : row,
        hasRows: false,
        hidden: 0,
      } as const;
      return levels.length > 1
        ? [
            { kind: "levels", depth, rows: levels },
            { ...entry, depth: depth + 1 },
          ]
        : [{ ...entry, depth }];
    });
    return { entries, hidden: (hasLine ? 0 : sizeOf(others)) + (caller?.dropped ?? 0) };
  }

  entries(): Entry[] {
    const all: Entry[] = [];
    const pending = this.#below(undefined, 0).entries.reverse();
    for (let entry; (entry = pending.pop());) {
      all.push(entry);
      if (entry.kind !== "row") continue;
      const { entries, hidden } = this.#below(entry.row, entry.depth + 1);
      Object.assign(entry, { hasRows: entries.length > 0, hidden });
      for (const inner of entries.reverse()) pending.push(inner);
    }
    return all;
  }
}

/** Tells apart the results that a reader would want to see each of: a number, `undefined`, `false`, `[]`. */
const kindOfResult = ({ result, error, state }: Row): unknown =>
  error?.name ??
  state ??
  `${result?.type} ${result?.style === "keyword" ? result.text : result?.items?.length === 0}`;

/** The rows worth showing if not all fit, in groups, the best first. `rows` have the latest outermost call first. */
function* candidatesIn(rows: Row[], { vital, ranked, racing = [] }: Focus): Generator<Row[]> {
  const calls = rows.filter(({ site }) => !site.kind && !site.isGetter);
  const bySite = ({ site }: Row): unknown => site;
  yield firstOfEach(
    rows.filter(({ site }) => site.kind === "catch"),
    ({ site }) => `${site.file}:${site.line}`,
  ).slice(0, MOST_CATCHES);
  yield racing;
  yield firstOfEach(rows.filter(isQuery), ({ site }) => shapeOf(site.function));
  yield rows.filter((row) => isOutside(row) && row.site.kind !== "await");
  yield firstOfEach(rows.filter(isOutside), bySite);
  yield ranked;
  yield vital.flatMap(({ children }) =>
    firstOfEach(
      [...children.filter((row) => vital.includes(row)), ...children.slice().reverse()],
      bySite,
    ).slice(0, FEW),
  );
  yield firstOfEach(calls, ({ site }) => site.file);
  yield firstOfEach(throwersIn(rows), bySite);
  yield firstOfEach(calls, bySite);
  yield calls.filter(({ parent }) => !parent).slice(0, FEW);
  const sameSite = [...groupBy(calls, bySite).values()];
  yield sameSite.flatMap((same) => firstOfEach(same, kindOfResult));
  // With something to look at, more calls of the same functions would only be in the way.
  if (ranked.length > 0) return;
  const sameCaller = sameSite.flatMap((same) => [...groupBy(same, ({ parent }) => parent).values()]);
  yield sameCaller.flatMap((same) => [...same.slice(0, FEW), ...same.slice(-FEW)]);
}

/** The entries of a tree, in at most `lines`. `heightOf` says how many lines some entries take. */
export function fold(
  all: Row[],
  lines: number,
  heightOf: (entries: Entry[]) => number,
  given?: Focus,
): Entry[] {
  const { aside = new Set<Row>(), racing } = given ?? {};
  const ranked = given?.ranked.filter((row) => !row.isInHook || !aside.has(row)) ?? [];
  const rows = all.filter((row) => !aside.has(row));
  const throwers = throwersIn(rows);
  const vital = [
    ...(given?.vital ?? []),
    throwers.find(escapes),
    firstNaNIn(rows),
    rows.findLast(isOpen),
    throwers[0],
  ].filter((row) => row !== undefined);
  let selection = new Selection(
    all.filter(({ parent }) => !parent),
    aside,
  );
  const add = (some: Row[]): boolean => {
    const next = some.length <= lines ? selection.with(some) : undefined;
    const fits = next !== undefined && heightOf(next.entries()) <= lines;
    if (fits) selection = next;
    return fits;
  };
  const addMost = (some: Row[]): void => {
    const wanted = some.filter((row) => !selection.shown.has(row));
    let [done, tries] = [0, MOST_TRIES];
    for (let count = wanted.length; done < wanted.length && tries > 0;) {
      if (add(wanted.slice(done, done + count))) done += count;
      else if (count > 1) count = Math.ceil(count / 2);
      else [done, tries] = [done + 1, tries - 1];
    }
  };
  const isLink = (row: Row | undefined): boolean =>
    row?.parent !== undefined && onlyHandsOn(row) && !vital.includes(row);
  const isInChain = (row: Row): boolean => isLink(row) && (isLink(row.parent) || isLink(row.children[0]));
  const whole = (some: Row[]): Row[] => (lines === Infinity ? some : some.filter((row) => !isInChain(row)));
  if (add([...vital, ...whole(rows)])) return selection.entries();
  // What a test checked last is likeliest to be what failed, and what its hooks did least likely.
  const ordered = rows
    .slice()
    .sort(
      (a, b) =>
        Number(a.isInHook ?? 0) - Number(b.isInHook ?? 0) ||
        b.root.startedAt - a.root.startedAt ||
        a.depth - b.depth,
    );
  addMost([...vital, ...ordered.slice(0, 1)]);
  if (selection.shown.size === 0) selection = selection.with([...vital, ...ordered].slice(0, 1));
  add(whole(rows.filter(({ isInHook }) => !isInHook)));
  for (const group of candidatesIn(whole([...new Set([...vital, ...ranked, ...ordered])]), {
    vital,
    ranked,
    aside,
    racing,
  }))
    addMost(group);
  return selection.entries();
}
