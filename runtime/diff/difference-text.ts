import type { Description } from "../render/description.js";
import { abbreviate } from "../render/abbreviate.js";
import { literal } from "../render/escape.js";
import type { Paint } from "../render/paint.js";
import type { Difference } from "./compare.js";

/** Characters that are shown before the place where two long strings part. */
const LEAD = 10;

/** The stretch of each string in which they differ. */
function excerpts(from: string, to: string, room: number): [at: number, string, string] {
  let at = 0;
  while (at < from.length && from[at] === to[at]) at++;
  const start = Math.max(0, at - LEAD);
  const end = start + Math.max(room, LEAD * 2);
  const part = (text: string): string =>
    (start > 0 ? "…" : "") + literal(text.slice(start, end)) + (end < text.length ? "…" : "");
  return [at, part(from), part(to)];
}

/** `.qty  1 → 2`, `+ .coupon = "TEA"` or `- .error`, in about `room` columns. `gap` follows the path. */
export function differenceText(
  { path, from, to }: Difference,
  room: number,
  paint: Paint,
  gap: string,
): string {
  const value = (description: Description, text: string): string =>
    paint(description.items ? "plain" : description.style, text);
  const left = room - path.length - 4;
  if (!from || !to) {
    const item = (to ?? from) as Description;
    const isNamed = item.key !== undefined;
    const joint = path && (isNamed || path.endsWith("]") ? " = " : ": ");
    return `${paint(to ? "string" : "error", to ? "+" : "-")} ${path}${to || !isNamed ? joint + value(item, abbreviate(item, left)) : ""}`;
  }
  const half = Math.floor(left / 2);
  const isLong =
    typeof from.data === "string" &&
    typeof to.data === "string" &&
    from.style === "string" &&
    Math.max(from.text.length, to.text.length) > half;
  const [at, before, after] = isLong
    ? excerpts(from.data as string, to.data as string, half - 12)
    : [0, abbreviate(from, half), abbreviate(to, half)];
  const remark =
    isLong && at > LEAD
      ? ` (at ${at})`
      : before !== after
        ? ""
        : to.identity
          ? " (another function)"
          : " (it differs further in)";
  return `${path && path + gap}${value(from, before)} → ${value(to, after)}${remark && paint("note", remark)}`;
}
