import type * as t from "@babel/types";
import type { Findings, Use } from "../find/find-uses.js";
import { isReference } from "../find/references.js";
import type { Binding } from "../find/scopes.js";
import { search } from "../tree/search.js";
import { isCall, isFunction, rootPath, statementsOf, walk, type Path } from "../tree/tree.js";
import { functionReturning, onlyPrinted } from "./idle-callbacks.js";

// What a removal leaves that is right, but that the user may not want.

export type Residue = [kind: "emptied" | "callback" | "unused" | "await", node: t.Node];

const EMPTIABLE = /^(?:(?:If|For|ForIn|ForOf|While|DoWhile|Try)Statement|CatchClause|StaticBlock)$/;

function functionAround(from: Path): Path | undefined {
  let path = from.parent;
  while (path && !isFunction(path.node)) path = path.parent;
  return path;
}

function awaits(fn: t.Node): boolean {
  let found = false;
  walk(rootPath(fn), ({ node }) => {
    found ||= node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await);
    return !found && (node === fn || !isFunction(node));
  });
  return found;
}

function isNameUse(path: Path): boolean {
  return path.node.type === "Identifier"
    ? isReference(path)
    : path.node.type === "JSXIdentifier" && path.key !== "property";
}

/** The statement that may go with a use: its own, and each `if` round that. */
function statementOf(from: Path): Path {
  let path = from;
  while (path.parent && !statementsOf(path.parent.node)) path = path.parent;
  const outer = path.parent?.parent;
  return outer?.node.type === "IfStatement" ? statementOf(outer) : path;
}

/** `x = dbg(total, "total")` gives its label, and `{dbg("here")}` renders it. Both are likely slips, which a removal keeps. */
export function givesMessage({ path: { node, parent, key } }: Use): boolean {
  if (!isCall(node) || node.arguments.at(-1)?.type !== "StringLiteral") return false;
  const isChild = parent?.node.type === "JSXExpressionContainer" && parent.key === "children";
  return isChild || (node.arguments.length > 1 && /^(?:init|argument|arguments|value)$/.test(key));
}

/** Looks at a tree before `going` is removed from it, and gives the function that looks again afterwards. */
export function watchResidue(
  { program, scopes, imports }: Findings,
  going: Use[],
  text: string,
): () => Residue[] {
  const read = new Map<Binding, string>();
  const places = [...going.map(({ path }) => path), ...[...imports.keys()].map(({ path }) => path)];
  const ours = new Set([...imports.keys()].map(({ local }) => local as t.Node));
  const seen = new Set<t.Node>();
  for (const statement of going.map(({ path }) => statementOf(path))) {
    walk(statement, (path) => {
      if (seen.has(path.node)) return false;
      seen.add(path.node);
      const { name } = path.node as t.Identifier;
      const binding = isNameUse(path) ? scopes.lookUp(path, name) : undefined;
      if (
        binding &&
        !binding.isAmbient &&
        !binding.declarations.some((id) => ours.has(id) || id === path.node)
      )
        read.set(binding, name);
      return true;
    });
  }
  const waiting = [...new Set(places.flatMap((path) => functionAround(path)?.node ?? []))].filter(awaits);
  const printers = new Map(going.flatMap((use) => functionReturning(use) ?? []).map((fn) => [fn.node, fn]));

  return () => {
    const residue: Residue[] = [];
    const alive = new Set<t.Node>();
    if (read.size > 0) {
      search(program, text, [...new Set(read.values())], (path) => {
        const { name } = path.node as t.Identifier;
        const binding =
          isNameUse(path) || path.key === "id" || path.key === "local"
            ? scopes.lookUp(path, name)
            : undefined;
        if (!binding || !read.has(binding)) return;
        const isExported = [path.parent?.parent, path.parent?.parent?.parent].some((above) =>
          above?.node.type.startsWith("Export"),
        );
        if (!binding.declarations.includes(path.node)) return void (isNameUse(path) && read.delete(binding));
        if (isExported && !binding.isParameter) read.delete(binding);
        else alive.add(path.node);
      });
    }
    for (const { declarations } of read.keys())
      if (alive.has(declarations[0] as t.Node)) residue.push(["unused", declarations[0] as t.Node]);
    const checked = new Set<t.Node>();
    for (const from of places) {
      for (let path = from; path.parent && !checked.has(path.node); path = path.parent) {
        checked.add(path.node);
        const owner = path.parent.node;
        const branch = (owner as unknown as Record<string, t.Node | undefined>)[path.key];
        const isEmpty = branch?.type === "BlockStatement" && branch.body.length === 0;
        if (isEmpty && (isFunction(owner) || EMPTIABLE.test(owner.type))) residue.push(["emptied", owner]);
      }
    }
    for (const fn of printers.values()) if (onlyPrinted(fn, scopes)) residue.push(["callback", fn.node]);
    for (const fn of waiting) if (!awaits(fn)) residue.push(["await", fn]);
    return residue;
  };
}
