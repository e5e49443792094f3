import type * as t from "@babel/types";
import type { Match } from "../../probes/compiled.js";
import type { CallSite } from "../../sites/site.js";
import { isMember, rangeOf, staticKey, unwrap, withWrappers, type Path } from "../../tree/tree.js";
import { isReadByTools } from "../compile-time.js";
import { tell, type Plan } from "../plan.js";
import { mayBeQuoted } from "../quoting.js";

// A call of a mock is a row. After each call that may be one, the recorder is shown the callee, and asks the mock what it was given.

/** A mock is seldom called by one of these names, and a built-in very often. */
const OF_BUILT_INS =
  /^(?:push|unshift|pop|shift|splice|sort|reverse|forEach|add|set|delete|clear|call|apply|then|catch)$/;

/** `["this", "mailer", "send"]`, for a callee that is a variable with names after it. */
function namesOf(given: t.Node): string[] | undefined {
  const node = unwrap(given);
  if (!isMember(node))
    return node.type === "Identifier" ? [node.name] : node.type === "ThisExpression" ? ["this"] : undefined;
  const [before, key] = [namesOf(node.object), staticKey(node)];
  return before && key && key[0] !== "#" ? [...before, key] : undefined;
}

/** Whether a call is of a plain name, or is a statement that calls a method. */
export function mayCallMock(call: Path): boolean {
  const names = namesOf((call.node as t.CallExpression).callee);
  if (!names || isReadByTools(call.node) || mayBeQuoted(call)) return false;
  const isStatement = withWrappers(call).parent?.node.type === "ExpressionStatement";
  return (
    names.length === 1 || (isStatement && names.length <= 3 && !OF_BUILT_INS.test(names.at(-1) as string))
  );
}

/** Plans the calls whose callee a function was handed: as a parameter, or as a field of a field of `this`. Gives their sites. */
export function planMockCalls(
  calls: Path[],
  recorder: string,
  plan: Plan,
  { lineOf, source }: Match,
): CallSite[] {
  const sites: CallSite[] = [];
  for (const call of calls) {
    const [root = "", ...keys] = namesOf((call.node as t.CallExpression).callee) ?? [];
    if (root === "this" ? keys.length < 2 : !plan.scopes.lookUp(call, root)?.isParameter) continue;
    const line = lineOf ? lineOf(call.node) : source.lines.positionOf(rangeOf(call.node).start).line;
    plan.probe(call).after.push(tell(recorder, "called", root, sites.push([line ?? 0, root, ...keys]) - 1));
  }
  return sites;
}
