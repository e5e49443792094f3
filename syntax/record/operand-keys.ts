import type * as t from "@babel/types";
import { isFunction, unwrap } from "../tree/tree.js";

/** The fields that hold an operator's operands. */
export function operandKeys(node: t.Node): string[] {
  switch (node.type) {
    case "LogicalExpression":
    case "BinaryExpression":
      return node.operator === "|>" ? [] : ["left", "right"];
    case "ConditionalExpression":
      return ["test", "consequent", "alternate"];
    case "AwaitExpression":
      return ["argument"];
    case "UnaryExpression":
      // These take a reference, not a value.
      return node.operator === "delete" ||
        (node.operator === "typeof" && unwrap(node.argument).type === "Identifier")
        ? []
        : ["argument"];
    default:
      return [];
  }
}

/** Its text says all there is to say, or it is not a value. */
export function isObvious(written: t.Node): boolean {
  const node = unwrap(written);
  if (node.type === "UnaryExpression") return isObvious(node.argument);
  if (node.type === "TemplateLiteral") return node.expressions.length === 0;
  if (node.type === "ArrayExpression")
    return node.elements.every((item) => item && item.type !== "SpreadElement" && isObvious(item));
  if (node.type === "ObjectExpression")
    return node.properties.every(
      (item) => item.type === "ObjectProperty" && !item.computed && isObvious(item.value),
    );
  if (node.type === "Identifier") return node.name === "undefined";
  return isFunction(node) || /Literal$|^(?:PrivateName|SpreadElement|ClassExpression)$/.test(node.type);
}
