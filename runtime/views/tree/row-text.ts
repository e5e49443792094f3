import type { Site } from "../../../syntax/sites/site.js";
import { cutTo, type KeySet } from "../../render/abbreviate.js";
import type { Description } from "../../render/description.js";
import { escapeLine } from "../../render/escape.js";
import { readsOf } from "../../kept/preview.js";
import { isOpen, isOutside, lookOf, type Row, type RowError } from "./rows.js";
import { valueText } from "../text/value-text.js";
import { LONG_WAIT } from "../../../protocol/recording.js";

// The words of one row: what was called or asked, and what came of it.

/** The columns for a large argument and for a large result. Those of a row that a report is about get more. */
const [ARGUMENT_ROOM, RESULT_ROOM, VITAL_ROOM] = [70, 90, 180];
const LONGEST_WRONG_VALUE = 1000;
const [LONGEST_STATEMENT, STATEMENT_START] = [280, 70];
const LONGEST_MESSAGE = 600;
/** An argument that is only handed on shows as its name, if its text is longer than this. */
const WORTH_REPEATING = 24;
const SERVER_OBJECT = /^(?:IncomingMessage|ServerResponse|_?Request|_Reply) \{…\}$/;

export interface RowStyle {
  /** Whether every row shows its time, and not only a long wait. */
  isTimed?: boolean;
  isVital?(row: Row): boolean;
  /** Whether a value is the one that an assertion rejected, or has it as a member. */
  isWrong?(value: Description): boolean;
}

/** As `--trace` takes it. */
export const placeText = ({ file, line, column, needsColumn }: Site & { needsColumn?: true }): string =>
  escapeLine([file, line, needsColumn && column].filter(Boolean).join(":"));

export const countText = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

export const timeText = (milliseconds: number): string =>
  milliseconds < 999.5 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;

/** On one line. Its spaces stay as they are. */
export function errorText({ name, message }: RowError): string {
  return escapeLine([name, cutTo(message.trimEnd(), LONGEST_MESSAGE)].filter(Boolean).join(": "));
}

export function shownValue(
  value: Description,
  room: number,
  reads: KeySet,
  { isWrong }: RowStyle = {},
): string {
  return valueText(value, isWrong?.(value) ? LONGEST_WRONG_VALUE : room, reads);
}

const FEWEST_COLUMNS = 6;

