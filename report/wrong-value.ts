import type { Recording } from "../protocol/recording.js";
import { byEnd, type Row, type RowError } from "../runtime/views/tree/rows.js";
import { isLeaf, type Description } from "../runtime/render/description.js";
import { comparisonOf, type Difference } from "./difference.js";

// The value that an assertion rejected, the calls that gave it, and the calls that had no part in it.

/** So many functions give these values that to have given one is no evidence. */
const COMMON = /^(?:undefined|null|true|false|-?[012]n?|".?")$/;

const isTelling = (value: Description): boolean =>
  isLeaf(value) && !COMMON.test(value.text) && value.type !== "function";
const isSame = (a: Description | undefined, b: Description): boolean =>
  a?.text === b.text && a.type === b.type && isLeaf(a);

function* makersIn(value: Description | undefined): Generator<unknown> {
  if (value?.identity !== undefined) yield value.identity;
  for (const item of value?.items ?? []) yield* makersIn(item);
}

function* rowsUnder(row: Row): Generator<Row> {
  for (const pending = [row]; pending.length > 0;) {
    const next = pending.pop() as Row;
    yield next;
    for (const child of next.children) pending.push(child);
  }
}

export class WrongValue {
  readonly difference: Difference | undefined;
  /** The value at the first path that differs, or else all that the assertion was given. */
  readonly value: Description | undefined;
  /** The first call to return that very object, or the innermost object that holds the value. */
  readonly maker: Row | undefined;
  readonly isMakerOfValue: boolean;
  /** The innermost call that returned an equal primitive, and its callee that returned an object with one. */
  readonly giver: Row | undefined;
  readonly holder: Row | undefined;
  /** The calls that served the test's earlier assertions, or built its expected value. */
  readonly aside = new Set<Row>();

  constructor(rows: Row[], error: RowError | undefined, assertions: Recording["assertions"]) {
    const roots = rows.filter(({ parent }) => !parent);
    const getters = roots.slice(roots.findLastIndex(({ site }) => !site.isGetter) + 1);
    const { actual, expected, difference } = comparisonOf(
      error?.compared,
      getters.flatMap(({ site, result }) =>
        result ? [[site.function, result] as [string, Description]] : [],
      ),
    );
    this.difference = difference;
    const value = (this.value = this.difference ? this.difference.actual : actual);
    const byStart = new Map<unknown, Row>(rows.map((row) => [row.startedAt, row]));
    const made = [...(this.difference?.holders ?? []), value].findLast((own) => byStart.has(own?.identity));
    this.maker = byStart.get(made?.identity);
    this.isMakerOfValue = made === value;

    const ofActual = new Set([...makersIn(actual)].map((maker) => byStart.get(maker)?.root));
    const ofExpected = new Set([...makersIn(expected)].map((maker) => byStart.get(maker)?.root));
    const [last, beforeLast] = [roots.at(-1), roots.at(-2)];
    if (
      expected &&
      value &&
      isTelling(expected) &&
      isSame(last?.result, expected) &&
      isSame(beforeLast?.result, value)
    )
      ofExpected.add(last);
    const checkedUntil = assertions.at(-1)?.[1] ?? 0;
    const later = roots.filter((root) => root.startedAt > checkedUntil && !ofExpected.has(root));
    const wasChecked = ({ startedAt, site, isInHook }: Row): boolean =>
      startedAt < checkedUntil &&
      (assertions.some(([start, end]) => start < startedAt && startedAt < end) ||
        (!isInHook && later.at(-1)?.site === site));
    for (const root of roots) {
      const isNeeded = ofActual.has(root) || (error !== undefined && root.error === error);
      if (!isNeeded && (ofExpected.has(root) || (later.length > 0 && wasChecked(root))))
        for (const row of rowsUnder(root)) this.aside.add(row);
    }
    if (this.aside.size === rows.length) this.aside.clear();

    if (!value || !isTelling(value)) return;
    const givers = byEnd(
      rows.filter((row) => !this.aside.has(row) && row.site.kind !== "catch" && isSame(row.result, value)),
    );
    const inMaker = new Set(this.maker && rowsUnder(this.maker));
    let giver =
      givers.findLast((row) => inMaker.has(row)) ??
      givers.findLast(({ endedAt }) => endedAt <= (this.maker?.endedAt ?? Infinity));
    for (let inner; (inner = giver?.children.findLast(({ result }) => isSame(result, value)));) giver = inner;
    // Where another function that the test has called gave an equal value, it is not known which of the two was rejected.
    if (
      !this.maker &&
      givers.some(
        (row) =>
          !row.parent &&
          row.site !== giver?.root.site &&
          !giver?.root.values?.some((given) => isSame(given, value)),
      )
    )
      return;
    this.giver = giver;
    const holds = (row: Row): boolean =>
      !this.aside.has(row) && row.result !== undefined && this.isIn(row.result);
    for (
      let inner = ((giver ?? this.maker)?.children ?? roots).findLast(holds);
      inner;
      inner = inner.children.findLast(holds)
    )
      this.holder = inner;
  }

  /** Whether a value equals the wrong one, or has it as a member. */
  isIn(other: Description): boolean {
    const { value } = this;
    return (
      value !== undefined &&
      isTelling(value) &&
      (isSame(other, value) || (other.items ?? []).some((item) => isSame(item, value)))
    );
  }
}
