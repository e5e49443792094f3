import type { Description } from "../values/description.js";
import { isLeaf, paintBlock, renderDense } from "./dense.js";
import { labelFor } from "./keys.js";
import type { Paint } from "./paint.js";

export interface Branch {
  text: string;
  children: Branch[];
}

const LINES = { middle: "├─ ", last: "└─ ", through: "│  " };
const ASCII_LINES = { middle: "|- ", last: "`- ", through: "|  " };

/** The lines below a tree's root, each with a line break before it. */
export function drawBranches(branches: Branch[], ascii: boolean, paint: Paint, indent = ""): string {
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

export function branchOf(description: Description, paint: Paint, name = ""): Branch {
  const { items = [], kind, punctuation } = description;
  const isFlat = items.length === 0 || punctuation !== undefined;
  const value =
    isFlat && !isLeaf(description)
      ? renderDense(description, { width: Infinity, paint })
      : paintBlock(description, "", paint);
  const children = isFlat
    ? []
    : items.map((item, index) => {
        const { key } = item;
        if (key === undefined) return branchOf(item, paint, item.type && kind !== "box" ? `[${index}]` : "");
        return branchOf(
          item,
          paint,
          typeof key === "object" ? renderDense(key, { width: Infinity, paint }) : labelFor(key).text,
        );
      });
  return { text: name && value ? `${name}: ${value}` : name || value, children };
}
