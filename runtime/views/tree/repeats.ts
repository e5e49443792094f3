import { groupBy } from "../../../syntax/tree/group-by.js";
import { countSizes, isOutside, type Row } from "./rows.js";

// Repeats of one statement or route become one row with a count, and so do the calls round them.

/** So many like queries or requests are folded, and so many like awaits. */
const [FEWEST_QUERIES, FEWEST_AWAITS] = [3, 6];

/** A statement without its literals, or a route without its ids and its query's values. */
export const shapeOf = (text: string): string =>
  text
    .replace(/'[^']{0,500}'|=[^&\s]{1,500}|[\w-]+/g, (word) => (/^['=]|\d/.test(word) ? "?" : word))
    .replace(/\?(?:, ?\$?\?){1,999}/g, "?");

/** Only neighbours fold, so that the order stays true. */
function runsOf(rows: Row[], keys: Map<Row, string>): Row[][] {
  const runs: Row[][] = [];
  for (const [index, row] of rows.entries())
    if (keys.get(rows[index - 1] as Row) === keys.get(row)) runs.at(-1)?.push(row);
    else runs.push([row]);
  return runs;
}

/** Takes the repeats out of the tree, and gives the rows that are left. A row in `kept` stays, with its callers. */
export function foldRepeats(rows: Row[], kept: Row[]): Row[] {
  const staying = new Set<Row>();
  for (const row of kept)
    for (let step: Row | undefined = row; step && !staying.has(step); step = step.parent) staying.add(step);
  const keys = new Map<Row, string>();
  const numbers = new Map<string, number>();
  const withQueries = new Set<Row>();
  for (const row of rows.slice().reverse()) {
    const { site, children, reply, error, state } = row;
    const inner = [...new Set(children.flatMap((child) => keys.get(child) ?? []))].sort();
    if (!isOutside(row) && inner.length === 0) continue;
    const own = shapeOf(site.kind === "redis" ? site.function.split(" ", 2).join(" ") : site.function);
    const key = `${site.file}:${site.line} ${own} ${reply?.status} ${error?.name} ${state} ${inner}`;
    keys.set(row, String(numbers.get(key) ?? numbers.set(key, numbers.size).get(key)));
    if (site.kind ? site.kind !== "await" : children.some((child) => withQueries.has(child)))
      withQueries.add(row);
  }
  const gone = new Set<Row>();
  for (const siblings of groupBy([...keys.keys()].reverse(), ({ parent }) => parent).values())
    for (const same of runsOf(siblings, keys)) {
      const first = same.find((row) => staying.has(row)) ?? (same[0] as Row);
      if (same.length < (withQueries.has(first) ? FEWEST_QUERIES : FEWEST_AWAITS)) continue;
      first.repeats = same.filter((row) => row !== first && !staying.has(row));
      for (const row of first.repeats) gone.add(row);
    }
  const left = rows.filter(
    (row) => !(gone.has(row) || (row.parent && gone.has(row.parent) && gone.add(row))),
  );
  for (const row of left) row.children = row.children.filter((child) => !gone.has(child));
  countSizes(left);
  return left;
}
