import type * as t from "@babel/types";
import { foldedText, type Source } from "../read/source.js";
import { isFunction, isMember, rangeOf, staticKey, unwrap, withWrappers, type Path } from "../tree/tree.js";

/** Each gives a function that stands for its argument, so `const save = useCallback(() => …)` is `save`. */
const GIVES_IT_BACK = /^(?:useCallback|useEffectEvent|memo|forwardRef)$/;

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
export function nameOf(path: Path, source: Source): string | undefined {
  if ("id" in path.node && path.node.id?.type === "Identifier") return path.node.id.name;
  return assignedName(path, source);
}

export function assignedName(path: Path, source: Source): string | undefined {
  if ("key" in path.node) return memberName(path, source);
  const { parent, key } = withWrappers(path);
  switch (parent?.node.type) {
    case "VariableDeclarator":
      return targetName(parent.node.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return targetName(parent.node.left);
    case "CallExpression": {
      const callee = unwrap(parent.node.callee);
      const isSame =
        key === "arguments" && GIVES_IT_BACK.test(staticKey(callee) ?? (callee as t.Identifier).name ?? "");
      return isSame ? assignedName(parent, source) : undefined;
    }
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

const LONGEST_CALLEE = 40;

/** For a function that is an argument or a JSX attribute, a name from what it is given to: `lines.map callback`. */
export function callbackName(path: Path, source: Source): string | undefined {
  const { parent, key } = withWrappers(path);
  const attribute = parent?.parent?.node;
  if (attribute?.type === "JSXAttribute") return `${foldedText(source, rangeOf(attribute.name))} callback`;
  if (key !== "arguments" || !parent || !("callee" in parent.node)) return undefined;
  const callee = unwrap(parent.node.callee);
  const text = foldedText(source, rangeOf(callee));
  const isPlain = text.length <= LONGEST_CALLEE && /^[\w$#.?]+$/.test(text);
  return `${(isPlain ? text : staticKey(callee)) ?? "a"} callback`;
}

/** The name of the very function that `from` is in. A trace's heading shows its arguments, so it cannot borrow another's name. */
export function tracedName(from: Path, source: Source): string | undefined {
  let path = from.parent;
  while (path && !isFunction(path.node)) path = path.parent;
  return path && (nameOf(path, source) ?? callbackName(path, source));
}
