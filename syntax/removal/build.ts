import type * as t from "@babel/types";

// The few nodes that a removal makes. Loading @babel/types for them would double the CLI's start-up time.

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

export function call(callee: t.Node): t.CallExpression {
  return { type: "CallExpression", callee: callee as t.Expression, arguments: [] };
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

export function identityArrow(): t.ArrowFunctionExpression {
  const arrow = { params: [identifier("x")], body: identifier("x"), async: false, generator: false };
  return { type: "ArrowFunctionExpression", ...arrow } as t.ArrowFunctionExpression;
}

export function emptyBlock(): t.BlockStatement {
  return { type: "BlockStatement", body: [], directives: [] };
}

export function emptyExport(): t.ExportNamedDeclaration {
  return { type: "ExportNamedDeclaration", specifiers: [], exportKind: "value" };
}
