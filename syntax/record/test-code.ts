import type * as t from "@babel/types";
import { isCall, isMember, staticKey, unwrap, withWrappers, type Path } from "../tree/tree.js";

// Recognises the calls of test runners and of assertion libraries, by their usual names.

const TEST = /^(?:[fx]?it|test|specify|(?:before|after)(?:Each|All)?|t\.(?:test|before\w*|after\w*))(?:\.|$)/;
const SUITE = /^(?:[fx]?describe|suite|context|assert|t)(?:\.|$)/;
const COMPARISON = "(?:not)?(?:deep)?(?:strict)?equals?|ok|same|match|throws|rejects";
const ASSERTION = new RegExp(
  `^(?:expect\\d?|assert|strict|t\\.assert|(?:t\\.)?(?:${COMPARISON}))(?:\\.|$)`,
  "i",
);

/** `test.each` for `test.each(cases)("name", body)`. */
export function namesAlong(expression: t.Node): string {
  const names: (string | undefined)[] = [];
  let node = unwrap(expression);
  while (isMember(node) || isCall(node) || node.type === "TaggedTemplateExpression") {
    if (isMember(node)) names.unshift(staticKey(node));
    node = unwrap(isMember(node) ? node.object : isCall(node) ? node.callee : node.tag);
  }
  return node.type === "Identifier" ? [node.name, ...names].join(".") : "";
}

/** Whether an expression defines tests, or asserts something. */
export function isTestApi(node: t.Node): boolean {
  const names = namesAlong(node);
  return isCall(unwrap(node)) && (TEST.test(names) || ASSERTION.test(names));
}

/** Whether a callee takes functions that are only a part of a test or of a suite. */
export const takesTestCode = (callee: t.Node): boolean =>
  TEST.test(namesAlong(callee)) || SUITE.test(namesAlong(callee));

export function isTestBody(fn: Path): boolean {
  const { parent, key } = withWrappers(fn);
  return key === "arguments" && isCall(parent?.node) && TEST.test(namesAlong(parent.node.callee));
}

/** For a statement that asserts something, the assertion. */
export function assertionIn(statement: t.Node): t.Node | undefined {
  if (statement.type !== "ExpressionStatement") return undefined;
  const whole = unwrap(statement.expression);
  const node = whole.type === "AwaitExpression" ? unwrap(whole.argument) : whole;
  return (isCall(node) || isMember(node)) && ASSERTION.test(namesAlong(node)) ? node : undefined;
}

/** Whether an expression asserts something. Outside a test's file, only the names `assert` and `expect` say so. */
export function isAssertion(node: t.Node, isStrict = false): boolean {
  const names = isCall(node) || isMember(node) ? namesAlong(node) : "";
  return isStrict
    ? /^(?:assert|expect)(?:\.|$)/.test(names)
    : ASSERTION.test(names) && (isCall(node) || names.startsWith("expect"));
}
