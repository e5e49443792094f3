import type * as t from "@babel/types";

function isPlain(node: t.Node): boolean {
  if (node.type === "MemberExpression") return !node.computed && isPlain(node.object);
  return /^(?:Identifier|ThisExpression|(?!Template)\w+Literal)$/.test(node.type);
}

/**
 * V8 rejects `f(["x"], [a] = b)` and `f(n += 1, [a] = b)` as syntax errors. Says whether an argument may need
 * parentheses to get past that: which earlier arguments set it off is not documented, so only plain ones are trusted.
 */
export function breaksV8(argument: t.Node, index: number, args: t.Node[]): boolean {
  const isDestructuring = argument.type === "AssignmentExpression" && argument.left.type.endsWith("Pattern");
  return isDestructuring && !args.slice(0, index).every(isPlain);
}
