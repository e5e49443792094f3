import type * as t from "@babel/types";
import { withDirectiveComments } from "../read/directive-comments.js";
import type { Lines } from "../read/lines.js";
import { commentsIn, type Source } from "../read/source.js";
import type { Changes } from "../tree/changes.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import { childrenOf, fieldsOf, isWritten, rangeOf, rootPath, statementsOf, type Path } from "../tree/tree.js";
import { carriedComments } from "./comments.js";
import { CONTINUES, deleteItems, deleteStatements, endsOpen, ownRange } from "./deletions.js";
import { markupEdits } from "./markup-edits.js";
import { onTheirLines, withItsBreaks } from "./keep-lines.js";
import { needsParentheses, startsAmbiguously, type Printing } from "./parentheses.js";
import { printNode, type Part } from "./print-node.js";
import { unwrapped, withBlankLines } from "./tidy.js";
import { editOf, piecesOf, spaced, textOf, type Edit, type Piece } from "../tree/splice.js";

interface Context
  extends Printing, Source, Pick<Changes, "replaced" | "removed" | "rebuilt" | "moved" | "touched"> {
  /** Set for a build, which keeps lines where they are. The user's own file keeps its comments instead. */
  lines: Lines | undefined;
  isInMarkup: boolean;
  /** A comment to put before each statement and branch that is all new. */
  hint: string;
}

/** The edits that make a program's text match its rewritten tree. They are sorted and do not overlap. */
export function editsFor(
  program: t.Program,
  changes: Changes,
  source: Source,
  lines?: Lines,
  hint = "",
): Edit[] {
  const context = { ...changes, ...source, wrapped: new Set<t.Node>(), lines, hint, isInMarkup: false };
  return spaced(source.text, editsBelow(rootPath(program), context));
}

function editsBelow(parent: Path, context: Context): Edit[] {
  const edits: Edit[] = [];
  for (const child of childrenOf(parent)) {
    const { node } = child;
    const old = context.replaced.get(node) ?? (context.rebuilt.has(node) ? node : undefined);
    if (old) edits.push(replacement(child, old, context));
    else if (isMarkupExpression(node) && context.touched.has(node)) {
      const inside = spaced(context.text, editsBelow(child, { ...context, isInMarkup: true }));
      for (const edit of markupEdits(node, inside, context.text)) edits.push(edit);
    } else if (isWritten(node) && context.touched.has(node))
      for (const edit of editsBelow(child, context)) edits.push(edit);
  }
  const gone = deletions(parent.node, context).map((edit) =>
    context.lines ? withItsBreaks(edit, context.text) : edit,
  );
  return [...insertions(parent, context), ...edits, ...gone, ...semicolons(parent.node, edits, context)];
}

function replacement(path: Path, old: t.Node, context: Context): Edit {
  const { text, lines } = context;
  const { node } = path;
  if (
    node.type === "ExportNamedDeclaration" ||
    (node.type === "BlockStatement" && node.body.length === 0 && !isWritten(node))
  ) {
    const range = ownRange(old, context);
    const next =
      node.type === "BlockStatement" ? "{}" : text[range.end - 1] === ";" ? "export {};" : "export {}";
    return lines ? withItsBreaks({ ...range, text: next }, text) : { ...range, text: next };
  }
  const range = rangeOf(old);
  const comments = lines ? undefined : carriedComments(path, range, context);
  if (comments?.needsParentheses) {
    context.wrapped.add(node);
    return editOf(range, [`(${comments.before}`, ...printBare(path, context), `${comments.after})`], text);
  }
  const pieces = print(path, text.slice(range.end, range.end + 200), context);
  if (!lines && !comments) {
    const tidy = unwrapped(pieces, path, range, context);
    return editOf(tidy.range, tidy.pieces, text);
  }
  if (comments?.after && text[range.end] === ";" && path.parent?.node.type === "ExpressionStatement") {
    const end = range.end + 1;
    const after = /^(?:[\r\n]|$)/.test(text.slice(end, end + 1)) ? comments.after.trimEnd() : comments.after;
    return editOf({ ...range, end }, [comments.before, ...pieces, `;${after}`], text);
  }
  if (!lines || context.moved.has(node))
    return editOf(range, [comments?.before ?? "", ...pieces, comments?.after ?? ""], text);
  const kept = onTheirLines(pieces, range, lines) ?? onTheirLines(["(", ...pieces, ")"], range, lines);
  return editOf(range, kept ?? pieces, text);
}

function print(path: Path, after: string, context: Context): Piece[] {
  if (
    /(?:Statement|Declaration|Declarator|Clause|Directive)$/.test(path.node.type) ||
    path.key === "id" ||
    path.key === "typeAnnotation"
  )
    return printBare(path, context);
  if (needsParentheses(path, after, context)) context.wrapped.add(path.node);
  const pieces = printBare(path, context);
  const isWrapped =
    context.wrapped.has(path.node) ||
    startsAmbiguously(path, textOf(pieces.slice(0, 4), context.text), context);
  return isWrapped ? ["(", ...pieces, ")"] : pieces;
}

