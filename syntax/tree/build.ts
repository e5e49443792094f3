import type * as t from "@babel/types";
import { isOpenChain } from "./tree.js";

// The few nodes that a rewrite makes. Loading @babel/types for them would double the start-up time.

export function identifier(name: string): t.Identifier {
  return { type: "Identifier", name };
}

export function number(value: number): t.NumericLiteral {
  return { type: "NumericLiteral", value };
}

export function parenthesized(expression: t.Node): t.ParenthesizedExpression {
  return { type: "ParenthesizedExpression", expression: expression as t.Expression };
}

export function array(elements: t.Node[]): t.ArrayExpression {
  return { type: "ArrayExpression", elements: elements as t.Expression[] };
}

export function member(object: t.Expression, key: string | number): t.MemberExpression {
  const computed = typeof key === "number";
  return { type: "MemberExpression", object, property: computed ? number(key) : identifier(key), computed };
}

export function call(callee: t.Node, ...args: t.Node[]): t.CallExpression {
  return { type: "CallExpression", callee: callee as t.Expression, arguments: args as t.Expression[] };
}

/** `object.name`, as a further link if `object` is an optional chain. */
export function link(object: t.Node, name: string): t.Expression {
  const plain = member(object as t.Expression, name);
  return isOpenChain(object)
    ? ({ ...plain, type: "OptionalMemberExpression", optional: false } as t.Expression)
    : plain;
}

export function callMethod(object: t.Node, name: string, ...args: t.Node[]): t.Expression {
  const plain = call(link(object, name), ...args);
  return isOpenChain(object)
    ? ({ ...plain, type: "OptionalCallExpression", optional: false } as t.Expression)
    : plain;
}

export function string(value: string): t.StringLiteral {
  return { type: "StringLiteral", value };
}

export function assign(left: t.Node, right: t.Node): t.AssignmentExpression {
  return { type: "AssignmentExpression", operator: "=", left, right } as t.AssignmentExpression;
}

export function object(fields: Record<string, t.Node>, shorthand = false): t.ObjectExpression {
  const properties = Object.entries(fields).map(([name, value]) => ({
    type: "ObjectProperty",
    key: identifier(name),
    value,
    computed: false,
    shorthand,
  }));
  return { type: "ObjectExpression", properties: properties as t.ObjectProperty[] };
}

/** `{ a, b }`, as a value or as a pattern. */
export function shorthand(type: "ObjectExpression" | "ObjectPattern", names: string[]): t.Node {
  return {
    ...object(Object.fromEntries(names.map((name) => [name, identifier(name)])), true),
    type,
  } as t.Node;
}

export function arrow(parameters: string[], body: t.Node): t.ArrowFunctionExpression {
  const fields = { params: parameters.map(identifier), body, async: false, generator: false };
  return { type: "ArrowFunctionExpression", ...fields } as t.ArrowFunctionExpression;
}

export function statement(expression: t.Node): t.ExpressionStatement {
  return { type: "ExpressionStatement", expression: expression as t.Expression };
}

export function declare(kind: "var" | "const", id: t.Node, init?: t.Node): t.VariableDeclaration {
  const declarator = { type: "VariableDeclarator", id, init: init ?? null } as t.VariableDeclarator;
  return { type: "VariableDeclaration", kind, declarations: [declarator] };
}

export function importOf(names: string[], from: string): t.ImportDeclaration {
  const specifier = (name: string): t.ImportSpecifier => ({
    type: "ImportSpecifier",
    local: identifier(name),
    imported: identifier(name),
  });
  return {
    type: "ImportDeclaration",
    specifiers: names.map(specifier),
    source: string(from),
    attributes: [],
  };
}

export function logical(
  left: t.Expression,
  operator: "&&" | "||" | "??",
  right: t.Node,
): t.LogicalExpression {
  return { type: "LogicalExpression", operator, left, right: right as t.Expression };
}

export function conditional(
  test: t.Expression,
  consequent: t.Node,
  alternate: t.Node,
): t.ConditionalExpression {
  return { type: "ConditionalExpression", test, consequent, alternate } as t.ConditionalExpression;
}

/** The parts evaluated in order, as one expression, or nothing when there are none. */
export function sequence(parts: [...t.Node[], t.Node]): t.Node;
export function sequence(parts: t.Node[]): t.Node | undefined;
export function sequence(parts: t.Node[]): t.Node | undefined {
  return parts.length > 1 ? { type: "SequenceExpression", expressions: parts as t.Expression[] } : parts[0];
}

export function voidZero(): t.UnaryExpression {
  return { type: "UnaryExpression", operator: "void", prefix: true, argument: number(0) };
}

export function block(...body: t.Node[]): t.BlockStatement {
  return { type: "BlockStatement", body: body as t.Statement[], directives: [] };
}

export function emptyExport(): t.ExportNamedDeclaration {
  return { type: "ExportNamedDeclaration", specifiers: [], exportKind: "value" };
}

/** `await void 0`, which lets other work run as a longer wait did. */
export function emptyAwait(): t.AwaitExpression {
  return { type: "AwaitExpression", argument: voidZero() };
}

function binary(
  left: t.Expression,
  operator: t.BinaryExpression["operator"],
  right: t.Expression,
): t.BinaryExpression {
  return { type: "BinaryExpression", operator, left, right };
}

/** `typeof name === "type"` */
export function hasType(name: string, type: string): t.BinaryExpression {
  return binary(
    { type: "UnaryExpression", operator: "typeof", prefix: true, argument: identifier(name) },
    "===",
    string(type),
  );
}
