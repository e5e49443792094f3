import type * as t from "@babel/types";
import type { Piece } from "../tree/splice.js";
import { stringText } from "../tree/string-text.js";

/** Prints the children in one field of the node, with commas between. `after` is the text that will follow. */
export type Part = (key: string, after?: string, between?: string) => Piece[];

/** The few kinds of node that a rewrite makes, printed plainly and on one line. */
export function printNode(node: t.Node, part: Part, isInMarkup: boolean): (Piece | Piece[])[] {
  switch (node.type) {
    case "Identifier":
      // The one annotation that is made is that of a callback which may be given anything, or nothing.
      return [node.typeAnnotation ? `${node.name}?: any` : node.name];
    case "AwaitExpression":
      return ["await ", part("argument")];
    case "TSNonNullExpression":
      return [part("expression"), "!"];
    case "NumericLiteral":
      return [String(node.value)];
    case "StringLiteral":
      return [stringText(node.value, isInMarkup)];
    case "UnaryExpression":
      return [`${node.operator} `, part("argument")];
    case "ParenthesizedExpression":
      return ["(", part("expression"), ")"];
    case "SequenceExpression":
      return [part("expressions")];
    case "ArrayExpression":
    case "ArrayPattern":
      return ["[", part("elements"), "]"];
    case "ObjectExpression":
    case "ObjectPattern":
      return ["{ ", part("properties"), " }"];
    case "ObjectProperty":
      return node.shorthand ? [part("value")] : [part("key"), ": ", part("value")];
    case "ImportSpecifier":
      return [part("local")];
    case "CallExpression":
    case "OptionalCallExpression":
      return [
        part("callee", "("),
        node.optional ? "?." : "",
        part("typeParameters"),
        part("typeArguments"),
        "(",
        part("arguments"),
        ")",
      ];
    case "MemberExpression":
    case "OptionalMemberExpression":
      return node.computed
        ? [part("object"), "[", part("property"), "]"]
        : [part("object", "."), ".", part("property")];
    case "BinaryExpression":
    case "LogicalExpression":
    case "AssignmentExpression":
    case "AssignmentPattern":
      return [part("left"), ` ${"operator" in node ? node.operator : "="} `, part("right")];
    case "ConditionalExpression":
      return [part("test"), " ? ", part("consequent"), " : ", part("alternate")];
    case "TSAnyKeyword":
      return ["any"];
    case "TSAsExpression":
      return [part("expression"), " as ", part("typeAnnotation")];
    case "ArrowFunctionExpression":
      return ["(", part("params"), ") => ", part("body")];
    case "BlockStatement":
      return node.body.length === 0
        ? ["{}"]
        : [
            "{ ",
            part("directives", "", "; "),
            node.directives.length > 0 ? "; " : "",
            part("body", "", "; "),
            " }",
          ];
    case "TryStatement":
      return [
        "try ",
        part("block"),
        part("handler"),
        ...(node.finalizer ? [" finally ", part("finalizer")] : []),
      ];
    case "CatchClause":
      return [" catch (", part("param"), ") ", part("body")];
    case "ThrowStatement":
      return ["throw ", part("argument")];
    case "ThisExpression":
      return ["this"];
    case "ExpressionStatement":
      return [part("expression"), ";"];
    case "ReturnStatement":
      return ["return (", part("argument"), ");"];
    case "VariableDeclaration":
      return [`${node.kind} `, part("declarations"), ";"];
    case "VariableDeclarator":
      return node.init ? [part("id"), " = ", part("init")] : [part("id")];
    case "ImportDeclaration":
      return node.specifiers.length > 0
        ? ["import { ", part("specifiers"), " } from ", part("source"), ";"]
        : ["import ", part("source"), ";"];
    default:
      throw new Error(`cannot print a new ${node.type}`);
  }
}
