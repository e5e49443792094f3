import type { Statement } from "../../../syntax/sites/site.js";
import { Description } from "../../render/description.js";
import { remark, type Note } from "../../kept/notes.js";
import { Steps, FoldedCalls, Loop, type TraceEvent, type TraceRow } from "../../kept/steps.js";
import { foldedText } from "../text/line-text.js";
import type { Preview } from "../../kept/preview.js";

// A call's events as a flat list, with a count for each fold, and without values that a row above has shown. Text and JSON are made from it.

export type Line =
  | { kind: "statement"; statement: Statement; turn: number; notes: Note[] }
  | { kind: "call"; steps: Steps }
  | { kind: "folded"; count: number; steps?: Steps }
  | { kind: "remark"; text: string };

export const isReason = ({ kind }: Note): boolean => kind === "operand" || kind === "result";

const MOST_NOTES = 14;
const NO_STATEMENT: Statement = { line: 0, text: "" };

/** One statement of a minified file may do the work of hundreds. */
function withinCount(notes: Note[]): Note[] {
  if (notes.length <= MOST_NOTES) return notes;
  const last = notes.findLast((note) => !isReason(note)) ?? (notes.at(-1) as Note);
  const first = notes.filter((note) => note !== last).slice(0, MOST_NOTES - 2);
  return [...first, remark(foldedText(notes.length - first.length - 1, "value")), last];
}

class Flattener {
  readonly lines: Line[] = [];
  /** The value that was last shown under each name. */
  readonly #inSight = new Map<string, Preview>();

  constructor(private readonly steps: Steps) {
    this.#unseen(steps.parameters);
  }

  #unseen(notes: Note[]): Note[] {
    // An operand is the value from before its statement, so it is judged first.
    const kept = notes.filter((note, index) => {
      const { name, value, isVariable } = note;
      if (!isReason(note)) return true;
      // A row that shows `rates[key]` has said what matters of `rates`.
      const isPartOf = (other: Note): boolean =>
        /^[.[?]/.test(other.name.slice(name.length)) && other.name.startsWith(name);
      if (note.isOuter && value instanceof Description && notes.some(isPartOf)) return false;
      if (notes.findIndex((other) => other.name === name && Object.is(other.value, value)) < index)
        return false;
      const seen = this.#inSight.get(name);
      return (
        !isVariable ||
        !this.#inSight.has(name) ||
        !(Object.is(seen, value) || (seen instanceof Description && value instanceof Description))
      );
    });
    for (const { name, value } of [...kept.filter(isReason), ...kept.filter((note) => !isReason(note))])
      this.#inSight.set(name, value);
    return kept;
  }

  add(events: (TraceEvent | Steps | FoldedCalls)[]): void {
    for (const event of events) {
      if (event instanceof Loop) this.#addIterations(event);
      else if (event instanceof Steps) this.lines.push({ kind: "call", steps: event });
      else if (event instanceof FoldedCalls) this.lines.push({ kind: "folded", ...event });
      else this.#addRow(event);
    }
  }

  #addRow({ statement: id, turn, notes, inner = [] }: TraceRow): void {
    const { statements } = this.steps.outline;
    const statement = statements[id] ?? NO_STATEMENT;
    const kept = withinCount(this.#unseen(notes));
    const hasCalls = inner.some((event) => !(event instanceof Loop));
    // A statement's result comes after the rows of the calls that it made.
    this.lines.push({ kind: "statement", statement, turn, notes: hasCalls ? [] : kept });
    this.add(inner);
    if (hasCalls && kept.length > 0)
      this.lines.push({
        kind: "statement",
        statement: { line: statement.line, text: "" },
        turn: 0,
        notes: kept,
      });
  }

  #addIterations({ iterations, isSparse, statement }: Loop): void {
    const noun = this.steps.outline.statements[statement]?.callback ? "call" : "turn";
    let last = 0;
    for (const iteration of iterations) {
      if (!isSparse && iteration.number > last + 1)
        this.lines.push({ kind: "remark", text: foldedText(iteration.number - last - 1, noun) });
      last = iteration.number;
      this.add(iteration.events);
      if (iteration instanceof Steps && iteration.isOpen && iteration.progress)
        this.lines.push({ kind: "remark", text: iteration.progress });
    }
  }
}

/** The lines under a call's heading. The lines of nested calls are not among them. */
export function linesOf(steps: Steps): Line[] {
  const flattener = new Flattener(steps);
  flattener.add(steps.events);
  const { lines } = flattener;
  // A callback that has a record of its own starts at the margin.
  const rows = lines.filter((line) => line.kind === "statement").filter(({ statement }) => statement.text);
  const indent = rows.reduce(
    (least, { statement: { text } }) => Math.min(least, text.search(/\S/)),
    Infinity,
  );
  for (const row of indent > 0 ? rows : []) {
    const { line, text, short } = row.statement;
    row.statement = { line, text: text.slice(indent), short: short?.slice(indent) };
  }
  if (steps.isOpen && steps.progress) lines.push({ kind: "remark", text: steps.progress });
  if (steps.isCut && !steps.site.isDetail)
    lines.push({ kind: "remark", text: "(large values were compared only in part)" });
  return lines;
}
