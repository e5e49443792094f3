import type { Compared } from "../protocol/recording.js";
import { countText } from "../runtime/views/tree/row-text.js";
import type { RowError } from "../runtime/views/tree/rows.js";
import { valueText } from "../runtime/views/text/value-text.js";
import type { Output } from "../runtime/output/output.js";
import type { Description } from "../runtime/render/description.js";
import { escapeLine } from "../runtime/render/escape.js";
import { cutIn, wrapped } from "../runtime/views/text/line-text.js";
import type { Difference } from "./difference.js";
import type { WrongValue } from "./wrong-value.js";

// The lines under a report's heading, which say what the test failed with.

const VALUE_ROOM = 160;
/** Of two long strings, so many characters before the first that differs are shown. */
const BEFORE = 30;

/** Two long strings are shown from just before the place at which they part. */
function sidesOf(...sides: (Description | undefined)[]): (string | undefined)[] {
  const [left = "", right = ""] = sides.map((side) => (side?.type === "string" ? side.text : ""));
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  const isLong = Math.max(left.length, right.length) > VALUE_ROOM && same > BEFORE * 2;
  const from = (text: string): string =>
    `…${text.slice(same - BEFORE, same + VALUE_ROOM / 2)}${text.length > same + VALUE_ROOM / 2 ? "…" : ""}`;
  return sides.map((side) => side && (isLong ? from(side.text) : valueText(side, VALUE_ROOM, new Set())));
}

/** `lines[80].total is 777, and should be 0`. It is empty if the two would read alike. */
function differenceText({ path, actual, expected, lengths }: Difference): string {
  const [is, should] = sidesOf(actual, expected);
  const counts =
    lengths &&
    `${lengths.path || "the list"} has ${countText(lengths.actual, "item")}, and should have ${lengths.expected}`;
  if (is === should || lengths?.path === path) return counts ?? "";
  const text = `${path || "the value"} is ${is ?? "missing"}, and should ${should === undefined ? "not be there" : `be ${should}`}`;
  return counts ? `${counts}: ${text}` : text;
}

/** `send was called once: data.total is "63", and should be "63.00"` */
function mockText(
  { source, calls, wanted }: NonNullable<Compared["mock"]>,
  first: string,
  difference?: Difference,
): string {
  const count = calls === 0 ? "was never called" : `was called ${calls === 1 ? "once" : `${calls} times`}`;
  if (wanted !== undefined)
    return `${escapeLine(source)} ${count}, and should have had ${countText(wanted, "call")}`;
  if (!difference) return `${escapeLine(source)} ${count}: ${first}`;
  const isOnly = difference.holders[0]?.size === 1 && difference.keys.length > 1;
  const named = (path: string): string =>
    path.replace(/^\[(\d+)\](\.?)/, (_, index: string, dot: string) =>
      isOnly ? "" : `argument ${Number(index) + 1}${dot}`,
    );
  const { path, lengths } = difference;
  const own = {
    ...difference,
    path: named(path),
    lengths: lengths?.path ? { ...lengths, path: named(lengths.path) } : undefined,
  };
  return `${escapeLine(source)} ${count}: ${differenceText(own) || first}`;
}

/** The error as one text, which may have several lines. */
export function failureText(
  { name, message, isGenerated, compared }: RowError,
  { difference, value }: WrongValue,
): string {
  const [first = "", ...others] = message
    .split("\n")
    .filter((line, at) => line.trim() && !(at > 0 && line[0] === "("));
  if (compared?.mock) return mockText(compared.mock, first, difference);
  const isPlain = difference?.path === "" && !/\n|…|\.\.\./.test(message.trim()) && isGenerated;
  const own = difference && !isPlain ? differenceText(difference) : "";
  // The runner has printed its own diff. What it says in a line or two, such as `Received: 4`, is worth saying again.
  const isShort =
    others.length === 1 ||
    (others.length <= 2 && others.every((line) => /^\S/.test(line) && !/^[-+] |[[{]$/.test(line)));
  const rest = isShort
    ? others.map((line) => line.trim())
    : value
      ? [`the value is ${valueText(value, VALUE_ROOM, new Set())}`]
      : [];
  const parts = own
    ? [isGenerated ? "" : first, own]
    : [isGenerated ? [first, ...rest].join("; ").replaceAll(":; ", ": ") : message.trimEnd()];
  return [name.replace(/^Jest(?:Assertion|Extend)/, "Assertion"), ...parts].filter(Boolean).join(": ");
}

/** In at most `most` lines. The spaces inside a line stay as they are. */
export function errorLines(text: string, most: number, output: Output): string[] {
  const room = output.width - 1;
  const lines = text
    .split(/\r?\n/)
    .filter((line) => line.trim())
    .flatMap((line) => wrapped(escapeLine(line), room, output));
  if (lines.length > most) lines.splice(most - 1, Infinity, cutIn(`${lines[most - 1]} …`, room, output));
  return lines.map((line) => ` ${line}`.trimEnd());
}
