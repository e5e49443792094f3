import type * as t from "@babel/types";
import { isCall, isMember, staticKey, unwrap, withWrappers, type Path } from "../tree/tree.js";
import { isReadByTools } from "./compile-time.js";

// Which functions a wide place takes.

const RUNS_AT_ONCE =
  /^(?:map|flatMap|filter|forEach|reduce(?:Right)?|some|every|find(?:Last)?(?:Index)?|sort|toSorted|replace(?:All)?)$/;
const TEST_API =
  /^(?:[fx]?describe|[fx]?it|test|suite|context|specify|(?:before|after)(?:Each|All)?|assert|t)$/;

/** `test` for `test.each(cases)`. */
function rootOf(callee: t.Node): string {
  let node = unwrap(callee);
  while (isMember(node) || isCall(node) || node.type === "TaggedTemplateExpression")
    node = unwrap(isMember(node) ? node.object : isCall(node) ? node.callee : node.tag);
  return node.type === "Identifier" ? node.name : "";
}

/** Whether a function with no name is only a part of the code round it, or is the body of a test. */
export function isInline(fn: Path<t.Function>): boolean {
  const { parent, key } = withWrappers(fn);
  const call = parent?.node;
  if (!call || !("callee" in call)) return isMember(call) && staticKey(call) !== "bind";
  if (key === "callee") return !fn.node.async;
  const root = rootOf(call.callee);
  if (call.type === "NewExpression") return root === "Promise";
  return TEST_API.test(root) || (!fn.node.async && RUNS_AT_ONCE.test(staticKey(unwrap(call.callee)) ?? ""));
}

/** Whether a node is a call whose first argument is `exports`. */
export function takesExports(node: t.Node | undefined): boolean {
  const [target] = isCall(node) ? node.arguments : [];
  return target?.type === "Identifier" && target.name === "exports";
}

/** Node finds a CommonJS file's exports by the exact text of such a call. */
const definesExport = (node: t.Node): boolean =>
  isCall(node) && staticKey(node.callee) === "defineProperty" && takesExports(node);

/** Whether a function is in a call that must stay as it was written. */
export function isOffLimits({ parent }: Path): boolean {
  for (let path = parent; path; path = path.parent)
    if (isReadByTools(path.node) || definesExport(path.node)) return true;
  return false;
}
