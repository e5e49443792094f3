import type * as t from "@babel/types";
import * as build from "../tree/build.js";
import { isMember, staticKey, unwrap, type Call, type Path } from "../tree/tree.js";

// What stands for a call must also satisfy the type checker that the call did.

/** These call a function with nothing, so one that needs an argument is a type error there. */
const PASSES_NOTHING = /^(?:finally|set(?:Timeout|Interval|Immediate)|queueMicrotask|nextTick|use\w*Effect)$/;
/** These are known to pass an argument, whose type the arrow's parameter then takes. */
const PASSES_ONE =
  /^(?:then|catch|tap|subscribe|on|once|addEventListener|(?:flatM|m)ap|forEach|filter|find\w*|some|every)$/;

/** What takes the place of a form that was passed as a callback. */
export function callbackFor({ node, parent }: Path, isTyped: boolean): t.Node {
  const user = parent?.node;
  const callee = user && "callee" in user ? unwrap(user.callee) : undefined;
  const name = (isMember(callee) ? staticKey(callee) : (callee as t.Identifier | undefined)?.name) ?? "";
  const args: t.Node[] = callee ? (user as Call).arguments : [];
  const hasExtras = args.length > (/^set(?:Timeout|Interval)$/.test(name) || name.startsWith("use") ? 2 : 1);
  if (PASSES_NOTHING.test(name) && args[0] === node && !hasExtras) return build.arrow([], build.block());
  const arrow = build.arrow(["x"], build.identifier("x"));
  const tag = parent?.parent?.parent?.node as t.JSXOpeningElement | undefined;
  const isDomHandler =
    tag?.type === "JSXOpeningElement" && tag.name.type === "JSXIdentifier" && /^[a-z]/.test(tag.name.name);
  if (isTyped && !PASSES_ONE.test(name) && !isDomHandler) {
    const typeAnnotation = { type: "TSTypeAnnotation", typeAnnotation: { type: "TSAnyKeyword" } };
    Object.assign(arrow.params[0] as t.Identifier, { optional: true, typeAnnotation });
  }
  return arrow;
}

/** `dbg<string[]>([])` is `[] as string[]`. A name of a plain type needs no cast. */
export function withTypeArgument(value: t.Node, call: Call): t.Node {
  const given = call.typeParameters ?? call.typeArguments;
  const type = given?.type === "TSTypeParameterInstantiation" ? given.params[0] : undefined;
  if (!type) return value;
  const isName = value.type === "Identifier" || isMember(value);
  const isPlain = /^TS(?:Number|String|Boolean|BigInt)Keyword$/.test(type.type);
  const widens = /^TS(?:UnionType|AnyKeyword|UnknownKeyword)$/.test(type.type);
  const hasItsType = value.type === "TSAsExpression" || isPlain || (isName && !widens);
  return hasItsType
    ? value
    : { type: "TSAsExpression", expression: value as t.Expression, typeAnnotation: type };
}
