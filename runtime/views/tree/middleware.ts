import { countSizes, type Row } from "./rows.js";

/** Whether a row is `await next()`, where `next` is a parameter. The calls that it leads to have rows of their own. */
const isHandOver = ({ site, parent, error, state }: Row): boolean =>
  site.kind === "await" &&
  !error &&
  !state &&
  parent?.site.parameters.includes(site.function.slice("await ".length, -"()".length)) === true &&
  site.function.endsWith("()");

function onlyPassesOn({ site, children, result, error }: Row): boolean {
  const isBare =
    !site.branches && site.waits?.length === 1 && !error && (!result || result.type === "undefined");
  return (
    isBare && children.some(isHandOver) && children.every((child) => !child.site.kind || isHandOver(child))
  );
}

/** Takes each `await next()` out of a tree, and the middleware that does nothing else, unless it is `kept`. Gives the rows that are left. */
export function withoutMiddleware(rows: Row[], kept: Row[]): Row[] {
  const gone = new Set(rows.filter((row) => !kept.includes(row) && (isHandOver(row) || onlyPassesOn(row))));
  if (gone.size === 0) return rows;
  const left = rows.filter((row) => !gone.has(row));
  for (const row of left) row.children = [];
  for (const row of left) {
    while (row.parent && gone.has(row.parent)) row.parent = row.parent.parent;
    row.parent?.children.push(row);
    row.depth = row.parent ? row.parent.depth + 1 : 0;
    row.root = row.parent?.root ?? row;
  }
  countSizes(left);
  return left;
}
