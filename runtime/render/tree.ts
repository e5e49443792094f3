import { isLeaf, type Description } from "./description.js";
import { blockHeight, paintBlock, renderDense } from "./dense.js";
import { labelFor } from "./keys.js";
import type { Paint } from "./paint.js";

export interface TreeItem {
  text: string;
  children: TreeItem[];
}

const LINES = { middle: "├─ ", last: "└─ ", through: "│  " };
const ASCII_LINES = { middle: "|- ", last: "`- ", through: "|  " };

/** The lines below a tree's root, each with a line break before it. */
export function drawBranches(branches: TreeItem[], ascii: boolean, paint: Paint, indent = ""): string {
  const lines = ascii ? ASCII_LINES : LINES;
  let text = "";
  for (const [index, branch] of branches.entries()) {
    const isLast = index === branches.length - 1;
    const below = indent + (isLast ? "   " : lines.through);
    text += `\n${paint("note", indent + (isLast ? lines.last : lines.middle))}`;
    text +=
      branch.text.replaceAll("\n", `\n${paint("note", below)}`) +
      drawBranches(branch.children, ascii, paint, below);
  }
  return text;
}

/** A string of several lines that is longer than this is broken at them. */
const LONGEST_UNBROKEN = 60;

function hasBranches({ items, punctuation }: Description): boolean {
  return Boolean(items?.length) && (!punctuation || punctuation.title !== undefined);
}

function isOneLine(description: Description): boolean {
  if (description.style === "string") return description.text.length <= LONGEST_UNBROKEN;
  return !hasBranches(description) && !isLeaf(description);
}

export function treeHeight(description: Description): number {
  if (description.height >= 0) return description.height;
  const own = isOneLine(description) ? 1 : blockHeight(description);
  const items = hasBranches(description) ? (description.items ?? []) : [];
  return (description.height = items.reduce((sum, item) => sum + treeHeight(item), own));
}

export function branchOf(description: Description, paint: Paint, name = ""): TreeItem {
  const { items = [], kind, punctuation } = description;
  const isFlat = !hasBranches(description);
  const value = isOneLine(description)
    ? renderDense(description, { width: Infinity, paint })
    : (punctuation?.title ?? paintBlock(description, "", paint));
  let position = 0;
  const children = isFlat
    ? []
    : items.map((item) => {
        const { key } = item;
        const isNumbered = item.type && kind !== "box" && kind !== "markup";
        const place = position;
        // A run of folded items, or a gap, stands for several.
        position += item.style === "note" ? Math.max(1, item.size) : 1;
        if (key === undefined) return branchOf(item, paint, isNumbered ? `[${place}]` : "");
        return branchOf(
          item,
          paint,
          typeof key === "object" ? renderDense(key, { width: Infinity, paint }) : labelFor(key).text,
        );
      });
  return { text: name && value ? `${name}: ${value}` : name || value, children };
}
