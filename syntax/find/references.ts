import { rootPath, walk, withWrappers, type Path } from "../tree/tree.js";
import type { Binding } from "./scopes.js";

/** Fields in which an identifier is a name, never the use of a variable. */
const NAMING = new Set("id label imported exported meta name parameterName qualifier".split(" "));

export function isReference({ parent, key }: Path): boolean {
  const node = parent?.node;
  if (!node) return false;
  if (key === "key" || key === "property") return "computed" in node && node.computed === true;
  if (key === "local") {
    const declaration = parent.parent?.node;
    return declaration?.type === "ExportNamedDeclaration" && !declaration.source;
  }
  if (node.type === "TSQualifiedName") return key === "left";
  return node.type === "GenericTypeAnnotation" || !NAMING.has(key);
}

export function isInType({ parent }: Path): boolean {
  return /^TS(?:Type(?:Query|Reference)|QualifiedName|ExpressionWith)|TypeAnnotation$/.test(
    parent?.node.type ?? "",
  );
}

export function isAssigned(path: Path): boolean {
  const { parent, key } = withWrappers(path);
  switch (parent?.node.type) {
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return key === "left";
    case "ObjectProperty":
      return key === "value" && parent.parent?.node.type === "ObjectPattern";
    case "UpdateExpression":
    case "ArrayPattern":
    case "RestElement":
      return true;
    default:
      return false;
  }
}

/** Whether anything in a binding's scope assigns to its name. It errs towards yes, where an inner scope has the name too. */
export function isReassigned(name: string, { scope, declarations }: Binding): boolean {
  let isFound = false;
  walk(rootPath(scope), (path) => {
    const { node } = path;
    isFound ||=
      node.type === "Identifier" && node.name === name && !declarations.includes(node) && isAssigned(path);
    return !isFound;
  });
  return isFound;
}
