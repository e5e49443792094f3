import type * as t from "@babel/types";
import type { Changes } from "../removal/rewriter.js";
import type { Source } from "../source.js";
import { childrenOf, fieldsOf, isWritten, rangeOf, rootPath, type Path } from "../tree.js";
import { carriedComments } from "./comments.js";
import { CONTINUES, deleteItems, deleteStatements, endsOpen, ownRange } from "./deletions.js";
import { needsParentheses, startsAmbiguously, type Printing } from "./parentheses.js";
import { spaced, splice, type Edit } from "./splice.js";

interface Context extends Printing, Source, Changes {}

/** The edits that make a program's text match its rewritten tree. They are sorted and do not overlap. */
export function editsFor(program: t.Program, changes: Changes, source: Source): Edit[] {
  return finish(editsBelow(rootPath(program), { ...changes, ...source, wrapped: new Set() }), source.text);
}

function finish(edits: Edit[], text: string): Edit[] {
  return spaced(
    text,
    edits.sort((a, b) => a.start - b.start || a.end - b.end),
  );
}

function editsBelow(parent: Path, context: Context): Edit[] {
  const edits: Edit[] = [];
  for (const child of childrenOf(parent)) {
    const old = context.replaced.get(child.node);
    if (old) edits.push(replacement(child, old, context));
    else if (context.touched.has(child.node)) for (const edit of editsBelow(child, context)) edits.push(edit);
  }
  return [...edits, ...deletions(parent.node, context), ...semicolons(parent.node, edits, context)];
}

function replacement(path: Path, old: t.Node, context: Context): Edit {
  if (path.node.type === "BlockStatement") return { ...ownRange(old, context), text: "{}" };
  if (path.node.type === "ExportNamedDeclaration") {
    const range = ownRange(old, context);
    return { ...range, text: context.text[range.end - 1] === ";" ? "export {};" : "export {}" };
  }
  const range = rangeOf(old);
  const comments = carriedComments(path, range, context);
  const after = context.text.slice(range.end, range.end + 200);
  if (comments?.needsParentheses) {
    context.wrapped.add(path.node);
    return { ...range, text: `(${comments.before}${printBare(path, context)}${comments.after})` };
  }
  return {
    ...range,
    text: `${comments?.before ?? ""}${print(path, after, context)}${comments?.after ?? ""}`,
  };
}

function print(path: Path, after: string, context: Context): string {
  if (needsParentheses(path, after, context)) context.wrapped.add(path.node);
  const text = printBare(path, context);
  return context.wrapped.has(path.node) || startsAmbiguously(path, text, context) ? `(${text})` : text;
}

/** A node that was written keeps its text. The few kinds that a removal makes are printed plainly. */
function printBare(path: Path, context: Context): string {
  const { node } = path;
  if (isWritten(node)) {
    const edits = context.touched.has(node) ? finish(editsBelow(path, context), context.text) : [];
    return splice(context.text, edits, rangeOf(node)).trim();
  }
  const part = (key: string, after = ""): string =>
    childrenOf(path)
      .filter((child) => child.key === key)
      .map((child) => print(child, after, context))
      .join(", ");
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "NumericLiteral":
      return String(node.value);
    case "UnaryExpression":
      return `${node.operator} ${part("argument")}`;
    case "ParenthesizedExpression":
      return `(${part("expression")})`;
    case "SequenceExpression":
      return part("expressions");
    case "ArrayExpression":
      return `[${part("elements")}]`;
    case "CallExpression":
      return `${part("callee", "(")}()`;
    case "MemberExpression":
      return part("object") + (node.computed ? `[${part("property")}]` : `.${part("property")}`);
    case "LogicalExpression":
      return `${part("left")} ${node.operator} ${part("right")}`;
    case "ConditionalExpression":
      return `${part("test")} ? ${part("consequent")} : ${part("alternate")}`;
    case "ArrowFunctionExpression":
      return `(${part("params")}) => ${part("body")}`;
    default:
      throw new Error(`cannot print a new ${node.type}`);
  }
}

function asWritten(node: t.Node, context: Context): t.Node {
  return context.replaced.get(node) ?? node;
}

function statementsOf(node: t.Node): t.Node[] | undefined {
  if (node.type === "SwitchCase") return node.consequent;
  return /^(?:Program|BlockStatement|StaticBlock|TSModuleBlock)$/.test(node.type)
    ? (node as t.Program).body
    : undefined;
}

function deletions(parent: t.Node, context: Context): Edit[] {
  return [...(context.removed.get(parent) ?? [])].flatMap(([key, written]) => {
    const left = [fieldsOf(parent)[key] ?? []].flat() as t.Node[];
    const kept = new Set(left.map((node) => asWritten(node, context)));
    const gone = written.filter((node) => !kept.has(node));
    if (!statementsOf(parent)) return deleteItems(written, new Set(gone), context);
    return deleteStatements(
      gone.map((node) => ownRange(node, context)),
      context.text,
    );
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
    if (!open || !isWritten(statement)) return [];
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
