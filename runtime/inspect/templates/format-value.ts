import type { Spec } from "../../../syntax/sites/template-grammar.js";
import { currentData } from "../known/index.js";
import { renderJson } from "../../render/json.js";
import { formatItem, formatNumber, roundText } from "../../render/numbers.js";
import { pad } from "../../render/pad.js";
import { isView } from "../../render/view.js";
import { displayShaped, forwardOf } from "../shapes/describe-shaped.js";
import { fillField } from "../shapes/fields.js";
import { hidesFields, shapeOf } from "../shapes/registry.js";
import { failure, isInHook, runHook } from "../core/hooks.js";
import { chainOf, dataOf, findProperty, isNative, isObject } from "../core/reflect.js";
import { clip } from "../core/scalars.js";
import { forJson, type Walk } from "../core/walk.js";
import { callPrintMethod } from "../core/print-methods.js";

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
  const text = callPrintMethod(value, method, walk, (receiver) => String(method.call(receiver)));
  return typeof text === "string" ? text : undefined;
}

/** The text that a value has for people, if it has one. */
function ownText(value: unknown, isIndented: boolean, walk: Walk): string | undefined {
  const shape = shapeOf(value);
  // A class's own `toString` knows nothing of the fields that its shape hides.
  const mayConvert = isObject(value) && !shape?.use && !hidesFields(shape);
  return (
    (shape && displayShaped(value, shape, { ...walk, layout: isIndented ? "pretty" : "compact" })) ??
    (mayConvert ? ownString(value, walk) : undefined) ??
    (isObject(value)
      ? shape?.variant
      : typeof value === "string"
        ? clip(value, walk).join("")
        : String(value))
  );
}

function debug(value: unknown, { type, alternate }: Spec, walk: Walk): string {
  const radix = /[xX]/.test(type) ? 16 : type === "o" ? 8 : type === "b" ? 2 : walk.radix;
  const isBroken = alternate && type.endsWith("?");
  const upperCase = type.startsWith("X") || walk.upperCase;
  const layout = isBroken ? "pretty" : "compact";
  const inner: Walk = { ...walk, radix, upperCase, layout, dump: false, types: false };
  return inner.render(inner.describe(value), isBroken ? 0 : Infinity);
}

const changesDigits = ({ type, precision, plus, zero }: Spec): boolean =>
  /^[xXobeE]\??$/.test(type) || precision !== undefined || plus || zero;

/** What a spec hands on to the numbers inside a value. A width goes too only with `0` or `?`, and otherwise pads the whole. */
function forItems(spec: Spec): Spec | undefined {
  const width = spec.zero || spec.type.endsWith("?") ? spec.width : 0;
  return changesDigits(spec) || width ? { ...spec, width } : undefined;
}

function unpadded(value: unknown, spec: Spec, outer: Walk): string {
  const { type, precision, alternate } = spec;
  if (isView(type)) return outer.render(outer.describeAs(type, value), Infinity);
  if (type === "p" && isObject(value)) return identityOf(value);
  if (typeof value === "number" || typeof value === "bigint") {
    // A placeholder in a shape's template takes what was asked of the whole value, unless it says otherwise.
    const own = changesDigits(spec) ? spec : (outer.spec ?? spec);
    if (own === spec && !type && outer.radix !== 10 && precision === undefined)
      return outer.describe(value).text;
    if (/^[xXobeE]?$/.test(own.type)) return formatNumber(value, own);
    if (changesDigits(own) && !shapeOf(value)) return formatItem(value, own);
  }
  const walk = { ...outer, spec: forItems(spec) ?? outer.spec };
  if (type) return debug(value, spec, walk);
  const text = ownText(value, alternate, walk);
  if (text === undefined) {
    if (walk.spec) return debug(value, spec, walk);
    const description = forJson(walk, alternate).describe(value);
    return typeof value === "function"
      ? description.text
      : renderJson(description, alternate ? "indented" : "compact");
  }
  if (precision === undefined) return text;
  return typeof value === "string"
    ? [...text.slice(0, precision * 2)].slice(0, precision).join("")
    : roundText(text, precision);
}

export function formatValue(this: Walk, given: unknown, spec: Spec): string {
  try {
    const value = isObject(given) && !spec.type ? (currentData(given) ?? given) : given;
    const shape = shapeOf(value);
    const forward = shape && !isInHook(value) && forwardOf(shape);
    if (forward) return runHook(value, () => fillField(value, shape, forward, spec, this));
    return pad(unpadded(value, spec, this), spec, typeof value === "number" || typeof value === "bigint");
  } catch (error) {
    return failure(error).text;
  }
}
