import type * as t from "@babel/types";
import type { Range } from "./tree.js";

/** Where a piece of code stands in a component's markup. */
export interface MarkupPlace extends Range {
  /** A `handler` is statements. The others are one expression, between `{{ }}`, `{ }` or an attribute's quotes. */
  kind: "handler" | "attribute" | "mustache" | "braces";
  /** The names that the markup around it declares. */
  declares: string[];
  /** For an attribute with no quotes. */
  isUnquoted?: boolean;
  /** What goes with a handler that is left with nothing to do. */
  whenEmpty?: Range;
}

/** That code as a node. A program's markup expressions hang from its `markup` field, so they see its variables. */
export interface MarkupExpression extends Range {
  type: "MarkupExpression";
  params: t.Identifier[];
  expression: t.Node;
  /** Not a part of the syntax. */
  extra: MarkupPlace;
}

export function isMarkupExpression(node: t.Node | undefined): node is t.Node & MarkupExpression {
  return (node?.type as string) === "MarkupExpression";
}

export function markupExpressionsOf(program: t.Program): MarkupExpression[] {
  return (program as { markup?: MarkupExpression[] }).markup ?? [];
}
