import type * as t from "@babel/types";
import { foldedText, type Source } from "../read/source.js";
import { isFunction, isMember, rangeOf, staticKey, withWrappers, type Path } from "../tree/tree.js";

/** The name of the nearest function around `path` that has one. */
export function functionName(from: Path, source: Source): string | undefined {
  for (let path = from; path.parent; path = path.parent) {
    const isInside = isFunction(path.parent.node) && (path.key === "body" || path.key === "params");
    const name = isInside ? nameOf(path.parent, source) : undefined;
    if (name) return name;
  }
  return undefined;
}

/** The name of a function or class: its own, or that of what it is assigned to. */
function nameOf(path: Path, source: Source): string | undefined {
  if ("id" in path.node && path.node.id?.type === "Identifier") return path.node.id.name;
  if ("key" in path.node) return memberName(path, source);
  const { parent, key } = withWrappers(path);
  switch (parent?.node.type) {
    case "VariableDeclarator":
      return targetName(parent.node.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return targetName(parent.node.left);
    case "ExportDefaultDeclaration":
      return "default";
    default:
      return parent && key === "value" && "key" in parent.node ? memberName(parent, source) : undefined;
  }
}

function memberName({ node, parent }: Path, source: Source): string {
  const key = staticKey(node) ?? `[${foldedText(source, rangeOf((node as t.ObjectProperty).key))}]`;
  const owner = parent?.node.type === "ClassBody" && parent.parent && nameOf(parent.parent, source);
  return owner ? `${owner}.${key}` : key;
}

function targetName(target: t.Node): string | undefined {
  if (target.type === "Identifier") return target.name;
  if (!isMember(target)) return undefined;
  const key = staticKey(target);
  const { object } = target;
  const owner = isMember(object) && staticKey(object) === "prototype" && targetName(object.object);
  return owner && key ? `${owner}.${key}` : key;
}
