import type * as t from "@babel/types";
import { isMember, staticKey, unwrap, type Call } from "../tree/tree.js";

/** Built-ins that only read or convert their arguments. `JSON.parse` throws and `Array.from` iterates, so they are absent. */
const CALLS = new RegExp(
  `^(?:${[
    "JSON\\.stringify",
    "Math\\.(?!sumPrecise)\\w+",
    "Object\\.(?:keys|values|entries|is|hasOwn|isFrozen|isSealed|getPrototypeOf|getOwnPropertyNames)",
    "Array\\.isArray",
    "Number\\.is\\w+",
    "(?:Date|performance)\\.now",
    "String|Number|Boolean|parseInt|parseFloat|isNaN|isFinite",
  ].join("|")})$`,
);
const CONSTRUCTORS = /^(?:Date|Error)$/;

export function isPureCall(node: Call | t.NewExpression, isDeclared: (name: string) => boolean): boolean {
  const callee = unwrap(node.callee);
  const root = isMember(callee) ? callee.object : callee;
  if (root.type !== "Identifier" || isDeclared(root.name)) return false;
  const name = isMember(callee) ? `${root.name}.${staticKey(callee) ?? ""}` : root.name;
  if (node.type === "NewExpression") return CONSTRUCTORS.test(name);
  if (name !== "JSON.stringify") return CALLS.test(name);
  // A replacer may be a function of the user's.
  const [value, replacer] = node.arguments;
  if (value?.type === "SpreadElement") return false;
  return !replacer || /Literal$|^ArrayExpression$/.test(replacer.type) || isUndefined(replacer);
}

function isUndefined(node: t.Node): boolean {
  return node.type === "Identifier" && node.name === "undefined";
}
