import type * as t from "@babel/types";
import { isNode, NOT_SYNTAX, unparenthesize } from "./tree.js";

function plain(value: unknown): unknown {
  // JSX drops the indent of its text.
  if (isNode(value) && value.type === "JSXText")
    return value.value
      .split(/\r?\n/)
      .map((line, index) => (index > 0 ? line.replace(/^[ \t]+/, "") : line))
      .join("\n");
  if (isNode(value)) return unparenthesize(value);
  if (!Array.isArray(value)) return value === null || value === false ? undefined : value;
  const items = value.filter((item) => !isNode(item) || item.type !== "EmptyStatement");
  return items.length > 0 ? items : undefined;
}

/** Whether two trees are the same program, whatever their parentheses, spare semicolons and layout. */
export function isSameTree(first: t.Node, second: t.Node): boolean {
  const pending: unknown[] = [first, second];
  while (pending.length > 0) {
    const a = plain(pending.pop()) as Record<string, unknown> | undefined;
    const b = plain(pending.pop()) as Record<string, unknown> | undefined;
    if (a === b) continue;
    if (typeof a !== "object" || typeof b !== "object") return false;
    for (const key of Object.keys(a)) if (!NOT_SYNTAX.has(key)) pending.push(a[key], b[key]);
    for (const key of Object.keys(b))
      if (!(key in a) && !NOT_SYNTAX.has(key)) pending.push(undefined, b[key]);
  }
  return true;
}
