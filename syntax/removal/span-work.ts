import type * as t from "@babel/types";
import { isReassigned } from "../find/references.js";
import type { Scopes } from "../find/scopes.js";
import * as build from "../tree/build.js";
import { isCall, isFunction, isMember, statementsOf, staticKey, unwrap, type Path } from "../tree/tree.js";

// A span calls its work if that is a function, and otherwise hands it back. What is left of it must do the same.

const HOST_OBJECTS = /^(?:globalThis|global|window|self|document|navigator|process)$/;

/** What a name was declared as, with the place where that was written. */
interface Meaning {
  value: t.Node | undefined;
  at: Path;
}

/** Gives nothing for an undeclared name, and no `value` for one that may come to stand for something else. */
function meaningOf(name: string, from: Path, scopes: Scopes): Meaning | undefined {
  const binding = scopes.lookUp(from, name);
  if (!binding) return undefined;
  const { scope, declarations } = binding;
  let at = from;
  while (at.parent && at.parent.node !== scope) at = at.parent;
  for (const statement of declarations.length === 1 ? (statementsOf(scope) ?? []) : []) {
    const node =
      (statement.type.startsWith("Export") && "declaration" in statement && statement.declaration) ||
      statement;
    const parts = node.type === "VariableDeclaration" && node.kind === "const" ? node.declarations : [node];
    const own = parts.find((part) => "id" in part && part.id === declarations[0]);
    if (own?.type === "VariableDeclarator") return { value: own.init ?? undefined, at };
    if (own && !isReassigned(name, binding)) return { value: own, at };
  }
  return { value: undefined, at };
}

/** Whether an expression gives a function, as far as the file tells. A global of the program's own is taken for one. */
export function givesFunction(
  written: t.Node,
  path: Path,
  scopes: Scopes,
  isNamed = false,
): boolean | undefined {
  const node = unwrap(written);
  if (isFunction(node)) return true;
  if (node.type === "Identifier") {
    const meaning = meaningOf(node.name, path, scopes);
    if (!meaning) return isNamed ? undefined : node.name !== "undefined";
    return meaning.value && !isNamed ? givesFunction(meaning.value, meaning.at, scopes, true) : undefined;
  }
  if (isMember(node) && node.object.type === "Identifier" && !HOST_OBJECTS.test(node.object.name))
    return (!isNamed && !scopes.lookUp(path, node.object.name)) || undefined;
  if (/Literal$|^(?:Import|Object|Array)Expression$/.test(node.type)) return false;
  if (isCall(node) && isMember(unwrap(node.callee)) && staticKey(unwrap(node.callee)) === "bind") return true;
  return givesPromise(node, path, scopes) ? false : undefined;
}

function givesPromise(node: t.Node, path: Path, scopes: Scopes): boolean {
  const isGlobal = (part: t.Node, name: string): boolean =>
    part.type === "Identifier" && part.name === name && !scopes.lookUp(path, name);
  if (node.type === "NewExpression") return isGlobal(node.callee, "Promise");
  if (!isCall(node)) return false;
  const callee = unwrap(node.callee);
  if (isMember(callee))
    return /^(?:then|catch|finally)$/.test(staticKey(callee) ?? "") || isGlobal(callee.object, "Promise");
  const called = (callee.type === "Identifier" && meaningOf(callee.name, path, scopes)?.value) || callee;
  return (
    callee.type === "Import" || isGlobal(callee, "fetch") || (isFunction(called) && called.async === true)
  );
}

/** `typeof work === "function" ? work() : work`, with `work` evaluated once. */
export function callIfFunction(work: t.Node, isTyped: boolean): t.Node {
  const name = work.type === "Identifier" ? work.name : "work";
  const read = (): t.Identifier => build.identifier(name);
  const test = build.hasType(name, "function");
  // Where it is a promise, TypeScript knows that the call cannot happen, and refuses it.
  const call = build.call(
    isTyped
      ? { type: "TSAsExpression", expression: read(), typeAnnotation: { type: "TSAnyKeyword" } }
      : read(),
  );
  if (work.type === "Identifier") return build.conditional(test, call, work);
  return build.call(build.arrow([name], build.conditional(test, call, read())), work);
}
