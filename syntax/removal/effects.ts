import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { FORMS } from "../find/names.js";
import {
  isCall,
  isMember,
  isOpenChain,
  isWrapper,
  staticKey,
  unparenthesize,
  unwrap,
  type Call,
} from "../tree/tree.js";
import * as build from "../tree/build.js";
import { isPureCall } from "../find/pure-calls.js";
import { callIfFunction } from "./span-work.js";
import { callbackFor, withTypeArgument } from "./typed.js";

export interface EffectContext {
  /** The uses that are to go, by their node. */
  uses: Map<t.Node, Use>;
  /** Nodes that hold a use that is to stay. */
  pinned: Set<t.Node>;
  /** Whether a call that stands alone goes whole, effects too. */
  dropArgs: boolean;
  /** Whether an `await` that only loaded the package leaves one behind, as it must in a build. */
  keepsTurns: boolean;
  isTyped: boolean;
  isDeclared(name: string): boolean;
  isRestParameter(name: string): boolean;
  /** Whether reading a key may run a getter of this file that has an effect. With no key, whether reading any may. */
  runsGetter(key?: string): boolean;
  /** Whether a call such as `text.slice(0, 80)` only looks at a value. */
  isLook(call: t.Node): boolean;
  givesFunction(node: t.Node): boolean | undefined;
  /** Whether reading a variable is what makes the code run again, as it is in Svelte's `$:`. */
  isDependency?(name: string): boolean;
}

type Part = t.Node | null | undefined;

/** The parts of an expression that must still run when nobody needs its value, in order. Changes nothing. */
export function effectsOf(node: t.Node | null | undefined, around: EffectContext): t.Node[] {
  if (!node) return [];
  const of = (...nodes: (Part | Part[])[]): t.Node[] =>
    nodes.flat().flatMap((part) => effectsOf(part, around));
  const use = around.uses.get(node);
  if (use) {
    if (use.kind !== "call") return [];
    const { arguments: args } = node as Call;
    return [
      ...turnOf(use, around),
      ...(FORMS.get(use.name)?.value === "call" ? of(spanValue(args, around)) : of(args)),
    ];
  }
  if (around.pinned.has(node) && node.type !== "SpreadElement") return [node];
  if (isWrapper(node)) return of(node.expression);
  switch (node.type) {
    case "Identifier":
      return around.isDependency?.(node.name) ? [node] : [];
    case "PrivateName":
    case "ThisExpression":
    case "Super":
    case "MetaProperty":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return [];
    case "TemplateLiteral":
    case "SequenceExpression":
      return of(node.expressions);
    case "ArrayExpression":
      return of(node.elements);
    case "SpreadElement":
      // Spreading runs an iterator, and may use it up.
      return isPlainList(unwrap(node.argument), around) ? of(node.argument) : [build.array([node])];
    case "ObjectExpression":
      return node.properties.flatMap((property) =>
        property.type === "SpreadElement"
          ? around.runsGetter()
            ? [{ type: "ObjectExpression", properties: [property] } satisfies t.ObjectExpression]
            : of(property.argument)
          : of(property.computed ? property.key : null, "value" in property ? property.value : null),
      );
    case "UnaryExpression":
      return node.operator === "delete" || node.operator === "throw" ? [node] : of(node.argument);
    case "BinaryExpression":
      return node.operator === "|>" ? [node] : of(node.left, node.right);
    case "LogicalExpression": {
      const right = build.sequence(of(node.right));
      if (!right) return of(node.left);
      return [right === unparenthesize(node.right) ? node : build.logical(node.left, node.operator, right)];
    }
    case "ConditionalExpression":
      return branchEffects(node, around);
    case "MemberExpression":
    case "OptionalMemberExpression":
      if (around.runsGetter(staticKey(node))) return [node];
      return linkEffects(node, of(node.object), node.computed ? of(node.property) : []);
    case "CallExpression":
    case "OptionalCallExpression":
    case "NewExpression":
      if (!around.isDependency && around.isLook(node)) return [];
      return isPureCall(node, around.isDeclared) && !(readsEveryKey(node) && around.runsGetter())
        ? of(node.arguments)
        : [node];
    case "ClassExpression":
      return isInertClass(node, around) ? [] : [node];
    default:
      return node.type.endsWith("Literal") ? [] : [node];
  }
}

const readsEveryKey = ({ callee }: Call | t.NewExpression): boolean =>
  /^(?:stringify|values|entries)$/.test(staticKey(unwrap(callee)) ?? "");

function isPlainList(node: t.Node, around: EffectContext): boolean {
  if (node.type !== "Identifier") return node.type === "ArrayExpression";
  return node.name === "arguments" || around.isRestParameter(node.name);
}

