import type { PackedCall, PackedError, Recording } from "../../../protocol/recording.js";
import type { FunctionSite } from "../../../syntax/sites/site.js";
import { leadsToNaN } from "../../render/abbreviate.js";
import type { Description } from "../../render/description.js";
import { unpackValue } from "../../kept/packed-value.js";

// A recording as a tree of rows, and the questions that are asked of such a tree.

export interface RowError extends Omit<PackedError, "cause"> {
  cause?: RowError;
}

export interface Row extends Omit<PackedCall, "site" | "parent" | "error" | "values" | "result"> {
  site: FunctionSite;
  parent: Row | undefined;
  /** The outermost row above it, which may be itself. */
  root: Row;
  depth: number;
  children: Row[];
  /** How many calls it stands for: itself and all under it. */
  size: number;
  endedAt: number;
  values: Description[] | undefined;
  result: Description | undefined;
  /** What it threw, or for a `catch` what that caught. */
  error: RowError | undefined;
  /** Later rows of the same caller that asked the same of a database or a server. They have left the tree. */
  repeats?: Row[];
}

/** Works out the `size` of each row. `rows` have each caller before its calls. */
export function countSizes(rows: Row[]): void {
  for (const row of rows) row.size = 1 + (row.dropped ?? 0);
  for (const row of rows.slice().reverse()) if (row.parent) row.parent.size += row.size;
}

export function unpackRows({ sites, calls, errors: packed, error }: Recording): {
  rows: Row[];
  error?: RowError;
} {
  const errors: RowError[] = packed.map((record) => ({ ...record, cause: undefined }));
  for (const [index, { cause = -1 }] of packed.entries()) (errors[index] as RowError).cause = errors[cause];
  const rows: Row[] = [];
  for (const call of calls) {
    const parent = rows[call.parent ?? -1];
    const row = {
      ...call,
      site: sites[call.site] as FunctionSite,
      parent,
      depth: parent ? parent.depth + 1 : 0,
      children: [] as Row[],
      endedAt: call.endedAt ?? Infinity,
      values: call.values?.map(unpackValue),
      result: call.result && unpackValue(call.result),
      error: errors[call.error ?? -1],
    } as Row;
    row.root = parent?.root ?? row;
    parent?.children.push(row);
    rows.push(row);
  }
  countSizes(rows);
  return { rows, error: errors[error ?? -1] };
}

export const hasThrown = ({ error, site }: Row): boolean => error !== undefined && site.kind !== "catch";
export const isOpen = ({ state }: Row): boolean => state === "running" || state === "waiting";
/** Whether it is an `await`, a query, a request or a call of a mock. */
export const isOutside = ({ site }: Row): boolean => site.kind !== undefined && site.kind !== "catch";

export const isQuery = ({ site: { kind } }: Row): boolean =>
  kind === "sql" || kind === "redis" || kind === "http";

export const byEnd = (rows: Row[]): Row[] => rows.slice().sort((a, b) => a.endedAt - b.endedAt || 0);

/** The rows in which an error started, the latest first. A function that throws again what it has caught is not one. */
export function throwersIn(rows: Row[]): Row[] {
  const isSource = (row: Row): boolean =>
    hasThrown(row) && !row.children.some((inner) => inner.error === row.error && hasThrown(inner));
  return byEnd(rows.filter(isSource)).reverse();
}

/** Whether every call above it threw too. */
export function escapes(row: Row): boolean {
  let step: Row | undefined = row;
  while (step && hasThrown(step)) step = step.parent;
  return !step;
}

export const takesNaN = ({ values = [] }: Row): boolean => values.some(leadsToNaN);
export const givesNaN = ({ result }: Row): boolean => result !== undefined && leadsToNaN(result);

/** The first call to give `NaN`, or else the first to be given it. */
export const firstNaNIn = (rows: Row[]): Row | undefined =>
  byEnd(rows.filter(givesNaN))[0] ?? rows.find(takesNaN);

/** A text that two values share if they look the same. */
export function lookOf(value: Description | undefined): string {
  if (!value) return "";
  const key = typeof value.key === "object" ? lookOf(value.key) : String(value.key ?? "");
  return `${key}:${value.text}${value.items ? `(${value.items.map(lookOf)})` : ""}`;
}
