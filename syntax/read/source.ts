import type * as t from "@babel/types";
import { countBefore } from "../tree/sorted.js";
import { rangeOf, type Range } from "../tree/tree.js";

/** The text of a file, and the comments that its parser found. */
export interface Source {
  text: string;
  comments: readonly t.Comment[];
}

export function commentsIn({ comments }: Source, { start, end }: Range): t.Comment[] {
  return comments.slice(
    countBefore(comments, (comment) => rangeOf(comment).start >= start),
    countBefore(comments, (comment) => rangeOf(comment).end > end),
  );
}

/** The comments in `range` that are in none of `parts`. */
export function commentsAround(source: Source, range: Range, parts: Range[]): t.Comment[] {
  const inside = new Set(parts.flatMap((part) => commentsIn(source, part)));
  return commentsIn(source, range).filter((comment) => !inside.has(comment));
}

/** What the user typed, on one line. A `//` comment is left out: folded, it would seem to swallow the rest. */
export function foldedText(source: Source, range: Range): string {
  let text = "";
  let from = range.start;
  for (const comment of commentsIn(source, range)) {
    if (comment.type !== "CommentLine") continue;
    text += source.text.slice(from, rangeOf(comment).start);
    from = rangeOf(comment).end;
  }
  return (text + source.text.slice(from, range.end))
    .split(/[\r\n\u2028\u2029]/)
    .map((line) => line.trim())
    .filter(Boolean)
    .map((line, index) => (index === 0 || /^\??\.(?!\.)/.test(line) ? line : ` ${line}`))
    .join("");
}
