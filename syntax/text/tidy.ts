import type * as t from "@babel/types";
import { lineStart } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { isFunction, rangeOf, rootPath, walk, type Path, type Range } from "../tree/tree.js";
import { textOf, type Edit, type Piece } from "../tree/splice.js";

// Taking back what only the call needed: its blank line, and the layout that a formatter gave it.

const indentAt = (text: string, at: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, at), at))?.[0] ?? "";

/** Whole lines that go take a blank line with them, where it would be doubled or be first or last in its block. */
export function withBlankLines(edits: Edit[], text: string): Edit[] {
  const runs: Edit[] = [];
  for (const edit of edits) {
    const last = runs.at(-1);
    const isLines = (part: Edit): boolean =>
      !part.text && part.start === lineStart(text, part.start) && text[part.end - 1] === "\n";
    if (last && isLines(last) && isLines(edit) && !text.slice(last.end, edit.start).trim())
      last.end = edit.end;
    else runs.push({ ...edit });
  }
  return runs.map((run) => {
    const { start, end } = run;
    if (run.text || start !== lineStart(text, start) || text[end - 1] !== "\n") return run;
    const above = lineStart(text, Math.max(0, start - 1));
    const before = text.slice(above, start).trim();
    const blankAfter = /^[ \t]*\r?\n/.exec(text.slice(end, end + 200))?.[0];
    if (blankAfter && (!before || /(?:\{|^---|<script[^<>]*>)$/.test(before)))
      return { ...run, end: end + blankAfter.length };
    const isLast = /^[ \t]*(?:\}|<\/script|---|$)/.test(text.slice(end, end + 200));
    return start > 0 && !before && isLast ? { ...run, start: above } : run;
  });
}

/** Where a line's indent is part of a value. */
function literalsIn(node: t.Node): Range[] {
  const ranges: Range[] = [];
  walk(
    rootPath(node),
    ({ node: part }) =>
      void (/^(?:TemplateElement|StringLiteral)$/.test(part.type) && ranges.push(rangeOf(part))),
  );
  return ranges;
}

/** Each line that starts with `extra` starts with `kept`, which is the start of that, instead. */
function dedented(pieces: Piece[], extra: string, node: t.Node, text: string, kept = ""): Piece[] {
  const literals = literalsIn(node);
  return pieces.flatMap((piece): Piece[] => {
    if (typeof piece === "string") return [piece.replaceAll(`\n${extra}`, `\n${kept}`)];
    const parts: Range[] = [];
    let from = piece.start;
    for (
      let at = text.indexOf(`\n${extra}`, from);
      at >= 0 && at + extra.length < piece.end;
      at = text.indexOf(`\n${extra}`, at + 1)
    ) {
      if (literals.some(({ start, end }) => start <= at && at < end)) continue;
      parts.push({ start: from, end: at + 1 + kept.length });
      from = at + 1 + extra.length;
    }
    return [...parts, { start: from, end: piece.end }];
  });
}

/**
 * Lays out a value that a formatter had put on lines of its own inside the call at `range`. It goes back by the indent
 * that it was given, except where a formatter would itself have used parentheses, or broken after `=`.
 */
export function unwrapped(
  pieces: Piece[],
  { node, parent, key }: Path,
  range: Range,
  source: Source,
): { range: Range; pieces: Piece[] } {
  const { text } = source;
  const first = pieces.find((piece) => typeof piece !== "string");
  if (!first || !text.slice(range.start, first.start).includes("\n") || !textOf(pieces, text).includes("\n"))
    return { range, pieces };
  // After `? ` or `: `, the call is further in than its line. Its closing parenthesis shows by how much.
  const isClosedApart = !text.slice(lineStart(text, range.end), range.end - 1).trim();
  const [outer, inner] = [
    indentAt(text, isClosedApart ? range.end - 1 : range.start),
    indentAt(text, first.start),
  ];
  if (!inner.startsWith(outer) || inner === outer) return { range, pieces };
  const lineBreak = text[lineStart(text, first.start) - 2] === "\r" ? "\r\n" : "\n";
  const owner = parent?.node.type ?? "";
  const isReturned = owner === "ReturnStatement" || owner === "ThrowStatement";
  const isGiven =
    key === "init" ||
    (key === "right" && owner === "AssignmentExpression") ||
    (key === "body" && parent !== undefined && isFunction(parent.node)) ||
    (key === "value" && owner.endsWith("Property"));
  const isOperators =
    /^(?:Binary|Logical)Expression$/.test(node.type) &&
    textOf(pieces, text)
      .split("\n", 1)[0]
      ?.trimEnd()
      .match(/[([{]$/) === null;
  // Among arguments, a formatter indents all but the first operand once more.
  const operands = isOperators
    ? dedented(pieces, inner + inner.slice(outer.length), node, text, inner)
    : pieces;
  if (pieces[0] === "(") return { range, pieces: dedented(pieces, inner.slice(outer.length), node, text) };
  if ((node.type.startsWith("JSX") && (isReturned || isGiven)) || (isOperators && isReturned))
    return { range, pieces: [`(${lineBreak}${inner}`, ...operands, `${lineBreak}${outer})`] };
  const breaksFirst =
    isOperators ||
    (node.type === "ConditionalExpression" && (key === "body" || /^(?:Binary|Logical)/.test(node.test.type)));
  if (breaksFirst && isGiven && text[range.start - 1] === " ")
    return { range: { start: range.start - 1, end: range.end }, pieces: [lineBreak + inner, ...operands] };
  return { range, pieces: dedented(pieces, inner.slice(outer.length), node, text) };
}
