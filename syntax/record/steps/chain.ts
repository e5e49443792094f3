import type * as t from "@babel/types";
import { isCall, isMember, isOpenChain, unwrap, type Call, type Member } from "../../tree/tree.js";

export type Link = Call | Member | t.TSNonNullExpression;

/** A chain, cut wherever its value so far can pass through a function with no change of meaning. */
export interface Chain {
  root: t.Node;
  /** Whether the root must stay attached to the first link, as `f` does in `f(x)`. */
  isRootJoined: boolean;
  segments: Link[][];
}

export function baseKey(link: Link): "callee" | "object" | "expression" {
  return isCall(link) ? "callee" : isMember(link) ? "object" : "expression";
}

export function baseOf(link: Link): t.Node {
  return isCall(link) ? link.callee : isMember(link) ? link.object : link.expression;
}

/** Whether a call of this would get a `this`, be a direct `eval`, or not be an expression at all. */
function needsItsCall(node: t.Node): boolean {
  const inner = unwrap(node);
  return isMember(inner) || inner.type === "Identifier" || inner.type === "Import";
}

export function chainOf(node: t.Node, isAtom: (node: t.Node) => boolean): Chain | undefined {
  const links: Link[] = [];
  let root = node;
  while ((isCall(root) || isMember(root) || root.type === "TSNonNullExpression") && !isAtom(root)) {
    // In `(a?.b).c` the inner chain has ended, whether or not the tree has a node for the parentheses.
    const outer = links.find((link) => link.type !== "TSNonNullExpression");
    if (outer && !isOpenChain(outer) && isOpenChain(root)) break;
    links.unshift(root);
    root = baseOf(root);
  }
  if (links.length === 0) return undefined;

  const segments: Link[][] = [];
  let isRootJoined = false;
  /** After `f?.()` nothing tells a short circuit from a result, so the chain stays whole up to its next `?.`. */
  let mayHaveStopped = false;
  for (const [index, link] of links.entries()) {
    const next = links.slice(index).find((other) => other.type !== "TSNonNullExpression");
    const base = baseOf(link);
    const isOptionalRead = isMember(link) && link.optional === true;
    const isJoined =
      base.type === "Super" ||
      (isCall(next) && needsItsCall(base)) ||
      (index > 0 && link.type === "TSNonNullExpression") ||
      (mayHaveStopped && !isOptionalRead);
    if (index === 0) isRootJoined = isJoined;
    const open = segments.at(-1);
    const followsAssertion = !isOptionalRead && open?.every(({ type }) => type === "TSNonNullExpression");
    if (open && (isJoined || followsAssertion)) open.push(link);
    else segments.push([link]);
    if (isOptionalRead) mayHaveStopped = false;
    else if (isCall(link) && link.optional) mayHaveStopped = true;
  }
  return { root, isRootJoined, segments };
}
