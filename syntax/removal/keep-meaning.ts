import type * as t from "@babel/types";
import {
  isCall,
  isMember,
  isOpenChain,
  isOptionalLink,
  unwrap,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import * as build from "../tree/build.js";
import { bindsThis } from "./effects.js";

/**
 * A call gives a plain value, but the expression that takes its place may be a reference, with a meaning of its
 * own there. Returns an expression that means in `slot` what the call did.
 */
export function keepMeaning(next: t.Node, slot: Path): t.Node {
  const { parent, key } = withWrappers(slot);
  const user = parent?.node;
  const isName = unwrap(next).type === "Identifier";
  const isCalled =
    (isCall(user) && key === "callee") ||
    (user?.type === "TaggedTemplateExpression" && key === "tag") ||
    user?.type === "Decorator";
  const isDeleted = user?.type === "UnaryExpression" && user.operator === "delete";
  const isReference = isDeleted
    ? isName || isMember(unwrap(next))
    : isCalled && (bindsThis(next) || (isName && isInWith(slot)));
  if (isReference) return build.sequence([build.number(0), next]);

  // `a?.b!.c` is one chain, and Babel's generator prints no parentheses to end it.
  const isAsserted = next.type === "TSNonNullExpression" || slot.parent?.node.type === "TSNonNullExpression";
  const isLinked = key === "object" || isCalled;
  if (isAsserted && isLinked && isOpenChain(next) && !isOptionalLink(user)) return build.parenthesized(next);
  return next;
}

function isInWith(slot: Path): boolean {
  for (let path: Path | undefined = slot; path; path = path.parent) {
    if (path.key === "body" && path.parent?.node.type === "WithStatement") return true;
  }
  return false;
}

/** With `dbg?.(a)` gone from `dbg?.(a).b`, the links after it are no longer in an optional chain. */
export function endOptionalChain(slot: Path): void {
  for (let path = slot; path.parent; path = path.parent) {
    const link = path.parent.node;
    if (link.type === "TSNonNullExpression") continue;
    const isLink = isOpenChain(link) && (path.key === "object" || path.key === "callee");
    if (!isLink || isOptionalLink(link)) return;
    Object.assign(link, { type: link.type.slice("Optional".length) });
  }
}
