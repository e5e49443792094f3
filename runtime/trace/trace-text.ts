import type { Output } from "../output/output.js";
import { Assigned, Call, Folded, Row, rowsIn, Turn, UNSET, type Event } from "./events.js";
import { isObject } from "../inspect/core/reflect.js";
import { cutTo } from "../render/abbreviate.js";
import { columnsOf } from "../render/columns.js";
import { escapeLine } from "../render/escape.js";
import { briefly, roomIn } from "./variables.js";

/** Past this, nested calls are indented no further, so that they keep room for their text. */
const DEEPEST_INDENT = 16;
/** Parameters wider than this leave a heading that is too long, for lines of their own. */
const WIDE_PARAMETERS = 40;

const widthOf = (text: string): number => columnsOf(text.replace(/\x1b\[\d+m/g, ""));
const typeOf = (value: unknown): string =>
  isObject(value) ? (value as { type: string }).type : value === null ? "null" : typeof value;

export function foldedText({ count, noun }: Folded): string {
  return `… ${count.toLocaleString("en")} more ${noun}${count === 1 ? "" : "s"}`;
}

/** A string that has grown is shown from near where it differs: its start would look the same each time. */
function newValueText({ from, to }: Assigned, output: Output): string {
  if (typeof from !== "string" || typeof to !== "string" || to.length < roomIn(output) - 12)
    return briefly(to, output);
  let same = 0;
  while (same < from.length && from[same] === to[same]) same++;
  return same > 16 ? `…${briefly(to.slice(same - 8), output)}` : briefly(to, output);
}

function noteText(note: string | Assigned, output: Output): string {
  if (typeof note === "string") return note;
  const { name, from, to } = note;
  const isRetyped = from !== UNSET && from !== undefined && from !== null && typeOf(from) !== typeOf(to);
  return `${name} = ${newValueText(note, output)}${isRetyped ? output.paint("error", ` (${typeOf(from)} → ${typeOf(to)})`) : ""}`;
}

function headingOf({ site, outline }: Call, parameters: string[], { paint }: Output): string {
  const name = site.function ?? (outline.isGuarded || parameters.length > 0 ? "function" : "");
  return name ? `${paint("name", escapeLine(name))}(${parameters.join(", ")})` : "the top level";
}

/** A heading and a call's statements. `taken` columns of the first line are used by others. */
export function callLines(
  call: Call,
  output: Output,
  taken: number,
  indent = "",
  parameters = call.parameters,
): string[] {
  const heading = headingOf(call, parameters, output);
  const isWide = widthOf(parameters.join(", ")) > WIDE_PARAMETERS && taken + widthOf(heading) > output.width;
  return [
    isWide ? headingOf(call, ["…"], output) : heading,
    ...linesOf(call, output, indent, isWide ? parameters : []),
  ];
}

/** A call's statements, in two columns: the source, and what happened. */
function linesOf(call: Call, output: Output, indent: string, parameters: string[]): string[] {
  const { paint } = output;
  const { statements } = call.outline;
  const used = rowsIn(call.events).flatMap(({ statement }) => statements[statement] ?? []);
  const digits = String(used.reduce((most, { line }) => Math.max(most, line), 0)).length + 1;
  const room = output.width - indent.length - digits - 3;
  const fits = used.map(({ text }) => columnsOf(text)).filter((width) => width <= room * 0.55);
  const column = fits.reduce((widest, width) => Math.max(widest, width), Math.min(12, room / 2)) + 2;
  const margin = (line: number | ""): string => paint("note", `${indent}${String(line).padStart(digits)} | `);
  const lines: string[] = [];
  for (const part of parameters) {
    const last = lines.at(-1);
    if (last && widthOf(`${last}, ${part}`) <= output.width) lines[lines.length - 1] += `, ${part}`;
    else lines.push(margin("") + part);
  }

  const addRow = ({ statement, turn, notes }: Row): void => {
    const { line = "", text = "" } = statements[statement] ?? {};
    const source = cutTo(escapeLine(text), room);
    lines.push(margin(line) + paint("source", source));
    let taken = columnsOf(source);
    let isFirst = true;
    const add = (part: string, joint = ", "): void => {
      const width = widthOf(part);
      const start = isFirst ? column : taken + joint.length;
      if (taken <= start - (isFirst ? 2 : 0) && start + width <= room) {
        lines[lines.length - 1] += (isFirst ? " ".repeat(start - taken) : joint) + part;
        taken = start + width;
      } else {
        const from = Math.max(2, Math.min(column, room - width));
        lines.push(margin(taken === Infinity ? line : "") + " ".repeat(from) + part);
        taken = from + width;
      }
      isFirst = false;
    };
    if (turn) add(paint("note", `#${turn}`));
    for (const [index, note] of notes.entries()) {
      if (note instanceof Call || note instanceof Folded) {
        lines.push(...nested(note, call, output, indent));
        taken = Infinity;
      } else add(noteText(note, output), turn && index === 0 ? " " : ", ");
    }
  };
  const addEvents = (events: Event[]): void => {
    for (const event of events) {
      if (event instanceof Row) addRow(event);
      else {
        for (const turn of [...event.kept, ...event.latest]) {
          if (turn instanceof Turn) addEvents(turn.events);
          else lines.push(margin("") + paint("note", foldedText(turn)));
        }
      }
    }
  };
  addEvents(call.events);
  if (call.state === "running") lines.push(margin("") + paint("error", call.outcome));
  if (call.isCut) lines.push(margin("") + paint("note", "(large values were compared only in part)"));
  if (call.isTired)
    lines.push(
      margin("") + paint("note", "(after a second of comparing, objects were no longer looked into)"),
    );
  return lines;
}

function nested(note: Call | Folded, parent: Call, output: Output, outer: string): string[] {
  const [corner, bar, end] = output.ascii ? "+|+" : "┌│└";
  const indent = outer.length < DEEPEST_INDENT ? outer : outer.slice(0, -2);
  const lead = (mark: string | undefined): string => output.paint("note", `${indent} ${mark} `);
  // A long argument that is only handed on is not spelled out again.
  const parametersOf = ({ parameters }: Call): string[] =>
    parameters.map((text) =>
      widthOf(text) > 24 && parent.parameters.includes(text) ? text.slice(0, text.indexOf(" ")) : text,
    );
  if (note instanceof Call) {
    const [heading, ...rest] = callLines(
      note,
      output,
      indent.length + 3,
      `${indent} ${bar}`,
      parametersOf(note),
    );
    // Where the indent has stopped growing, only this shows which call a line belongs to.
    const isClear = indent.length < DEEPEST_INDENT - 2 || note.count === 1 || note.state === "running";
    return [lead(corner) + heading, ...rest, ...(isClear ? [] : [lead(end)])];
  }
  const { call, count } = note;
  const folded = output.paint("note", foldedText(call ? new Folded("call", count - 1) : note));
  return [
    lead("-") +
      (call
        ? `${headingOf(call, parametersOf(call), output)} ${call.outcome}${count > 1 ? ` ${folded}` : ""}`
        : folded),
  ];
}
