import type * as t from "@babel/types";

/** The identifiers that a pattern declares or assigns. */
export function boundBy(node: t.Node | null | undefined): t.Identifier[] {
  switch (node?.type) {
    case "Identifier":
      return [node];
    case "ObjectPattern":
      return node.properties.flatMap(boundBy);
    case "ArrayPattern":
      return node.elements.flatMap(boundBy);
    case "ObjectProperty":
      return boundBy(node.value);
    case "AssignmentPattern":
      return boundBy(node.left);
    case "RestElement":
      return boundBy(node.argument);
    case "TSParameterProperty":
      return boundBy(node.parameter);
    default:
      return [];
  }
}
