import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { GLOBAL_NAMES } from "../find/names.js";
import { quotesItself } from "./assertions.js";
import { isCall, isMember, staticKey, unwrap } from "../tree/tree.js";

/** Bundlers, frameworks' compilers and test runners look for calls of these, and need them just as they were written. */
const READ_BY_TOOLS =
  /^(?:require|URL|(?:Shared)?Worker|jest|vi|expect|withDefaults|define(?:Props|Emits|Model|Slots|Expose|Options)|useState|useReducer|\$(?:state|derived|props|bindable|effect|inspect|host))$/;

/** Whether a node is a call that a tool after us may rewrite or move, so that no probe may go round it or inside it. */
export function isReadByTools(node: t.Node, uses?: Map<t.Node, Use>): boolean {
  if (node.type === "ImportExpression" || quotesItself(node)) return true;
  if (!isCall(node) && node.type !== "NewExpression") return false;
  let root = unwrap(node.callee);
  // `vi.waitFor` only runs its callback.
  if (/^wait(?:For|Until)$/.test(staticKey(root) ?? "")) return false;
  while (isMember(root)) root = unwrap(root.object);
  // Under `--trace`, an undeclared `dbg` is left for the project's own plugin.
  if (root.type === "Identifier")
    return READ_BY_TOOLS.test(root.name) || (GLOBAL_NAMES.has(root.name) && !uses?.has(node));
  return root.type === "Import" || root.type === "MetaProperty" || unwrap(node.callee).type === "Super";
}

/** A runner reads `expect(x)` only to find the matcher after it, so its argument may have probes. */
export function isExpectation(node: t.Node): boolean {
  const callee = isCall(node) ? unwrap(node.callee) : undefined;
  const root = isMember(callee) && staticKey(callee) === "soft" ? callee.object : callee;
  return root?.type === "Identifier" && root.name === "expect";
}
