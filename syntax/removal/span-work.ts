import type * as t from "@babel/types";
import type { Scopes } from "../find/scopes.js";
import * as build from "../tree/build.js";
import { isCall, isFunction, isMember, statementsOf, staticKey, unwrap, type Path } from "../tree/tree.js";

// A span calls its work if that is a function, and otherwise hands it back. What is left of it must do the same.

const HOST_OBJECTS = /^(?:globalThis|global|window|self|document|navigator|process)$/;

/** The function or the constant's value that a name stands for. `null` if it is declared in some other way. */
function meaningOf(name: string, path: Path, scopes: Scopes): t.Node | null | undefined {
  const binding = scopes.lookUp(path, name);
  if (!binding) return undefined;
  const { scope, declarations } = binding;
  for (const statement of statementsOf(isFunction(scope) ? scope.body : scope) ?? []) {
    const node =
      (statement.type.startsWith("Export") && "declaration" in statement && statement.declaration) ||
      statement;
    const parts = node.type === "VariableDeclaration" && node.kind === "const" ? node.declarations : [node];
    const own =
      declarations.length === 1 && parts.find((part) => "id" in part && part.id === declarations[0]);
    if (own) return own.type === "VariableDeclarator" ? (own.init ?? null) : own;
  }
  return null;
}

/** Whether an expression gives a function, as far as the file tells. A global of the program's own is taken for one. */
export function givesFunction(written: t.Node, path: Path, scopes: Scopes, depth = 0): boolean | undefined {
  const node = unwrap(written);
  const meaning = (part: t.Node): t.Node | null | undefined =>
    part.type === "Identifier" ? meaningOf(part.name, path, scopes) : null;
  const isGlobal = (part: t.Node, name: string): boolean =>
    part.type === "Identifier" && part.name === name && meaning(part) === undefined;
  if (isFunction(node)) return true;
  if (node.type === "Identifier") {
    const value = meaning(node);
    if (value === undefined) return node.name !== "undefined";
    // Names in a constant's value belong to the place where it was declared, which is this one unless they are declared twice.
    return value && depth === 0 ? givesFunction(value, path, scopes, 1) : undefined;
  }
  if (isMember(node) && node.object.type === "Identifier" && !HOST_OBJECTS.test(node.object.name))
    return meaning(node.object) === undefined || undefined;
  if (/Literal$|^(?:Import|Object|Array)Expression$/.test(node.type)) return false;
  if (node.type === "NewExpression") return isGlobal(node.callee, "Promise") ? false : undefined;
  if (!isCall(node)) return undefined;
  const callee = unwrap(node.callee);
  if (isMember(callee)) {
    const key = staticKey(callee) ?? "";
    return key === "bind"
      ? true
      : /^(?:then|catch|finally)$/.test(key) || isGlobal(callee.object, "Promise")
        ? false
        : undefined;
  }
  const called = meaning(callee) ?? callee;
  return callee.type === "Import" || isGlobal(callee, "fetch") || (isFunction(called) && called.async)
    ? false
    : undefined;
}

/** `typeof work === "function" ? work() : work`, with `work` evaluated once. */
export function callIfFunction(work: t.Node, isTyped: boolean): t.Node {
  const name = work.type === "Identifier" ? work.name : "work";
  const read = (): t.Identifier => build.identifier(name);
  const type: t.Expression = { type: "UnaryExpression", operator: "typeof", prefix: true, argument: read() };
  const test: t.Expression = {
    type: "BinaryExpression",
    operator: "===",
    left: type,
    right: build.string("function"),
  };
  // Where it is a promise, TypeScript knows that the call cannot happen, and refuses it.
  const call = build.call(
    isTyped
      ? { type: "TSAsExpression", expression: read(), typeAnnotation: { type: "TSAnyKeyword" } }
      : read(),
  );
  if (work.type === "Identifier") return build.conditional(test, call, work);
  return build.call(build.arrow([name], build.conditional(test, call, read())), work);
}
