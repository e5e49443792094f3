import { commentsAround, commentsIn, type Source } from "../read/source.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import { childrenOf, isWritten, rangeOf, type Path, type Range } from "../tree/tree.js";

export interface Carried {
  before: string;
  after: string;
  /** The comments break the line, where a break could end the statement: `return // why`. */
  needsParentheses: boolean;
}

function writtenParts(path: Path): Range[] {
  if (isWritten(path.node)) return [rangeOf(path.node)];
  return childrenOf(path).flatMap(writtenParts);
}

/** The comments inside a replaced `range` that the new node at `path` does not hold, laid out around it. */
export function carriedComments(path: Path, range: Range, source: Source): Carried | undefined {
  if (commentsIn(source, range).length === 0) return undefined;
  const parts = writtenParts(path);
  const comments = commentsAround(source, range, parts).map(rangeOf);
  if (comments.length === 0) return undefined;
  const { text } = source;
  const spaceBefore = ({ start }: Range): string => {
    const preceding = text.slice(range.start, start);
    return preceding.slice(preceding.trimEnd().length);
  };
  const withSpaceAfter = ({ start, end }: Range): string =>
    text.slice(start, end) + (/^\s*/.exec(text.slice(end, range.end))?.[0] ?? "");
  const firstPart = parts[0]?.start ?? Infinity;
  const leading = comments.filter(({ start }) => start < firstPart);
  const trailing = comments.slice(leading.length);
  const before = leading.map(withSpaceAfter).join("");
  const after = trailing[0] ? spaceBefore(trailing[0]) + trailing.map(withSpaceAfter).join("") : "";
  const breaks = (part: string): boolean => /[\r\n\u2028\u2029]/.test(part);
  const isEnclosed = /^(?:ParenthesizedExpression|ExpressionStatement|JSXExpressionContainer)$/.test(
    path.parent?.node.type ?? "",
  );
  if (
    isEnclosed ||
    isMarkupExpression(path.parent?.node) ||
    path.key === "arguments" ||
    !breaks(before + after)
  )
    return { before, after, needsParentheses: false };
  return { before: (leading[0] ? spaceBefore(leading[0]) : "") + before, after, needsParentheses: true };
}
