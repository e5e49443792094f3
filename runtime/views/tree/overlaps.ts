import { groupBy } from "../../../syntax/tree/group-by.js";
import { isQuery, type Row } from "./rows.js";

const MOST_SIBLINGS = 10;

const queriesUnder = (row: Row): Row[] =>
  isQuery(row) ? [row] : row.size > 200 ? [] : row.children.flatMap(queriesUnder);

function ordinal(number: number): string {
  const last = Math.floor(number / 10) === 1 ? 0 : number % 10;
  return `${number}${["th", "st", "nd", "rd"][last] ?? "th"}`;
}

/**
 * A tree shows one call after another. Where the queries of two calls were sent in turn, this gives the later call a note that
 * names the earlier, and each of the queries its place in the order in which they were sent.
 */
export function overlapsIn(rows: Row[], nameOf: (row: Row) => string): Map<Row, string> {
  const notes = new Map<Row, string>();
  const calls = rows.filter(({ site, children }) => !site.kind && children.length > 0);
  for (const siblings of groupBy(calls, ({ parent }) => parent).values()) {
    const overlapping = new Set<Row>();
    for (const [index, row] of siblings.entries()) {
      const near = siblings
        .slice(Math.max(0, index - MOST_SIBLINGS), index)
        .filter(({ endedAt }) => endedAt > row.startedAt);
      const [first] = near.length > 0 ? queriesUnder(row) : [];
      const other =
        first &&
        near.find((earlier) => queriesUnder(earlier).some(({ startedAt }) => startedAt > first.startedAt));
      if (!other) continue;
      notes.set(row, `(at the same time as ${nameOf(other)})`);
      overlapping.add(other).add(row);
    }
    const queries = [...overlapping].flatMap(queriesUnder).sort((a, b) => a.startedAt - b.startedAt);
    for (const [index, query] of queries.entries()) notes.set(query, `(sent ${ordinal(index + 1)})`);
  }
  return notes;
}

/** Of some rows that overlap, the queries of each call that has read and then written. A race is between those. */
export function racingIn(overlapping: Row[]): Row[] {
  const byCaller = [...groupBy(overlapping.filter(isQuery), ({ parent }) => parent).values()];
  return byCaller.filter((own) => own.slice(1).some(({ reply }) => reply?.changed !== undefined)).flat();
}
