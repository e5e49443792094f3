import { escapeLine, quote } from "../render/escape.js";
import { Description } from "./description.js";
import type { Walk } from "./walk.js";

export const RADIX_PREFIX: Record<number, string> = { 2: "0b", 8: "0o", 16: "0x" };

function integerText(value: number | bigint, { radix, upperCase }: Walk): string {
  const digits = (value < 0 ? -value : value).toString(radix);
  return `${value < 0 ? "-" : ""}${RADIX_PREFIX[radix] ?? ""}${upperCase ? digits.toUpperCase() : digits}`;
}

/** The start of a string that the limits allow, and the mark of the cut. */
export function clip(text: string, walk: Walk): [kept: string, mark: string] {
  // A short string is never worth cutting to save the budget.
  let length = Math.min(walk.characters, Math.max(walk.trail.budget, 100));
  if (text.length <= length) return [text, ""];
  if (/[\ud800-\udbff]/.test(text.charAt(length - 1))) length--;
  const rest = text.length - length;
  return [text.slice(0, length), `${walk.ellipsis} ${rest} more character${rest === 1 ? "" : "s"}`];
}

export function describeScalar(value: unknown, walk: Walk): Description {
  switch (typeof value) {
    case "string": {
      if (value.length <= 100 && value.length <= walk.characters)
        return new Description(quote(value), "string", "string", value);
      const [kept, mark] = clip(value, walk);
      return new Description(quote(kept) + mark, "string", "string", kept + mark);
    }
    case "number": {
      const isInBase = walk.radix !== 10 && Number.isInteger(value);
      const text = Object.is(value, -0) ? "-0" : isInBase ? integerText(value, walk) : `${value}`;
      return new Description(text, "number", "number", value);
    }
    case "bigint":
      return new Description(`${integerText(value, walk)}n`, "number", "bigint", `${value}`);
    case "boolean":
      return new Description(`${value}`, "keyword", "boolean", value);
    case "symbol":
      return new Description(escapeLine(clip(String(value), walk).join("")), "special", "symbol", undefined);
    default:
      return new Description(`${value}`, "keyword", `${value}`, value);
  }
}
