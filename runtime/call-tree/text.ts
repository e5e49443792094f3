import type { Site } from "../../syntax/sites/site.js";
import type { Output } from "../output/output.js";
import { escapeLine } from "../render/escape.js";
import { CallRow, cutIn, foldedText, widthIn } from "../trace/call-row.js";
import { readsOf } from "../trace/preview.js";
import type { Row } from "./fold.js";
import type { TreeCall } from "./tree.js";

/** Past this, rows are indented no further, and start with their depth. */
const DEEPEST = 12;
const MOST_NAMED = 6;
/** However long its place is, a row keeps this share of the width. */
const LEAST_SHARE = 0.4;

/** As `--trace` takes it. */
export const placeOf = ({ file, line, column, needsColumn }: Site & { needsColumn?: true }): string =>
  escapeLine([file, line, needsColumn && column].filter(Boolean).join(":"));

/** `… 40 more calls: parse, rate` */
export function remarkOf(row: Exclude<Row, { kind: "call" }>): string {
  if (row.kind === "levels") return foldedText(row.count, "level");
  const names = [...new Set(row.calls.map(({ site }) => site.function))];
  const where = row.calls.every(({ isInHook }) => isInHook) && row.depth === 0 ? " in hooks" : "";
  return `${foldedText(row.count, "call")}${where}: ${escapeLine(names.slice(0, MOST_NAMED).join(", "))}${names.length > MOST_NAMED ? ", …" : ""}`;
}

/** Some text in lines of at most `room` columns, broken at spaces where it has them. */
export function wrapped(text: string, room: number, output: Output): string[] {
  const lines: string[] = [];
  for (let rest = text; rest;) {
    let end = Math.min(rest.length, Math.max(room, 10));
    while (end > 10 && widthIn(rest.slice(0, end), output) > room) end--;
    const space = end < rest.length ? rest.lastIndexOf(" ", end) : -1;
    if (space > end / 2) end = space;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  return lines;
}

interface Line {
  painted: string;
  width: number;
  place: string;
}

class TreeText {
  readonly lines: Line[] = [];
  readonly #shown: Set<TreeCall>;
  /** The errors whose messages have been shown whole. */
  readonly #told = new Set<string>();

  constructor(
    rows: Row[],
    private readonly output: Output,
    private readonly isChanged?: (call: TreeCall) => boolean,
  ) {
    this.#shown = new Set(rows.flatMap((row) => (row.kind === "call" ? row.call : [])));
    for (const row of rows) {
      const lead = this.#lead(row.depth, row.kind === "levels" || (row.kind === "call" && row.hasRows));
      if (row.kind === "call") this.#addCall(row, lead);
      else
        this.#addPlain(output.paint("note", lead + cutIn(remarkOf(row), output.width - lead.length, output)));
    }
  }

  #lead(depth: number, hasRows: boolean): string {
    const [corner, bar] = this.output.ascii ? "+|" : "┌│";
    const bars = ` ${bar}`.repeat(Math.min(depth, DEEPEST));
    const number = depth > DEEPEST ? ` ${depth}` : "";
    return `${number}${bars.slice(number.length)} ${hasRows ? corner : "-"} `;
  }

  #addPlain(painted: string): void {
    this.lines.push({ painted, width: 0, place: "" });
  }

  /** Whether it has only passed on an error that a row under it shows. */
  #passesOn({ error, children }: TreeCall): boolean {
    for (let inner = children; ;) {
      const thrower = inner.findLast((call) => call.hasThrown && call.error === error);
      if (!thrower || this.#shown.has(thrower)) return thrower !== undefined;
      inner = thrower.children;
    }
  }

  #addCall({ call, inside }: Row & { kind: "call" }, lead: string): void {
    const { output } = this;
    const { site, error } = call;
    const place = placeOf(site);
    const mark = this.isChanged?.(call) ? " (changed)" : "";
    const room =
      Math.max(
        output.width - lead.length - widthIn(place, output) - 2,
        output.width * LEAST_SHARE - lead.length,
      ) - mark.length;
    const row = new CallRow(call, output, readsOf(site));
    const textWith = (thrown: string): ReturnType<CallRow["within"]> => {
      row.thrownText = thrown;
      if (!site.isCatch) return row.within(room, inside);
      const outcome = cutIn(thrown, room, output);
      return { painted: output.paint("error", outcome), width: widthIn(outcome, output), outcome };
    };
    const whole = row.thrownText;
    const brief = `${site.isCatch ? "caught" : "threw"} ${error?.split(": ", 1)[0]}`;
    const isPassedOn = call.hasThrown && this.#passesOn(call);
    const isTold = site.isCatch && error !== undefined && this.#told.has(error) && brief !== whole;
    let text = textWith(isPassedOn ? brief : isTold ? `${brief}: …` : whole);
    const isNews = error !== undefined && !isPassedOn && !this.#told.has(error);
    const needsLines = isNews && !text.outcome.endsWith(whole);
    if (needsLines) text = textWith(brief);
    if (isNews) this.#told.add(error);
    this.lines.push({
      painted: output.paint("note", lead) + text.painted + (mark && output.paint("special", mark)),
      width: lead.length + text.width + mark.length,
      place,
    });
    if (!needsLines) return;
    const indent = " ".repeat(Math.max(3, Math.min(lead.length + 2, output.width - widthIn(error, output))));
    for (const line of wrapped(error, output.width - indent.length, output))
      this.#addPlain(indent + output.paint("error", line));
  }
}

/** A line for each row, within the width, with the places in a column. A long message goes on the lines below its row. */
export function rowsText(rows: Row[], output: Output, isChanged?: (call: TreeCall) => boolean): string[] {
  const { lines } = new TreeText(rows, output, isChanged);
  const most = (widthOf: (line: Line) => number): number =>
    lines.reduce((widest, line) => Math.max(widest, widthOf(line)), 0);
  const column = Math.min(
    most(({ width }) => width) + 2,
    output.width - most(({ place }) => widthIn(place, output)),
  );
  return lines.map(({ painted, width, place }) =>
    place ? painted + " ".repeat(Math.max(2, column - width)) + output.paint("location", place) : painted,
  );
}
