import type * as t from "@babel/types";
import type { Site } from "../syntax/site.js";
import { isOpenChain } from "../syntax/tree.js";
import type { Types } from "./job.js";

/** Turns a node into another in place, so that every path that leads to it stays right. */
export function become(node: t.Node, next: t.Node): void {
  const kept = /^(?:start|end|loc|range|\w+Comments)$/;
  for (const key of Object.keys(node)) if (!kept.test(key)) Reflect.deleteProperty(node, key);
  Object.assign(node, next);
}

export function methodOf(object: t.Node, name: string, types: Types): t.Expression {
  return isOpenChain(object)
    ? types.optionalMemberExpression(object as t.Expression, types.identifier(name), false, false)
    : types.memberExpression(object as t.Expression, types.identifier(name));
}

export function callMethod(object: t.Node, name: string, args: t.Expression[], types: Types): t.Expression {
  const callee = methodOf(object, name, types);
  return isOpenChain(object)
    ? types.optionalCallExpression(callee, args, false)
    : types.callExpression(callee, args);
}

/** A string, because an array or object here would be built at each call, and V8 rejects `f({ n: 1 }, { a } = b)`. */
export function siteLiteral(site: Site, types: Types): t.StringLiteral {
  return types.stringLiteral(JSON.stringify(site));
}
