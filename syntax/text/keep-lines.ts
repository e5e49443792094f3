import type { Lines } from "../read/lines.js";
import type { Range } from "../tree/tree.js";
import type { Edit, Piece } from "../tree/splice.js";

// A build's edits leave every line where it was, so that a stack trace is right with no source map.

const breaksIn = (text: string): number => (text.includes("\n") ? text.split("\n").length - 1 : 0);

/** The pieces for `range`, with each kept one on its own line. Gives nothing if that needs parentheses round them. */
export function onTheirLines(pieces: Piece[], range: Range, lines: Lines): Piece[] | undefined {
  const lineOf = (offset: number): number => lines.positionOf(offset).line;
  let line = lineOf(range.start);
  const last = lineOf(range.end);
  if (line === last) return pieces;
  const result: Piece[] = [];
  for (const piece of pieces) {
    if (typeof piece === "string") line += breaksIn(piece);
    else {
      const missing = Math.max(0, lineOf(piece.start) - line);
      // After `return`, a line break would end the statement.
      if (missing > 0 && result.length === 0) return undefined;
      if (missing > 0) result.push("\n".repeat(missing));
      line += missing + lineOf(piece.end) - lineOf(piece.start);
    }
    if (piece) result.push(piece);
  }
  if (line >= last) return result;
  const closer = result.at(-1);
  return typeof closer === "string" && /^(?:\)|\);| \})$/.test(closer)
    ? result.toSpliced(-1, 0, "\n".repeat(last - line))
    : undefined;
}

/** An edit between statements or list items, where line breaks are free. */
export function withItsBreaks(edit: Edit, source: string): Edit {
  return { ...edit, text: edit.text + "\n".repeat(breaksIn(source.slice(edit.start, edit.end))) };
}