/** A node that was written keeps its text. */
function printBare(path: Path, context: Context): Piece[] {
  const { node } = path;
  if (isWritten(node) && !context.rebuilt.has(node)) {
    const edits = context.touched.has(node) ? spaced(context.text, editsBelow(path, context)) : [];
    return piecesOf(edits, rangeOf(node)).filter(
      (piece, index, all) => piece !== " " || (index > 0 && index < all.length - 1),
    );
  }
  const children = childrenOf(path);
  const part: Part = (key, after = "", between = ", ") =>
    children
      .filter((child) => child.key === key)
      .flatMap((child, index) =>
        index > 0 ? [between, ...print(child, after, context)] : print(child, after, context),
      );
  const pieces = printNode(node, part, context.isInMarkup).flat().filter(Boolean);
  const isCounted =
    /^(?:LogicalExpression|ArrowFunctionExpression|VariableDeclaration|(?:Expression|Throw)Statement)$/.test(
      node.type,
    );
  return context.hint && isCounted && pieces.every((piece) => typeof piece === "string")
    ? [context.hint, ...pieces]
    : pieces;
}

/** New statements go on the line of the written one that follows them, or else of the one before. */
function insertions(parent: Path, context: Context): Edit[] {
  const statements = statementsOf(parent.node) ?? [];
  const key = parent.node.type === "SwitchCase" ? "consequent" : "body";
  const edits: Edit[] = [];
  let waiting: Piece[] = [];
  for (const node of statements) {
    const old = asWritten(node, context);
    if (!isWritten(old)) waiting.push(...print({ node, parent, key }, "", context), " ");
    else if (waiting.length > 0) {
      edits.push({ start: rangeOf(old).start, end: rangeOf(old).start, text: textOf(waiting, context.text) });
      waiting = [];
    }
  }
  if (waiting.length === 0) return edits;
  const last = statements.map((node) => asWritten(node, context)).findLast(isWritten);
  const at = last
    ? rangeOf(last).end
    : rangeOf(parent.node).end - (parent.node.type === "BlockStatement" ? 1 : 0);
  return [...edits, { start: at, end: at, text: `;${textOf(waiting, context.text)}` }];
}

function asWritten(node: t.Node, context: Context): t.Node {
  return context.replaced.get(node) ?? node;
}

function deleteElse({ consequent }: t.IfStatement, branch: t.Node, context: Context): Edit {
  const kept = asWritten(consequent, context);
  const { end } = ownRange(branch, context);
  const joins =
    endsOpen(consequent, context.text) &&
    !/^[ \t]*(?:[\r\n]\s*(?:[\w$;}]|$)|\}|$)/.test(context.text.slice(end, end + 200));
  return { start: rangeOf(kept).end, end, text: joins ? ";" : "" };
}

/** A comment inside an import is no part of a call, and stays on a line of its own. */
function withImportComments(edit: Edit, gone: t.Node[], context: Context): Edit {
  const comments = commentsIn(context, edit).map(rangeOf);
  if (comments.length === 0) return edit;
  const imports = gone
    .filter(({ type }) => type === "ImportDeclaration" || type === "VariableDeclaration")
    .map(rangeOf);
  const inside = comments.filter(({ start }) =>
    imports.some((range) => range.start < start && start < range.end),
  );
  const lineEnd = context.text.includes("\r\n") ? "\r\n" : "\n";
  return {
    ...edit,
    text: edit.text + inside.map((range) => textOf([range], context.text) + lineEnd).join(""),
  };
}

function deletions(parent: t.Node, context: Context): Edit[] {
  return [...(context.removed.get(parent) ?? [])].flatMap(([key, written]) => {
    const left = [fieldsOf(parent)[key] ?? []].flat() as t.Node[];
    const kept = new Set(left.map((node) => asWritten(node, context)));
    const gone = written.filter((node) => !kept.has(node));
    if (parent.type === "IfStatement") return gone.map((node) => deleteElse(parent, node, context));
    if (!statementsOf(parent)) return deleteItems(written, new Set(gone), context);
    if (context.lines)
      return deleteStatements(
        gone.map((node) => ownRange(node, context)),
        context.text,
      );
    const ranges = gone.map((node) => withDirectiveComments(ownRange(node, context), context));
    const edits = withBlankLines(deleteStatements(ranges, context.text), context.text);
    return edits.map((edit) => withImportComments(edit, gone, context));
  });
}

/** In code with no semicolons, keeps a statement with a new start, or a new neighbour, from joining the one before. */
function semicolons(parent: t.Node, edits: Edit[], context: Context): Edit[] {
  const statements = statementsOf(parent);
  if (!statements) return [];
  const { text } = context;
  const newStarts = new Map(edits.map((edit) => [edit.start, edit.text]));
  const written = [...(context.removed.get(parent)?.values() ?? [])].flat();
  const before = new Map(written.map((node, index) => [node, written[index - 1]]));
  let previous: t.Node | undefined = "directives" in parent ? parent.directives.at(-1) : undefined;
  return statements.flatMap((statement): Edit[] => {
    const open = previous;
    previous = statement;
    if (!open || !isWritten(statement) || (!isWritten(open) && !context.replaced.has(open))) return [];
    const { start } = rangeOf(statement);
    const neighbour = before.get(statement);
    const hasNewNeighbour = neighbour !== undefined && neighbour !== asWritten(open, context);
    if (!hasNewNeighbour && !newStarts.has(start)) return [];
    if (hasNewNeighbour && ownRange(neighbour, context).end < rangeOf(neighbour).end) return [];
    const joins =
      endsOpen(open, text) && CONTINUES.test(newStarts.get(start) ?? text.slice(start, start + 2));
    return joins ? [{ start, end: start, text: ";" }] : [];
  });
}
