import type { Output } from "../output/output.js";
import { asAscii } from "../output/record-text.js";
import { abbreviate } from "../render/abbreviate.js";
import { columnsOf } from "../render/columns.js";
import { isLeaf, summaryOf } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import { foldedText } from "../trace/lines.js";
import { descriptionOf, readsOf, type Preview } from "../trace/preview.js";
import type { Row } from "./fold.js";
import { HANDED_ON, NO_RESULT, type CallNode } from "./node.js";

/** Past this, rows are indented no further, and start with their depth. */
const DEEPEST = 12;
/** A value is not cut shorter than this, unless the whole row must be. */
const SHORTEST = 10;
const MOST_NAMED = 6;

export const placeOf = ({ site: { file, line, column, needsColumn } }: CallNode): string =>
  escapeLine([file, line, needsColumn && column].filter(Boolean).join(":"));

/** `… 40 more calls: parse, rate` */
export function remarkOf(row: Exclude<Row, { kind: "call" }>): string {
  if (row.kind === "levels") return foldedText(row.count, "level");
  const names = [...new Set(row.calls.map(({ site }) => site.function))];
  const where = row.calls.every(({ isInHook }) => isInHook) && row.depth === 0 ? " in hooks" : "";
  return `${foldedText(row.count, "call")}${where}: ${escapeLine(names.slice(0, MOST_NAMED).join(", "))}${names.length > MOST_NAMED ? ", …" : ""}`;
}

export const stateOf = ({ state }: CallNode): string =>
  state === "running" || state === "waiting" ? `still ${state}` : "";

/** Gives each of some texts an equal share of the room, and the long ones what the short ones leave. */
function share(widths: number[], room: number): number {
  let left = room;
  for (const [index, width] of widths.toSorted((a, b) => a - b).entries()) {
    if (width > left / (widths.length - index)) return Math.floor(left / (widths.length - index));
    left -= width;
  }
  return Infinity;
}

class RowText {
  constructor(private readonly output: Output) {}

  width(text: string): number {
    return columnsOf(this.output.ascii ? asAscii(text) : text);
  }

  cut(text: string, room: number): string {
    if (this.width(text) <= room) return text;
    const characters = [...text.slice(0, Math.max(0, room))];
    while (characters.length > 0 && this.width(`${characters.join("")}…`) > room) characters.pop();
    return `${characters.join("").replace(/[\ud800-\udbff]$|,? ?…?$/, "")}…`;
  }

  lead(depth: number, mark: "corner" | "leaf"): string {
    const [corner, bar] = this.output.ascii ? "+|" : "┌│";
    const bars = ` ${bar}`.repeat(Math.min(depth, DEEPEST));
    const number = depth > DEEPEST ? ` ${depth}` : "";
    return `${number}${bars.slice(number.length)} ${mark === "corner" ? corner : "-"} `;
  }

  /** Text is cut anywhere, but an object shows fewer members, and then none. */
  #value(call: CallNode, value: Preview, room: number): string {
    const description = descriptionOf(value, this.output);
    for (const share of [room, room - 8]) {
      const text = abbreviate(description, share, readsOf(call.site));
      if (this.width(text) <= room) return text;
      if (description.type === "Function") return "[Function]";
      if (isLeaf(description)) return this.cut(text, Math.max(room, SHORTEST));
    }
    const { text } = summaryOf(description, "…");
    return this.width(text) <= Math.max(room, SHORTEST) ? text : description.kind === "list" ? "[…]" : "{…}";
  }

  #outcome(call: CallNode, room: number): string {
    const { ending, result } = call;
    if (ending === "threw") return ` ${this.cut(`threw ${result as string}`, Math.max(room - 1, 30))}`;
    if (stateOf(call)) return ` ${stateOf(call)}`;
    return result === NO_RESULT ? "" : ` → ${this.#value(call, result, room - 3)}`;
  }

  /** Where room is short, the values count for more than their names. */
  #arguments(call: CallNode, room: number, isNamed = true): string {
    const { values, site } = call;
    const leads = values.map((value, index) => {
      const name = escapeLine(site.parameters[index] ?? "");
      return value === HANDED_ON ? name : isNamed && name ? `${name} = ` : "";
    });
    const texts = (each: number): string[] =>
      values.map((value) => (value === HANDED_ON ? "" : this.#value(call, value, each)));
    const whole = texts(room);
    const each = share(
      whole.map((text) => this.width(text)),
      room - this.width(leads.join(", ")),
    );
    const text = (each === Infinity ? whole : texts(each))
      .map((value, index) => leads[index] + value)
      .join(", ");
    return isNamed && (this.width(text) > room || each < SHORTEST)
      ? this.#arguments(call, room, false)
      : this.cut(text, room);
  }

  /** The parts of a row that come between its lead and its place: its name, arguments, outcome and count. */
  parts({ call, inside }: Row & { kind: "call" }, room: number): string[] {
    const name = this.cut(escapeLine(call.site.function), Math.max(8, room - 12));
    const count = inside > 0 && room > 40 ? ` ${foldedText(inside, "call")}` : "";
    const left = room - this.width(name + count) - 2;
    const wanted = this.width(this.#arguments(call, left));
    const outcomeIn = (room: number): string =>
      this.cut(this.#outcome(call, room), left - Math.min(wanted, 3));
    const first = outcomeIn(Math.max(left - wanted, left / 2));
    const values = this.#arguments(call, left - this.width(first));
    // Arguments shrink in steps, and the outcome may use what they have left.
    const rest = left - this.width(values);
    const second = outcomeIn(rest);
    return [name, `(${values})`, this.width(second) <= rest ? second : first, count];
  }
}

/** One line for each row, within the width, with the places in a column. */
export function rowsText(rows: Row[], output: Output): string[] {
  const { paint, width } = output;
  const text = new RowText(output);
  const lines = rows.map((row) => {
    const lead = text.lead(
      row.depth,
      row.kind === "levels" || (row.kind === "call" && row.hasRows) ? "corner" : "leaf",
    );
    if (row.kind !== "call")
      return {
        painted: paint("note", lead + text.cut(remarkOf(row), width - lead.length)),
        used: 0,
        place: "",
      };
    const place = placeOf(row.call);
    const [name = "", values = "", outcome = "", count = ""] = text.parts(
      row,
      width - lead.length - text.width(place) - 2,
    );
    const style = outcome.startsWith(" →") ? "keyword" : "error";
    return {
      painted:
        paint("note", lead) +
        paint("name", name) +
        values +
        (outcome && paint(style, outcome)) +
        (count && paint("note", count)),
      used: text.width(lead + name + values + outcome + count),
      place,
    };
  });
  const most = (widthOf: (line: (typeof lines)[0]) => number): number =>
    lines.reduce((widest, line) => Math.max(widest, widthOf(line)), 0);
  const column = Math.min(most(({ used }) => used) + 2, width - most(({ place }) => text.width(place)));
  return lines.map(({ painted, used, place }) =>
    place ? painted + " ".repeat(Math.max(2, column - used)) + paint("location", place) : painted,
  );
}
