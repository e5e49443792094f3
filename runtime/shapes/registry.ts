import type { FieldRule, Shape } from "../types.js";
import { isInHook } from "../values/hooks.js";
import { chainOf, functionNameOf, isNative, isObject } from "../values/reflect.js";
import { host } from "../host/index.js";

/** `hide` is how a field, or a whole variant, is kept from view. */
export type Hiding = "skip" | "opaque" | "type";

export interface Rule extends FieldRule {
  hide?: Hiding;
}

/** A shape that has been checked, in the one form that the walker reads. */
export interface Plan extends Omit<Shape, "fields" | "variants"> {
  fields: Map<string | symbol, Rule>;
  variants?: Map<string, Plan>;
  hide?: Hiding;
}

const byPrototype = new Map<object, Plan>();
const byPredicate = new Map<CallableFunction, Plan>();
let isMatching = false;

export function hasShapes(): boolean {
  return byPrototype.size + byPredicate.size > 0;
}

/** `function User() {}` and `function isUser() {}` differ only by convention. */
function isClass(type: CallableFunction): boolean {
  const prototype: unknown = type.prototype;
  if (!isObject(prototype)) return false;
  return (
    /^class\b/.test(Function.prototype.toString.call(type)) ||
    isNative(type) ||
    /^_*[A-Z]/.test(functionNameOf(type)) ||
    Reflect.ownKeys(prototype).length > 1
  );
}

export function register(type: CallableFunction, plan: Plan): void {
  if (isClass(type)) byPrototype.set(type.prototype, plan);
  else byPredicate.set(type, plan);
}

const WHOLE = ["template", "compact", "pretty", "display", "forward", "use"] as const;

/** `over` wins, but a field that `base` hides stays hidden unless `over` has a rule for that very field. */
function merge(base: Plan, over: Plan): Plan {
  const merged = { ...base };
  if (WHOLE.some((key) => over[key] !== undefined)) for (const key of WHOLE) merged[key] = undefined;
  return { ...merged, ...over, fields: new Map([...base.fields, ...over.fields]) };
}

function accepts(predicate: CallableFunction, value: unknown): boolean {
  try {
    return Boolean(predicate(value));
  } catch {
    // `(value) => value.kind === "click"` throws on `null`, which is a no.
    return false;
  }
}

/** Every shape that applies to a value, as one: base classes first, then predicates, then its variant. */
export function shapeOf(value: unknown): Plan | undefined {
  if (!hasShapes() || host.isProxy(value)) return undefined;
  const prototypes = isObject(value) ? chainOf(Object.getPrototypeOf(value)).reverse() : [];
  const plans = prototypes.flatMap((prototype) => byPrototype.get(prototype) ?? []);
  // A primitive in its own shape's hook is printed as it is. A predicate that prints is not asked again.
  if (!isMatching && (isObject(value) || !isInHook(value))) {
    isMatching = true;
    for (const [predicate, plan] of byPredicate) if (accepts(predicate, value)) plans.push(plan);
    isMatching = false;
  }
  if (plans.length === 0) return undefined;
  const plan = plans.reduce(merge);
  if (plan.tag === undefined || !isObject(value)) return plan;
  const tag: unknown = Reflect.get(value, plan.tag);
  const variant = isObject(tag) ? undefined : plan.variants?.get(String(tag));
  if (!variant) return plan;
  // Leaving a skipped variant out of a list would shift the items after it, so its tag stands for it.
  return merge(plan, variant.hide === "skip" ? { ...variant, name: String(tag) } : variant);
}

export function isHidden(rule: Rule | undefined): boolean {
  return rule !== undefined && (rule.hide !== undefined || rule.placeholder !== undefined);
}

export function hidesFields(plan: Plan | undefined): boolean {
  return plan !== undefined && [...plan.fields.values()].some(isHidden);
}

/** Whether any shape at all hides anything. */
export function hidesAnything(): boolean {
  const hides = (plan: Plan): boolean =>
    plan.hide !== undefined || hidesFields(plan) || [...(plan.variants?.values() ?? [])].some(hides);
  return [...byPrototype.values(), ...byPredicate.values()].some(hides);
}
