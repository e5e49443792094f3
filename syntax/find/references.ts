import type * as t from "@babel/types";
import { isCall, isMember, staticKey, stringValue, unwrap, withWrappers, type Path } from "../tree/tree.js";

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

function isGlobalObject(node: t.Node | undefined): boolean {
  const inner = node && unwrap(node);
  return inner?.type === "Identifier" && /^(?:globalThis|global|window|self)$/.test(inner.name);
}

/** The globals that this node sets up: `window.x = …`, `Object.assign(global, { x })`, `declare global { var x }`. */
export function globalsSetBy(path: Path): (string | undefined)[] {
  const { node } = path;
  if (isMember(node)) return isGlobalObject(node.object) && isAssigned(path) ? [staticKey(node)] : [];
  if (isCall(node) && isMember(node.callee)) {
    const method = staticKey(node.callee) ?? "";
    if (method === "stubGlobal") return [stringValue(node.arguments[0])];
    if (!isGlobalObject(node.arguments[0]) || !/^(?:assign|set|definePropert)/.test(method)) return [];
    return node.arguments.flatMap((argument) =>
      argument.type === "ObjectExpression" ? argument.properties.map(staticKey) : [stringValue(argument)],
    );
  }
  if (node.type !== "VariableDeclarator" && node.type !== "TSDeclareFunction") return [];
  const owner = (node.type === "VariableDeclarator" ? path.parent : path)?.parent?.parent?.node;
  const isAmbient = owner?.type === "TSModuleDeclaration" && owner.kind === "global";
  return isAmbient && node.id?.type === "Identifier" ? [node.id.name] : [];
}
