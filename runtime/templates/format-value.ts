import type { Spec } from "../../syntax/template-grammar.js";
import { renderDense } from "../render/dense.js";
import { renderJson } from "../render/json.js";
import { displayShaped } from "../shapes/describe-shaped.js";
import { hidesFields, shapeOf } from "../shapes/registry.js";
import { describe } from "../values/describe.js";
import { failure, isInHook, runHook } from "../values/hooks.js";
import { chainOf, dataOf, findProperty, isNative, isObject, targetOf } from "../values/reflect.js";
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
    if (hasGetter) return describe(value, walk).text;
  }
  return runHook(value, () => String(method.call(value)));
}

function display(given: unknown, isIndented: boolean, walk: Walk): string {
  const value = isObject(given) ? (targetOf(given) ?? given) : given;
  const shape = shapeOf(value);
  // A class's own `toString` knows nothing of the fields that its shape hides.
  const mayConvert = isObject(value) && !shape?.use && !hidesFields(shape);
  const text =
    (shape && displayShaped(value, shape, walk)) ?? (mayConvert ? ownString(value, walk) : undefined);
  if (text !== undefined) return text;
  if (typeof value === "string") return clip(value, walk).join("");
  if (!isObject(value)) return String(value);
  const description = describe(value, forJson(walk, isIndented));
  return typeof value === "function" ? description.text : renderJson(description, isIndented);
}

function debug(value: unknown, { type, alternate }: Spec, walk: Walk): string {
  const radix = /[xX]/.test(type) ? 16 : type === "o" ? 8 : type === "b" ? 2 : walk.radix;
  const isBroken = alternate && type.endsWith("?");
  const upperCase = type.startsWith("X") || walk.upperCase;
  const layout = isBroken ? "pretty" : "compact";
  return renderDense(describe(value, { ...walk, radix, upperCase, layout, dump: false }), {
    width: isBroken ? 0 : Infinity,
  });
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

/** As in Rust, width counts characters, and numbers go to the right unless told otherwise. */
export function pad(text: string, { width, fill, align }: Spec, isNumber = false): string {
  const room = text.length >= width * 2 ? 0 : Math.max(0, width - [...text].length);
  const side = align ?? (isNumber ? ">" : "<");
  const left = side === ">" ? room : side === "^" ? Math.floor(room / 2) : 0;
  return fill.repeat(left) + text + fill.repeat(room - left);
}

export function formatValue(value: unknown, spec: Spec, walk: Walk): string {
  try {
    return pad(unpadded(value, spec, walk), spec, typeof value === "number" || typeof value === "bigint");
  } catch (error) {
    return failure(error).text;
  }
}
