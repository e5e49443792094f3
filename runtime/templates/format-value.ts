import type { Spec } from "../../syntax/sites/template-grammar.js";
import { currentData } from "../known/index.js";
import { renderJson } from "../render/json.js";
import { pad } from "../render/pad.js";
import { displayShaped } from "../shapes/describe-shaped.js";
import { hidesFields, shapeOf } from "../shapes/registry.js";
import { failure, isInHook, runHook } from "../values/hooks.js";
import { chainOf, dataOf, findProperty, isNative, isObject } from "../values/reflect.js";
import { clip } from "../values/scalars.js";
import { forJson, type Walk } from "../values/walk.js";
import { formatNumber } from "./numbers.js";

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

function identityOf(value: object): string {
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return `#${identities.get(value)}`;
}

/** What a `toString` of the object's own says. Those of Object, Array and Function do not count. */
function ownString(value: object, walk: Walk): string | undefined {
  const owner = chainOf(value).find((link) => Object.hasOwn(link, "toString"));
  const method = owner && dataOf(owner, "toString");
  if (!owner || typeof method !== "function" || isInHook(value)) return undefined;
  const isGeneric =
    !Object.getPrototypeOf(owner) || typeof value === "function" || Object.hasOwn(owner, "join");
  if (isNative(method)) {
    if (isGeneric) return undefined;
    // The engine's own methods for regular expressions and errors would run getters.
    const hasGetter = ["source", "name", "message"].some((key) => findProperty(value, key)?.get);
    if (hasGetter) return walk.describe(value).text;
  }
  return runHook(value, () => String(method.call(value)));
}

function display(given: unknown, isIndented: boolean, walk: Walk): string {
  const value = isObject(given) ? (currentData(given) ?? given) : given;
  const shape = shapeOf(value);
  // A class's own `toString` knows nothing of the fields that its shape hides.
  const mayConvert = isObject(value) && !shape?.use && !hidesFields(shape);
  const text =
    (shape && displayShaped(value, shape, walk)) ?? (mayConvert ? ownString(value, walk) : undefined);
  if (text !== undefined) return text;
  if (typeof value === "string") return clip(value, walk).join("");
  if (!isObject(value)) return String(value);
  const description = forJson(walk, isIndented).describe(value);
  return typeof value === "function"
    ? description.text
    : renderJson(description, isIndented ? "indented" : "compact");
}

function debug(value: unknown, { type, alternate }: Spec, walk: Walk): string {
  const radix = /[xX]/.test(type) ? 16 : type === "o" ? 8 : type === "b" ? 2 : walk.radix;
  const isBroken = alternate && type.endsWith("?");
  const upperCase = type.startsWith("X") || walk.upperCase;
  const layout = isBroken ? "pretty" : "compact";
  const inner: Walk = { ...walk, radix, upperCase, layout, dump: false, types: false };
  return inner.render(inner.describe(value), isBroken ? 0 : Infinity);
}

function unpadded(value: unknown, spec: Spec, walk: Walk): string {
  const { type, precision } = spec;
  if (type === "p" && isObject(value)) return identityOf(value);
  const isNumber = typeof value === "number" || typeof value === "bigint";
  if (isNumber && /^[xXobeE]?$/.test(type)) return formatNumber(value, spec);
  if (typeof value === "number" && type === "?" && (precision !== undefined || spec.plus || spec.zero)) {
    return formatNumber(value, spec);
  }
  if (type) return debug(value, spec, walk);
  const text = display(value, spec.alternate, walk);
  return precision === undefined ? text : [...text.slice(0, precision * 2)].slice(0, precision).join("");
}

export function formatValue(this: Walk, value: unknown, spec: Spec): string {
  try {
    return pad(unpadded(value, spec, this), spec, typeof value === "number" || typeof value === "bigint");
  } catch (error) {
    return failure(error).text;
  }
}
