import type * as t from "@babel/types";
import {
  isCall,
  isFunction,
  isMember,
  rootPath,
  staticKey,
  stringValue,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { isAssigned } from "./references.js";
import type { Scopes } from "./scopes.js";

// Whether a global of one of our names is somebody else's.

const GLOBAL_OBJECT = /^(?:globalThis|global|window|self)$/;

export function isGlobalObject(node: t.Node | undefined, at: Path, scopes: Scopes): boolean {
  const inner = node && unwrap(node);
  return inner?.type === "Identifier" && GLOBAL_OBJECT.test(inner.name) && !scopes.lookUp(at, inner.name);
}

function isCalledAtOnce(fn: Path): boolean {
  const { key, parent } = withWrappers(fn);
  return key === "callee" || (key === "object" && parent?.key === "callee");
}

/** Also the `root` or `this` of a wrapper that is called at once, as UMD's is, and `const g = typeof window … `. */
function mayBeGlobalObject(node: t.Node | undefined, at: Path, scopes: Scopes): boolean {
  const inner = node && unwrap(node);
  let fn: Path | undefined = at;
  if (inner?.type === "ThisExpression") {
    while (
      fn &&
      fn.node.type !== "ClassBody" &&
      (!isFunction(fn.node) || fn.node.type === "ArrowFunctionExpression")
    )
      fn = fn.parent;
    return !fn || isCalledAtOnce(fn);
  }
  if (inner?.type === "ConditionalExpression" || inner?.type === "LogicalExpression") {
    const sides = "left" in inner ? [inner.left, inner.right] : [inner.consequent, inner.alternate];
    return sides.some((side) => mayBeGlobalObject(side, at, scopes));
  }
  if (inner?.type !== "Identifier") return false;
  const binding = scopes.lookUp(at, inner.name);
  if (!binding || GLOBAL_OBJECT.test(inner.name))
    return GLOBAL_OBJECT.test(inner.name) && (inner.name !== "self" || !binding);
  while (fn && fn.node !== binding.scope) fn = fn.parent;
  if (binding.isParameter) return fn !== undefined && isCalledAtOnce(fn);
  let isAlias = false;
  walk(rootPath(binding.scope), ({ node: part, parent }) => {
    const isValue =
      parent?.node.type === "VariableDeclarator" ? binding.declarations.includes(parent.node.id) : true;
    const isInside = /^(?:VariableDeclarator|Conditional|Logical|Parenthesized|TSAs)/.test(
      parent?.node.type ?? "",
    );
    isAlias ||= isValue && isInside && part.type === "Identifier" && GLOBAL_OBJECT.test(part.name);
    return isValue && (!parent || isInside || part.type.startsWith("Variable"));
  });
  return isAlias;
}

/** The globals that this node sets up, each with its value: `window.x = …`, `Object.assign(global, { x })`. */
export function globalsSetBy(
  path: Path,
  scopes: Scopes,
): [name: string | undefined, value: t.Node | undefined][] {
  const { node } = path;
  if (isMember(node)) {
    const name = staticKey(node);
    const isSet = name?.includes("dbg") && isAssigned(path) && mayBeGlobalObject(node.object, path, scopes);
    return isSet ? [[name, (withWrappers(path).parent?.node as t.AssignmentExpression).right]] : [];
  }
  if (!isCall(node) || !isMember(node.callee)) return [];
  const method = staticKey(node.callee) ?? "";
  const [first, second] = node.arguments;
  if (method === "stubGlobal") return [[stringValue(first), second]];
  if (!/^(?:assign|set|definePropert)/.test(method) || !mayBeGlobalObject(first, path, scopes)) return [];
  return node.arguments.flatMap((argument): ReturnType<typeof globalsSetBy> =>
    argument.type === "ObjectExpression"
      ? argument.properties.map((property) => [staticKey(property), (property as t.ObjectProperty).value])
      : [[stringValue(argument), undefined]],
  );
}

/** The name in `declare global { var name }`. */
export function globalDeclaredBy({ node, parent }: Path): string | undefined {
  if (node.type !== "VariableDeclarator" && node.type !== "TSDeclareFunction") return undefined;
  const owner = (node.type === "VariableDeclarator" ? parent?.parent : parent)?.parent?.node;
  const isAmbient = owner?.type === "TSModuleDeclaration" && owner.kind === "global";
  return isAmbient && node.id?.type === "Identifier" ? node.id.name : undefined;
}

/** A script that asks whether there is a `module` is meant for a page too. A shebang is meant for Node alone. */
export const isCommonJs = (text: string): boolean =>
  (/\b(?:require\(|exports\b)/.test(text) && !/\btypeof (?:module|exports)\b/.test(text)) ||
  text.startsWith("#!");

/** The variables that a statement declares, less those that only have a type. */
export function declaredBy(node: t.Node): t.Identifier[] {
  if (node.type === "VariableDeclaration")
    return node.declare ? [] : node.declarations.flatMap(({ id }) => (id.type === "Identifier" ? id : []));
  return node.type === "FunctionDeclaration" && node.id ? [node.id] : [];
}
