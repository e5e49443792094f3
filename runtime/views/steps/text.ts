import type { Statement } from "../../../syntax/sites/site.js";
import type { Output } from "../../output/output.js";
import { cutTo, type KeySet } from "../../render/abbreviate.js";
import { columnsOf } from "../../render/columns.js";
import { Description } from "../../render/description.js";
import { escapeLine } from "../../render/escape.js";
import { plain } from "../../render/paint.js";
import type { Note } from "../../kept/notes.js";
import type { Steps } from "../../kept/steps.js";
import { cutIn, foldedText } from "../text/line-text.js";
import { isReason, linesOf, type Line } from "./lines.js";
import { noteText, type NoteStyle } from "./note-text.js";
import { readsOf } from "../../kept/preview.js";

/** Past this, nested calls are indented no further, so that they keep room for their text. */
const DEEPEST_INDENT = 16;
/** Parameters no wider than this stay in the heading, however long that is. */
const NARROW_PARAMETERS = 40;
/** With more parameters than this, the short ones share lines. */
const FEW_PARAMETERS = 3;
/** A value is cut to fit its row only if that leaves it this many columns. */
const LEAST_ROOM = 28;
/** The share of a line that source may take before the notes' column starts. */
const SOURCE_SHARE = 0.55;

const widthOf = (text: string): number => columnsOf(text.replace(/\x1b\[\d{1,2}m/g, ""));

/** An empty result, as of a `filter`, is often why nothing more happened. */
const isEmpty = ({ value }: Note): boolean => value instanceof Description && value.items?.length === 0;

export function nameOf({ site, outline, parameters }: Steps): string {
  return site.function ?? (outline.isGuarded || parameters.length > 0 ? "function" : "");
}

/** What the text of a trace is made from. */
interface TracedCall {
  name: string;
  parameters: Note[];
  lines: Line[];
  reads: KeySet;
}

const tracedCallOf = (steps: Steps): TracedCall => ({
  name: nameOf(steps),
  parameters: steps.parameters,
  lines: linesOf(steps),
  reads: readsOf(steps.outline),
});

/** `name(arguments) → result` in at most `room` columns, for a call whose steps are folded. */
function oneLineOf(steps: Steps, room: number, output: Output): string {
  const style = { output: { ...output, paint: plain }, reads: readsOf(steps.outline) };
  const parameters = steps.parameters.filter(({ kind }) => kind === "parameter");
  const outcome = steps.outcome
    ? ` ${cutIn(noteText(steps.outcome, room / 2, style), room / 2, output)}`
    : "";
  const each = (room - outcome.length) / (parameters.length + 1);
  const call = `${escapeLine(nameOf(steps))}(${parameters.map((note) => noteText(note, each, style)).join(", ")})`;
  return cutIn(call, room - outcome.length, output) + outcome;
}

/** The text of one call: its heading, and its rows in two columns, the source and what happened. */
class CallText {
  readonly lines: string[] = [];
  /** For the first of each statement's `lines`, its line in the source. */
  readonly sourceLines = new Map<number, number>();
  readonly #style: NoteStyle;
  readonly #rows: Line[];
  readonly #digits: number;
  /** The columns after the margin, and the one at which notes start. */
  readonly #room: number;
  readonly #column: number;
  readonly #shown = new Set<string>();
  /** How many more lines may be added for notes that do not fit their rows. After that, values are cut to fit. */
  #spare: number;

  constructor(
    private readonly call: TracedCall,
    private readonly output: Output,
    private readonly indent: string,
    private readonly caller?: CallText,
  ) {
    this.#style = { output, reads: call.reads };
    this.#rows = call.lines;
    const statements = this.#rows.flatMap((row) => (row.kind === "statement" ? [row.statement] : []));
    this.#digits = String(statements.reduce((most, { line }) => Math.max(most, line), 0)).length + 1;
    this.#room = output.width - indent.length - this.#digits - 3;
    const widths = statements
      .map((statement) => columnsOf(this.#sourceOf(statement)))
      .filter((width) => width <= this.#room * SOURCE_SHARE);
    this.#column =
      widths.reduce((widest, width) => Math.max(widest, width), Math.min(12, this.#room / 2)) + 2;
    this.#spare = Math.max(3, statements.length / 4);
  }

  #margin(line = 0): string {
    return this.output.paint("note", `${this.indent}${String(line || "").padStart(this.#digits)} | `);
  }

  #sourceOf({ text, short = text }: Statement): string {
    return cutTo(escapeLine(text.length > this.#room ? short : text), this.#room);
  }

  /** A long argument that is only handed on is not spelled out again. */
  #parameterText(note: Note, room: number): string {
    const whole = noteText(note, this.output.width, this.#style);
    const { caller } = this;
    const isHandedOn =
      widthOf(whole) > 24 &&
      caller?.call.parameters.some((other) => noteText(other, this.output.width, this.#style) === whole);
    return isHandedOn ? note.name : noteText(note, room, this.#style);
  }

  #heading(parts: string[]): string {
    const { name } = this.call;
    return name ? `${this.output.paint("name", escapeLine(name))}(${parts.join(", ")})` : "the top level";
  }

  /** Gives the heading, of whose line `taken` columns are used by others. Parameters that do not fit there get lines. */
  addHeading(taken: number): string {
    const { parameters } = this.call;
    const room = this.output.width - taken;
    const texts = (notes: Note[]): string[] => notes.map((note) => this.#parameterText(note, this.#room));
    const own = texts(parameters.filter((note) => !isReason(note)));
    const fits = widthOf(own.join(", ")) <= NARROW_PARAMETERS || widthOf(this.#heading(own)) <= room;
    const rest = [...(fits ? [] : own), ...texts(parameters.filter(isReason))];
    for (const part of rest) {
      const last = this.lines.at(-1);
      if (last && (fits || rest.length > FEW_PARAMETERS) && widthOf(`${last}, ${part}`) <= this.output.width)
        this.lines[this.lines.length - 1] += `, ${part}`;
      else this.lines.push(this.#margin() + part);
    }
    return this.#heading(fits ? own : ["…"]);
  }

  addRows(): void {
    const { paint } = this.output;
    for (const row of this.#rows) {
      if (row.kind === "statement") this.#addStatement(row.statement, row.turn, row.notes);
      else if (row.kind === "remark")
        this.lines.push(this.#margin() + paint(row.text.startsWith("still") ? "error" : "note", row.text));
      else this.#addNested(row);
    }
  }

  /** Reasons follow what they explain, but come before a throw, whose message is long. */
  #ordered(notes: Note[]): Note[] {
    const isLast = ({ kind }: Note): boolean => kind === "threw";
    const hasBranch = notes.some(({ kind, name }) => kind === "test" && name);
    const rank = (note: Note): number => (isLast(note) ? 2 : isReason(note) && !hasBranch ? 1 : 0);
    return notes.slice().sort((a, b) => rank(a) - rank(b));
  }

  #addStatement(statement: Statement, turn: number, notes: Note[]): void {
    const { lines, output } = this;
    const [room, column] = [this.#room, this.#column];
    const source = this.#sourceOf(statement);
    this.sourceLines.set(lines.length, statement.line);
    lines.push(this.#margin(statement.line) + output.paint("source", source));
    let taken = columnsOf(source);
    let joint = " ".repeat(Math.max(2, column - taken));
    const put = (text: string): void => {
      lines[lines.length - 1] += joint + text;
      taken += joint.length + widthOf(text);
    };
    if (turn) put(output.paint("note", `#${turn}`));
    const ordered = this.#ordered(notes);
    // An iteration's own values are what tell it from the others.
    const isRepeat = !turn && this.#shown.has(statement.text + statement.line);
    this.#shown.add(statement.text + statement.line);
    for (const [index, note] of ordered.entries()) {
      const previous = ordered[index - 1];
      if (previous) joint = isReason(note) && !isReason(previous) ? ": " : ", ";
      else if (turn) joint = " ";
      const left = room - taken - joint.length;
      const isEchoed =
        note.kind === "awaited" &&
        ordered.some((next) => next !== note && isSameText(next, note, this.#style));
      let text = isEchoed ? output.paint("keyword", "awaited") : noteText(note, room - 2, this.#style);
      if (widthOf(text) > left && left >= LEAST_ROOM && (this.#spare < 1 || isRepeat)) {
        const cut = noteText(note, left, this.#style);
        if (widthOf(cut) <= left) text = cut;
      }
      if (widthOf(text) > left) {
        if (this.#spare-- < 1 && note.kind === "result" && !isEmpty(note)) continue;
        const rest = ordered
          .slice(index)
          .reduce((sum, next) => sum + widthOf(noteText(next, room, this.#style)) + 2, -2);
        lines.push(this.#margin());
        taken = 0;
        joint = " ".repeat(Math.max(2, Math.min(column, room - rest)));
      }
      put(text);
    }
  }

  #addNested(row: Extract<Line, { kind: "call" | "folded" }>): void {
    const { output, lines } = this;
    const [corner, bar, end] = output.ascii ? "+|+" : "┌│└";
    const indent = this.indent.length < DEEPEST_INDENT ? this.indent : this.indent.slice(0, -2);
    const lead = (mark: string | undefined): string => output.paint("note", `${indent} ${mark} `);
    const count = (calls: number): string => output.paint("note", foldedText(calls, "call"));
    const { steps } = row;
    if (!steps) return void lines.push(lead("-") + count(row.kind === "folded" ? row.count : 0));
    if (row.kind === "folded") {
      const inside = row.count > 1 ? ` ${count(row.count - 1)}` : "";
      return void lines.push(
        lead("-") + oneLineOf(steps, output.width - indent.length - 3 - widthOf(inside), output) + inside,
      );
    }
    const inner = new CallText(tracedCallOf(steps), output, `${indent} ${bar}`, this);
    const heading = inner.addHeading(indent.length + 3);
    inner.addRows();
    lines.push(lead(inner.lines.length > 0 ? corner : "-") + heading);
    for (const line of inner.lines) lines.push(line);
    // Where the indent has stopped growing, only this shows which call a line belongs to.
    if (indent.length >= DEEPEST_INDENT - 2 && steps.count > 1 && !steps.isOpen) lines.push(lead(end));
  }
}

function isSameText(note: Note, awaited: Note, style: NoteStyle): boolean {
  const text = noteText({ ...awaited, kind: "test" }, Infinity, style);
  return widthOf(text) > 20 && noteText({ ...note, kind: "test", name: "" }, Infinity, style) === text;
}

/** A call's heading, then its other lines. `taken` columns of the first line are used by others. */
export function callText(steps: Steps, output: Output, taken: number): string[] {
  const text = new CallText(tracedCallOf(steps), output, "");
  const heading = text.addHeading(taken);
  text.addRows();
  return [heading, ...text.lines];
}

/** The lines under a call's heading, each with the line of the source that it starts to show, or 0. */
export function numberedLines(lines: Line[], reads: KeySet, output: Output): [line: number, text: string][] {
  const text = new CallText({ name: "", parameters: [], lines, reads }, output, "");
  text.addRows();
  return text.lines.map((line, index) => [text.sourceLines.get(index) ?? 0, line]);
}