/** What stands for the `await` in `(await import("dbg-scan")).dbg(x)`. */
function turnOf({ path: { node } }: Use, { keepsTurns }: EffectContext): t.Node[] {
  let callee = keepsTurns && isCall(node) ? unwrap(node.callee) : undefined;
  while (isMember(callee)) callee = unwrap(callee.object);
  return callee?.type === "AwaitExpression" ? [build.emptyAwait()] : [];
}

/** In `a?.[f()]`, `f` runs only if `a` is there, so the link stays whole. */
function linkEffects(link: t.Node, object: t.Node[], key: t.Node[]): t.Node[] {
  return key.length > 0 && isOpenChain(link) ? [link] : [...object, ...key];
}

function branchEffects(node: t.ConditionalExpression, around: EffectContext): t.Node[] {
  const consequent = build.sequence(effectsOf(node.consequent, around));
  const alternate = build.sequence(effectsOf(node.alternate, around));
  if (consequent && alternate) {
    const isWhole =
      consequent === unparenthesize(node.consequent) && alternate === unparenthesize(node.alternate);
    return [isWhole ? node : build.conditional(node.test, consequent, alternate)];
  }
  if (consequent) return [build.logical(node.test, "&&", consequent)];
  return alternate ? [build.logical(node.test, "||", alternate)] : effectsOf(node.test, around);
}

function isInertClass(node: t.ClassExpression, around: EffectContext): boolean {
  const runsCode = (part: t.Node): boolean =>
    part.type === "StaticBlock" ||
    ("decorators" in part && Boolean(part.decorators?.length)) ||
    ("params" in part && part.params.some(runsCode)) ||
    ("computed" in part && part.computed === true) ||
    ("static" in part && part.static === true && "value" in part && Boolean(part.value));
  return effectsOf(node.superClass, around).length === 0 && ![node, ...node.body.body].some(runsCode);
}

/** Whether using this as a callee would pass a `this` or make an `eval` direct. */
export function bindsThis(node: t.Node): boolean {
  const inner = unwrap(node);
  return isMember(inner) || (inner.type === "Identifier" && inner.name === "eval");
}

function spanValue(args: t.Node[], around: EffectContext): t.Node {
  const [name, work, ...extra] = (args.length === 1 ? [undefined, ...args] : args) as [
    Part,
    t.Node,
    ...t.Node[],
  ];
  const late = extra.flatMap((node) => effectsOf(node, around));
  const value = late.length > 0 ? build.member(build.array([work, ...late]), 0) : work;
  const isCalled = around.givesFunction(work);
  const result = isCalled
    ? callOf(value)
    : isCalled === undefined
      ? callIfFunction(value, around.isTyped)
      : value;
  return build.sequence([...effectsOf(name, around), result]);
}

function callOf(callee: t.Node): t.Node {
  const arrow = unparenthesize(callee);
  const isThunk =
    arrow.type === "ArrowFunctionExpression" &&
    !arrow.async &&
    arrow.params.length === 0 &&
    arrow.body.type !== "BlockStatement";
  return isThunk
    ? arrow.body
    : build.call(bindsThis(callee) ? build.sequence([build.number(0), callee]) : callee);
}

/** What stands for a use whose value is needed. It may hold further uses. Changes nothing. */
export function valueOf(use: Use, around: EffectContext): t.Node {
  const { kind, name, path } = use;
  if (kind !== "call" || !isCall(path.node)) return callbackFor(path, around.isTyped);
  return build.sequence([...turnOf(use, around), resultOf(name, path.node, around)]);
}

function resultOf(name: string, node: Call, around: EffectContext): t.Node {
  const args: t.Node[] = node.arguments;
  const effects = (nodes: t.Node[]): t.Node[] => nodes.flatMap((part) => effectsOf(part, around));
  const [first] = args;
  const last = args.at(-1);
  const rule = FORMS.get(name)?.value;
  if (rule === "none" || !first || !last) {
    const nothing = around.isDeclared("undefined") ? build.voidZero() : build.identifier("undefined");
    return build.sequence([...effects(args), nothing]);
  }
  if (rule === "call") return spanValue(args, around);
  if (rule === "first") {
    if (first.type === "SpreadElement") return build.member(build.array(args), 0);
    const late = effects(args.slice(1));
    return late.length > 0 ? build.member(build.array([first, ...late]), 0) : first;
  }
  // A spread may be empty, and then the value is that of an earlier argument.
  if (last.type === "SpreadElement") {
    const popped = build.call(build.member(build.array(args), "pop"));
    return around.isTyped ? { type: "TSNonNullExpression", expression: popped } : popped;
  }
  return build.sequence([...effects(args.slice(0, -1)), withTypeArgument(last, node)]);
}
