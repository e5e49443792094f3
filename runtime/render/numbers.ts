import type { Spec } from "../../syntax/sites/template-grammar.js";
import { pad } from "./pad.js";

export const RADIX_PREFIX: Record<number, string> = { 2: "0b", 8: "0o", 16: "0x" };
const RADIXES: Record<string, number> = { x: 16, X: 16, o: 8, b: 2 };
/** The most digits that `toFixed` and `toExponential` give. */
const MOST_DIGITS = 100;

function digitsOf(size: number | bigint, { type, precision }: Spec): string {
  const radix = RADIXES[type];
  if (radix) return type === "X" ? size.toString(radix).toUpperCase() : size.toString(radix);
  const digits = precision === undefined ? undefined : Math.min(precision, MOST_DIGITS);
  const zeros = "0".repeat((precision ?? 0) - (digits ?? 0));
  if (type === "e" || type === "E")
    return Number(size)
      .toExponential(digits)
      .replace(/e\+?/, zeros + type);
  if (digits === undefined) return String(size);
  // From 1e21, `toFixed` gives an exponent.
  if (typeof size === "number" && size < 1e21) return size.toFixed(digits) + zeros;
  return `${BigInt(size)}${digits > 0 ? "." : ""}${"0".repeat(digits)}${zeros}`;
}

/** A number by a spec, with its sign, prefix and zeros but no other padding. */
export function formatNumber(value: number | bigint, spec: Spec): string {
  const isNegative = value < 0 || Object.is(value, -0);
  const sign = isNegative ? "-" : spec.plus && !Number.isNaN(value) ? "+" : "";
  const size = isNegative ? -value : value;
  if (typeof size === "number" && !Number.isFinite(size)) return sign + size;
  const head = sign + (spec.alternate ? (RADIX_PREFIX[RADIXES[spec.type] ?? 10] ?? "") : "");
  return head + digitsOf(size, spec).padStart(spec.zero ? spec.width - head.length : 0, "0");
}

/** A number inside a value that a spec was given for. A base always shows its prefix, which only `#` counts in the width. */
export function formatItem(value: number | bigint, spec: Spec): string {
  const type = spec.type.replace("?", "");
  const isInBase = type in RADIXES && (typeof value === "bigint" || Number.isInteger(value));
  const width = spec.width + (isInBase && !spec.alternate ? 2 : 0);
  const text = formatNumber(value, {
    ...spec,
    type: isInBase || !(type in RADIXES) ? type : "",
    alternate: true,
    width,
  });
  return pad(typeof value === "bigint" ? `${text}n` : text, spec, true);
}

/** Rounds a decimal that is given as text, as a Decimal's is. Any other text is left whole. */
export function roundText(text: string, precision: number): string {
  const [, sign, whole, fraction = ""] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (!whole) return text;
  const scaled = BigInt(whole + fraction.padEnd(precision + 1, "0").slice(0, precision + 1));
  const digits = String((scaled + BigInt(5)) / BigInt(10)).padStart(precision + 1, "0");
  return sign + (precision ? `${digits.slice(0, -precision)}.${digits.slice(-precision)}` : digits);
}
