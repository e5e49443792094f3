import type { Kind } from "../../host/host.js";
import { escapeLine } from "../../render/escape.js";
import { Description, leaf } from "../../render/description.js";
import { dataOf, functionNameOf, intrinsic, sourceOf } from "../core/reflect.js";
import { clip, describeScalar } from "../core/scalars.js";
import type { Walk } from "../core/walk.js";

const FLAGS = {
  d: "hasIndices",
  g: "global",
  i: "ignoreCase",
  m: "multiline",
  s: "dotAll",
  u: "unicode",
  v: "unicodeSets",
  y: "sticky",
};

export function describeFunction(value: object): Description {
  const name = escapeLine(functionNameOf(value));
  const source = sourceOf(value);
  if (/^class\b(?!\s*\()/.test(source)) {
    const base = escapeLine(functionNameOf(Object.getPrototypeOf(value)));
    const text = `[class ${name || "(anonymous)"}${base && ` extends ${base}`}]`;
    return new Description(text, "special", name ? `typeof ${name}` : "Function", undefined);
  }
  const tag = dataOf(value, Symbol.toStringTag);
  const kind = typeof tag === "string" && /^\w+Function$/.test(tag) ? tag : "Function";
  return new Description(`[${kind}${name ? `: ${name}` : " (anonymous)"}]`, "special", "Function", undefined);
}

function describeBoxed(value: object, type: string, walk: Walk): Description | undefined {
  for (const box of [Number, String, Boolean, BigInt, Symbol]) {
    try {
      const inner = describeScalar(Reflect.apply(box.prototype.valueOf, value, []), walk);
      return new Description(`[${box.name}: ${inner.text}]`, inner.style, type, inner.data);
    } catch {
      // The value is another kind of boxed primitive.
    }
  }
  return undefined;
}

/** The objects that print as one piece of text. */
export function describeLeafObject(
  value: object,
  kind: Kind | undefined,
  type: string,
  walk: Walk,
): Description | undefined {
  if (typeof value === "function") return describeFunction(value);
  if (kind === "Boxed") return describeBoxed(value, type, walk);
  if (kind === "Date") {
    const time = Date.prototype.getTime.call(value);
    return leaf(Number.isNaN(time) ? "Invalid Date" : new Date(time).toISOString(), "keyword", type);
  }
  if (kind === "RegExp") {
    const flags = Object.entries(FLAGS).map(([flag, key]) =>
      intrinsic(RegExp.prototype, key, value) ? flag : "",
    );
    const source = clip(intrinsic(RegExp.prototype, "source", value), walk).join("");
    return leaf(`/${escapeLine(source)}/${flags.join("")}`, "error", type);
  }
  return undefined;
}