/** A plain list of columns, in the brackets of an `insert`, or after `select` or `returning`, becomes its count. */
function withoutColumns(sql: string): string {
  const parts = sql.split(/(\bselect |\breturning | from |[()])/i);
  const folded = parts.map((part, at) => {
    const [before = "", after = " from "] = [parts[at - 1], parts[at + 1]].map((word) => word?.toLowerCase());
    const isList =
      before === "("
        ? /^ ?values\b/i.test(parts[at + 2] ?? "")
        : /^(?:select|returning) $/.test(before) && after === " from ";
    const names = isList ? part.split(",") : [];
    if (names.length < FEWEST_COLUMNS || !names.every((name) => /^ ?[\w"`.]+$/.test(name))) return part;
    return before === "(" ? `${names.length} columns` : `(${names.length} columns)`;
  });
  return folded.join("");
}

/** On one line, though a line break that may end a comment still shows. A long statement loses its middle. */
function statementText(sql: string): string {
  const oneLine = sql.trim().replace(/('[^']*'?|--.*\n?)|\s+/g, (_, kept?: string) => kept ?? " ");
  const text = escapeLine(withoutColumns(oneLine));
  const from = text.toLowerCase().indexOf(" from ");
  const tail =
    from > STATEMENT_START && text.length - from < LONGEST_STATEMENT * 2
      ? from + 1
      : text.length - LONGEST_STATEMENT + STATEMENT_START;
  return text.length > LONGEST_STATEMENT ? `${text.slice(0, STATEMENT_START)} … ${text.slice(tail)}` : text;
}

/** `name(arguments)`. With `isUnderCaller`, the row above shows the caller's arguments. */
export function callText(row: Row, style: RowStyle, isUnderCaller = false): string {
  const { site, values, handedOn = 0, parent } = row;
  if (site.kind === "sql") return statementText(site.function);
  if (site.kind && site.kind !== "mock") return site.kind === "catch" ? "" : escapeLine(site.function);
  if (!values) return `${escapeLine(site.function)}(…)`;
  const room = style.isVital?.(row) ? Math.max(ARGUMENT_ROOM, VITAL_ROOM / values.length) : ARGUMENT_ROOM;
  const textAt = (index: number): string => {
    const value = values[index] as Description;
    const name = escapeLine(site.parameters[index] ?? "");
    const text = shownValue(value, room, readsOf(site), style);
    const above = parent?.values?.[parent.site.parameters.indexOf(site.parameters[index] ?? "")];
    const isSame = isUnderCaller && (handedOn >> index) % 2 === 1 && lookOf(above) === lookOf(value);
    const isBare =
      name &&
      (SERVER_OBJECT.test(text) || (isSame && text.length > WORTH_REPEATING && isRepeatOf(row, value)));
    return isBare ? name : name ? `${name} = ${text}` : text;
  };
  // A function says nothing as an argument, except to a mock.
  const shown = [...values.keys()].filter(
    (index) => site.kind || !values[index]?.text.startsWith("[Function"),
  );
  const count = site.captured ? site.parameters.length - site.captured : Infinity;
  const patternOf = (index: number | undefined = -1): unknown[] | undefined =>
    site.patterns?.find(([from, to]) => from <= index && index <= to);
  const parts = shown
    .filter((index) => index < count)
    .map((index, at, all) => {
      const pattern = patternOf(index);
      const [open = "", close = ""] = pattern?.[2] === "{}" ? ["{ ", " }"] : pattern ? "[]" : "";
      return `${patternOf(all[at - 1]) === pattern ? "" : open}${textAt(index)}${patternOf(all[at + 1]) === pattern ? "" : close}`;
    });
  const captured = shown.filter((index) => index >= count).map(textAt);
  return `${escapeLine(site.function)}(${parts.join(", ")})${captured.length > 0 ? ` with ${captured.join(", ")}` : ""}`;
}

/** Whether the caller's row shows all that this one would of a value: the whole of it, or the same fields. */
function isRepeatOf({ site, parent }: Row, value: Description): boolean {
  const [here, above] = [site, (parent as Row).site].map((owner) =>
    valueText(value, ARGUMENT_ROOM, readsOf(owner)),
  );
  return here === above || !value.items?.some(({ key }) => readsOf(site).has(key));
}

function replyText(row: Row, result: string): string {
  const { status, rows, changed } = row.reply ?? {};
  if (status !== undefined) return `${status} ${result}`.trim();
  if (rows === undefined)
    return typeof changed !== "number" ? result : `${countText(changed, "row")} changed`;
  return countText(rows, "row") + (result && `: [${result}${rows > 1 ? ", …" : ""}]`);
}

/** `→ 4`, or `still waiting`. It is empty if the row threw, or has no result. */
export function resultText(row: Row, style: RowStyle): string {
  const { site, result, state } = row;
  if (site.isOpaque) return "(not followed: its calls stand beside it)";
  if (isOpen(row)) return `still ${state}`;
  if (row.error) return "";
  const room = style.isVital?.(row) ? VITAL_ROOM : RESULT_ROOM;
  const text = replyText(row, result ? shownValue(result, room, readsOf(site), style) : "");
  return text && `→ ${SERVER_OBJECT.test(text) ? result?.type : text}`;
}

/** The parameters of a query. */
export function parametersText({ site, values: [list] = [] }: Row): string {
  return site.kind === "sql" && list ? valueText(list, VITAL_ROOM, readsOf(site)) : "";
}

const isOpaque = ({ text, type }: Description): boolean => text.startsWith("[Function") || type === "Promise";

/** `(with id = 7)`, for the arguments of the call that an `await` has waited for. */
export function passedText({ site, values = [] }: Row): string {
  const named = (site.kind === "await" ? values : []).flatMap((value, index) => {
    const name = escapeLine(site.parameters[index] ?? "");
    const text = valueText(value, ARGUMENT_ROOM, readsOf(site));
    const isEmpty =
      /^\w* ?\{…\}$/.test(text) || (value.items?.length ? value.items : [value]).every(isOpaque);
    return isEmpty ? [] : (name && `${name} = `) + text;
  });
  return named.length > 0 ? `(with ${named.join(", ")})` : "";
}

/** `96 ms in all`, where a row's time is worth saying. */
export function durationText(row: Row, { isTimed }: RowStyle): string {
  const all = [row, ...(row.repeats ?? [])];
  const total = all.reduce((sum, { milliseconds = 0 }) => sum + milliseconds, 0);
  const isWanted = isOutside(row)
    ? isTimed || total >= LONG_WAIT
    : isTimed && (all.length > 1 || total >= LONG_WAIT);
  if (!isWanted || row.milliseconds === undefined) return "";
  const overlaps = all.some(
    (own, index) =>
      own.startedAt < (all[index - 1]?.endedAt ?? 0) && own.startedAt > (all[index - 1]?.startedAt ?? 0),
  );
  if (overlaps)
    return `at once, up to ${timeText(all.reduce((most, { milliseconds = 0 }) => Math.max(most, milliseconds), 0))} each`;
  return `${timeText(total)}${all.length > 1 ? " in all" : ""}`;
}
