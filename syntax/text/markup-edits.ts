import type { MarkupExpression } from "../tree/markup-expression.js";
import { splice, type Edit } from "../tree/splice.js";

export function isEmptied({ expression }: MarkupExpression): boolean {
  return expression.type === "BlockStatement" && expression.body.length === 0;
}

/** The edits of one expression in markup, with what its surroundings need. */
export function markupEdits(embedded: MarkupExpression, edits: Edit[], source: string): Edit[] {
  const { start, end, kind, whenEmpty, isUnquoted } = embedded.extra;
  if (whenEmpty && isEmptied(embedded)) return [{ ...whenEmpty, text: "" }];
  const text = splice(source, edits, embedded);
  // `{/a/}` closes a block, and `{{{ a }}}` ends too soon.
  const isMisread =
    kind === "braces"
      ? text.startsWith("/")
      : kind === "mustache" && text.endsWith("}") && source[end] === "}";
  const marks = isMisread ? "()" : isUnquoted && /[\s`=<]/.test(text) ? '""' : "";
  if (!marks) return edits;
  return [{ start, end: start, text: marks.charAt(0) }, ...edits, { start: end, end, text: marks.charAt(1) }];
}
