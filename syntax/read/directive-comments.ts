import type * as t from "@babel/types";
import { rangeOf, type Range } from "../tree/tree.js";
import { lineStart } from "./lines.js";
import { commentsIn, type Source } from "./source.js";

// Comments that speak to a tool about one line, and mean nothing without it.

const NEXT_LINE_DIRECTIVE =
  /^[\s*/]*(?:@ts-(?:expect-error|ignore)|(?:es|ox)lint-disable-next-line|(?:prettier|biome|deno-lint)-ignore|(?:istanbul|c8|v8) ignore next)(?![\w-])/;
const SAME_LINE_DIRECTIVE = /^\s*(?:es|ox)lint-disable-line\b/;

/** The comment that fills the line above `at`, if it speaks to the line below it. */
export function directiveAbove(at: number, source: Source): t.Comment | undefined {
  const start = lineStart(source.text, at);
  const above = lineStart(source.text, Math.max(0, start - 1));
  const [comment] = commentsIn(source, { start: above, end: start });
  return comment &&
    NEXT_LINE_DIRECTIVE.test(comment.value) &&
    !source.text.slice(above, rangeOf(comment).start).trim()
    ? comment
    : undefined;
}

/** A statement that has its lines to itself, with the comments that were aimed at it. */
export function withDirectiveComments(range: Range, source: Source): Range {
  const { text } = source;
  const lineEnd = text.indexOf("\n", range.end) + 1 || text.length;
  const [after] = commentsIn(source, { start: range.end, end: lineEnd });
  const end =
    after && SAME_LINE_DIRECTIVE.test(after.value) && !text.slice(range.end, rangeOf(after).start).trim()
      ? rangeOf(after).end
      : range.end;
  let { start } = range;
  const isAlone =
    !text.slice(lineStart(text, start), start).trim() &&
    !text
      .slice(end, lineEnd)
      .replace(/\/\/.*/, "")
      .trim();
  for (let comment; isAlone && (comment = directiveAbove(start, source));) start = rangeOf(comment).start;
  return { start, end };
}
