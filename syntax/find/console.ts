import type * as t from "@babel/types";
import { search } from "../tree/search.js";
import { isMember, staticKey } from "../tree/tree.js";
import { classify, type Use } from "./classify.js";
import { FORMS } from "./names.js";
import { isGlobalObject } from "./foreign-globals.js";
import { isAssigned } from "./references.js";
import type { Scopes } from "./scopes.js";

/** The calls of the console's debugging methods, and `debugger`. Any other use of the console is the program's own. */
export function findConsoleUses(program: t.Program, text: string | undefined, scopes: Scopes): Use[] {
  const uses: Use[] = [];
  const replaced = new Set<string>();
  search(program, text, ["console", "debugger"], (path) => {
    const { node } = path;
    if (node.type === "DebuggerStatement") uses.push({ kind: "call", name: "debugger", path });
    if (!isMember(node)) return;
    const { object } = node;
    const name = `console.${staticKey(node)}`;
    const isConsole = isMember(object)
      ? staticKey(object) === "console" && isGlobalObject(object.object, path, scopes)
      : object.type === "Identifier" && object.name === "console" && !scopes.lookUp(path, "console");
    if (!isConsole || !FORMS.has(name)) return;
    if (isAssigned(path)) replaced.add(name);
    const use = classify(path, name, scopes);
    // `.catch(console.log)` is somebody's error handling, and stays.
    if (use?.kind === "call") uses.push(use);
  });
  return uses.filter(({ name }) => !replaced.has(name));
}
