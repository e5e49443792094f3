import { Description, leaf } from "../../render/description.js";
import { escapeBlock, escapeLine, inAscii, isPlainAscii, literal } from "../../render/escape.js";
import { formatItem, RADIX_PREFIX } from "../../render/numbers.js";
import type { Walk } from "./walk.js";

function integerText(value: number | bigint, { radix, upperCase }: Walk): string {
  const digits = (value < 0 ? -value : value).toString(radix);
  return `${value < 0 ? "-" : ""}${RADIX_PREFIX[radix] ?? ""}${upperCase ? digits.toUpperCase() : digits}`;
}

/** A copy that can be kept. In V8, a slice of 13 or more characters keeps the whole of its string alive. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

/** The start of a string that the limits allow, and the mark of the cut. */
export function clip(text: string, walk: Walk): [kept: string, mark: string] {
  // A short string is never worth cutting to save the budget.
  let length = Math.min(walk.characters, Math.max(walk.progress.budget, 100));
  if (text.length <= length) return [text, ""];
  if (/[\ud800-\udbff]/.test(text.charAt(length - 1))) length--;
  const rest = text.length - length;
  return [text.slice(0, length), `${walk.ellipsis} ${rest} more character${rest === 1 ? "" : "s"}`];
}

/** Text from a hook. It may take several lines, but it may not drive the terminal. */
export function hookText(text: string, type: string, walk: Walk): Description {
  return leaf(escapeBlock(clip(text, walk).join("")), "plain", type);
}

function describeString(value: string, walk: Walk): Description {
  const [start, mark] = clip(value, walk);
  const kept = walk.isSnapshot && walk.characters < Infinity ? detached(start) : start;
  const quoted = (text: string): string => (walk.ellipsis === "…" ? literal(text) : inAscii(literal(text)));
  const description = new Description(quoted(kept) + mark, "string", "string", kept + mark);
  // Where it does not fit, it breaks at its own line ends.
  if (!walk.json && walk.layout === "auto" && /\n./s.test(kept)) {
    const lines = kept.split(/(?<=\n)/);
    description.expanded = lines.map(quoted).join(" +\n  ") + mark;
  }
  return description;
}

/** The text of a primitive, where that is short ASCII, and so as wide as it is long. */
function shortText(value: unknown, walk: Walk): string | undefined {
  if (typeof value === "number") {
    if (walk.spec) return undefined;
    return Object.is(value, -0)
      ? "-0"
      : walk.radix !== 10 && Number.isInteger(value)
        ? integerText(value, walk)
        : `${value}`;
  }
  if (typeof value === "string")
    return value.length <= Math.min(100, walk.characters) && isPlainAscii(value) ? `"${value}"` : undefined;
  if (typeof value === "boolean") return value ? "true" : "false";
  // `document.all` has the type `undefined` too.
  return value === null ? "null" : typeof value === "undefined" ? "undefined" : undefined;
}

export function describeScalar(given: unknown, walk: Walk): Description {
  const value = walk.isSnapshot && typeof given === "string" && given.length <= 100 ? detached(given) : given;
  const text = shortText(value, walk);
  if (text !== undefined) {
    const type = value === null ? "null" : typeof value;
    const description = new Description(
      text,
      type === "string" || type === "number" ? type : "keyword",
      type,
      value,
    );
    description.width = text.length;
    return description;
  }
  if (typeof value === "string") return describeString(value, walk);
  if (typeof value !== "number" && typeof value !== "bigint")
    return new Description(escapeLine(clip(String(value), walk).join("")), "special", "symbol", undefined);
  const digits = walk.spec ? formatItem(value, walk.spec) : `${integerText(value, walk)}n`;
  return new Description(digits, "number", typeof value, typeof value === "bigint" ? `${value}` : value);
}
