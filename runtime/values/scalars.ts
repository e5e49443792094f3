import { Description, leaf, type Style } from "../description/description.js";
import { escapeBlock, escapeLine, inAscii, isPlainAscii, literal } from "../render/escape.js";
import { formatItem, RADIX_PREFIX } from "../render/numbers.js";
import type { Walk } from "./walk.js";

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

/** A leaf whose width is known to be its length. */
function ascii(text: string, style: Style, type: string, data: unknown): Description {
  const description = new Description(text, style, type, data);
  description.width = text.length;
  return description;
}

/** Text from a hook. It may take several lines, but it may not drive the terminal. */
export function hookText(text: string, type: string, walk: Walk): Description {
  return leaf(escapeBlock(clip(text, walk).join("")), "plain", type);
}

function describeString(value: string, walk: Walk): Description {
  const [kept, mark] = clip(value, walk);
  const quoted = (text: string): string => (walk.ellipsis === "…" ? literal(text) : inAscii(literal(text)));
  const description = new Description(quoted(kept) + mark, "string", "string", kept + mark);
  // Where it does not fit, it breaks at its own line ends.
  if (!walk.json && walk.layout === "auto" && /\n./s.test(kept)) {
    const lines = kept.split(/(?<=\n)/);
    description.expanded = lines.map(quoted).join(" +\n  ") + mark;
  }
  return description;
}

export function describeScalar(value: unknown, walk: Walk): Description {
  switch (typeof value) {
    case "string": {
      if (value.length <= Math.min(100, walk.characters) && isPlainAscii(value)) {
        return ascii(`"${value}"`, "string", "string", value);
      }
      return describeString(value, walk);
    }
    case "number": {
      if (walk.spec) return new Description(formatItem(value, walk.spec), "number", "number", value);
      const isInBase = walk.radix !== 10 && Number.isInteger(value);
      const text = Object.is(value, -0) ? "-0" : isInBase ? integerText(value, walk) : `${value}`;
      return ascii(text, "number", "number", value);
    }
    case "bigint":
      return new Description(
        walk.spec ? formatItem(value, walk.spec) : `${integerText(value, walk)}n`,
        "number",
        "bigint",
        `${value}`,
      );
    case "boolean":
      return ascii(value ? "true" : "false", "keyword", "boolean", value);
    case "symbol":
      return new Description(escapeLine(clip(String(value), walk).join("")), "special", "symbol", undefined);
    default:
      return value === null
        ? ascii("null", "keyword", "null", null)
        : ascii("undefined", "keyword", "undefined", value);
  }
}
