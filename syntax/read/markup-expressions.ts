import type { ParserOptions } from "@babel/parser";
import type * as t from "@babel/types";
import { identifier } from "../tree/build.js";
import type { MarkupExpression } from "../tree/markup-expression.js";
import { isFunction, isMember, rootPath, unwrap, walk } from "../tree/tree.js";
import type { Expression } from "./components/component.js";
import { parseAs, parseExpressionAs } from "./parse.js";

function parse({ kind }: Expression, code: string, options: ParserOptions): [t.Node, t.Comment[]] {
  if (kind !== "handler") return parseExpressionAs(code, options);
  const { program, comments } = parseAs(code, options);
  const [first] = program.body;
  const only =
    program.body.length === 1 && first?.type === "ExpressionStatement" ? first.expression : undefined;
  const inner = only && unwrap(only);
  // A name or a function is the handler itself.
  if (only && inner && (inner.type === "Identifier" || isMember(inner) || isFunction(inner)))
    return [only, comments ?? []];
  return [
    { type: "BlockStatement", body: program.body, directives: [], start: 0, end: code.length },
    comments ?? [],
  ];
}

/** An expression of the markup as a node, with the offsets of the whole file. Throws if it is not code that we can read. */
export function parseMarkupExpression(
  place: Expression,
  text: string,
  options: ParserOptions,
): [MarkupExpression, t.Comment[]] {
  const { start, end, code = text.slice(start, end), offsets, declares } = place;
  const [expression, comments] = parse(place, code, options);
  const moved = new Set<object>();
  const move = (node: t.Node | t.Comment): void => {
    if (moved.has(node)) return;
    moved.add(node);
    for (const side of ["start", "end"] as const)
      node[side] = offsets?.[node[side] ?? 0] ?? start + (node[side] ?? 0);
  };
  walk(rootPath(expression), ({ node }) => move(node));
  comments.forEach(move);
  return [
    { type: "MarkupExpression", start, end, params: declares.map(identifier), expression, extra: place },
    comments,
  ];
}
