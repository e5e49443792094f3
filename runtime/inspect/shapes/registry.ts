import type { FieldRule, Shape } from "../../types.js";
import { isInHook } from "../core/hooks.js";
import { chainOf, functionNameOf, isNative, isObject } from "../core/reflect.js";
import { host } from "../../host/index.js";

/** `hide` is how a field, or a whole variant, is kept from view. */
export type Hiding = "skip" | "opaque" | "type";

export interface Rule extends FieldRule {
  hide?: Hiding;
}

/** A shape that has been checked, in the one form that the walker reads. */
export interface CheckedShape extends Omit<Shape, "fields" | "variants"> {
  fields: Map<string | symbol, Rule>;
  variants?: Map<string, CheckedShape>;
  hide?: Hiding;
  /** The name of the variant that a value is, and whether its shape gave it that. */
  variant?: string;
  isNamedVariant?: boolean;
}

const byPrototype = new Map<object, CheckedShape>();
const byPredicate = new Map<CallableFunction, CheckedShape>();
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

/** A shape takes the place of the one before, but what that hid stays hidden until it is named. */
function keepingHidden(old: CheckedShape | undefined, shape: CheckedShape): CheckedShape {
  if (!old) return shape;
  const next = {
    ...shape,
    fields: new Map([...[...old.fields].filter(([, rule]) => isHidden(rule)), ...shape.fields]),
  };
  for (const [name, variant] of old.variants ?? []) {
    if (!hides(variant)) continue;
    next.tag ??= old.tag;
    const own = next.variants?.get(name) ?? { fields: new Map(), hide: variant.hide };
    if (next.tag === old.tag) next.variants = new Map(next.variants).set(name, keepingHidden(variant, own));
    else next.fields = keepingHidden(variant, next).fields;
  }
  return next;
}

export function register(type: CallableFunction, shape: CheckedShape): void {
  const [shapes, key] = isClass(type)
    ? [byPrototype, type.prototype as object]
    : [byPredicate as Map<object, CheckedShape>, type];
  shapes.set(key, keepingHidden(shapes.get(key), shape));
}

const WHOLE = ["template", "compact", "pretty", "display", "forward", "use"] as const;

/** `over` wins, but a field that `base` hides stays hidden unless `over` has a rule for that very field. */
function merge(base: CheckedShape, over: CheckedShape): CheckedShape {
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
export function shapeOf(value: unknown): CheckedShape | undefined {
  if (!hasShapes() || host.isProxy(value)) return undefined;
  const prototypes = isObject(value) ? chainOf(Object.getPrototypeOf(value)).reverse() : [];
  const shapes = prototypes.flatMap((prototype) => byPrototype.get(prototype) ?? []);
  // A primitive in its own shape's hook is printed as it is. A predicate that prints is not asked again.
  if (!isMatching && (isObject(value) || !isInHook(value))) {
    isMatching = true;
    for (const [predicate, shape] of byPredicate) if (accepts(predicate, value)) shapes.push(shape);
    isMatching = false;
  }
  if (shapes.length === 0) return undefined;
  const shape = shapes.reduce(merge);
  if (shape.tag === undefined || !isObject(value)) return shape;
  const tag: unknown = Reflect.get(value, shape.tag);
  if (isObject(tag) || tag === undefined) return shape;
  const variant: CheckedShape = shape.variants?.get(String(tag)) ?? { fields: new Map() };
  // Leaving a skipped variant out of a list would shift the items after it, so its tag stands for it.
  const merged = merge(shape, variant.hide === "skip" ? { ...variant, name: String(tag) } : variant);
  merged.isNamedVariant = variant.name !== undefined;
  if (typeof variant.name === "string") merged.variant = variant.name;
  else if (!isHidden(merged.fields.get(shape.tag))) merged.variant = String(tag);
  return merged;
}

export function isHidden(rule: Rule | undefined): boolean {
  return rule !== undefined && (rule.hide !== undefined || rule.placeholder !== undefined);
}

export function hidesFields(shape: CheckedShape | undefined): boolean {
  return shape !== undefined && [...shape.fields.values()].some(isHidden);
}

function hides(shape: CheckedShape): boolean {
  return shape.hide !== undefined || hidesFields(shape) || [...(shape.variants?.values() ?? [])].some(hides);
}

/** The names of the fields that any shape hides. */
export function hiddenNames(shapes = [...byPrototype.values(), ...byPredicate.values()]): unknown[] {
  return shapes.flatMap(({ fields, variants }) => [
    ...[...fields].flatMap(([name, rule]) => (isHidden(rule) ? [name] : [])),
    ...hiddenNames([...(variants?.values() ?? [])]),
  ]);
}

/** Whether any shape at all hides anything. */
export function hidesAnything(): boolean {
  return [...byPrototype.values(), ...byPredicate.values()].some(hides);
}
