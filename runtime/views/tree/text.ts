import type { Output } from "../../output/output.js";
import { escapeLine } from "../../render/escape.js";
import { cutIn, foldedText, widthIn, wrapped } from "../text/line-text.js";
import type { Entry } from "./fold.js";
import {
  callText,
  countText,
  durationText,
  errorText,
  parametersText,
  passedText,
  placeText,
  resultText,
  type RowStyle,
} from "./row-text.js";
import { hasThrown, lookOf, type Row, type RowError } from "./rows.js";

// Lays out the entries of a tree, with the places in a column. A row that does not fit goes on to further lines.

/** Past this, rows are indented no further, and start with their depth. */
const DEEPEST = 8;
const MOST_NAMED = 6;
const CONTINUATION = "  ";

export interface TreeStyle extends RowStyle {
  isChanged?(row: Row): boolean;
  /** What to add to some rows. */
  notes?: Map<Row, string>;
  /** The error whose message the report has given above the tree. */
  told?: RowError;
}

/** `… 40 more calls: parse, rate` */
export function remarkOf(entry: Exclude<Entry, { kind: "row" }>): string {
  const { rows } = entry;
  const names = [
    ...new Set(rows.filter(({ site }) => !site.kind).map(({ site }) => escapeLine(site.function))),
  ];
  const list = names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ", …" : "");
  if (entry.kind === "levels") return `${foldedText(rows.length, "level")}: ${list}`;
  if (entry.depth > 0 && names.length === 1) return `… ${countText(rows.length, "call")} of ${list}`;
  const where = entry.depth === 0 && rows.every(({ isInHook }) => isInHook) ? " in hooks" : "";
  const count = entry.isEarlier
    ? `… ${countText(rows.length, "earlier call")}`
    : foldedText(entry.count, "call");
  return `${count}${where}${list && `: ${list}`}`;
}

const lookOfRow = ({ site, values = [], result, reply }: Row): string =>
  `${site.function} ${values.map(lookOf)} ${lookOf(result)} ${reply?.rows}`;

interface Line {
  painted: string;
  width: number;
  place?: string;
}

export class TreeText {
  /** The text of each row's call, without and with the caller's row above it, and of its result. */
  readonly #texts = new Map<Row, [string, string, string]>();

  constructor(
    private readonly output: Output,
    private readonly style: TreeStyle,
  ) {}

  #lead(depth: number, mark: string): string {
    const bars = ` ${this.output.ascii ? "|" : "│"}`.repeat(Math.min(depth, DEEPEST));
    const number = depth > DEEPEST ? ` ${depth} ` : "";
    return `${number}${bars.slice(number.length)} ${mark} `;
  }

  /** An error's message is given once, in the innermost row that has it. `shown` are all the errors that have a row. */
  #thrownText(row: Row, error: RowError, tellers: Map<RowError, Row>): string {
    const verb = row.site.kind === "catch" ? "caught" : "threw";
    if (tellers.get(error) !== row || error === this.style.told)
      return `${verb} ${escapeLine(error.name || error.message)}`;
    const { cause } = error;
    return `${verb} ${errorText(error)}${cause && !tellers.has(cause) ? `, caused by ${errorText(cause)}` : ""}`;
  }

  #rowLines(
    { row, depth, hasRows, hidden }: Entry & { kind: "row" },
    isUnderCaller: boolean,
    tellers: Map<RowError, Row>,
  ): Line[] {
    const { output, style } = this;
    const { paint } = output;
    if (!this.#texts.has(row))
      this.#texts.set(row, [callText(row, style), callText(row, style, true), resultText(row, style)]);
    const [alone, underCaller, result] = this.#texts.get(row) as [string, string, string];
    const head =
      (row.repeats?.length ? `${row.repeats.length + 1} × ` : "") + (isUnderCaller ? underCaller : alone);
    const isFirstOfMany = row.repeats?.some((other) => lookOfRow(other) !== lookOfRow(row));
    const outcome = [
      parametersText(row),
      row.error ? this.#thrownText(row, row.error, tellers) : result,
      passedText(row),
      isFirstOfMany && "(the first)",
    ]
      .filter(Boolean)
      .join(" ");
    const marks = [
      style.notes?.get(row),
      style.isChanged?.(row) && "(changed)",
      hidden > 0 && `(+${countText(hidden, "call")})`,
    ];
    const tail = [[outcome, durationText(row, style)].filter(Boolean).join(", "), ...marks]
      .filter(Boolean)
      .join(" ");
    const place = placeText(row.site);
    const lead = this.#lead(depth, !hasRows ? "-" : output.ascii ? "+" : "┌");
    const indent = this.#lead(depth, !hasRows ? " " : output.ascii ? "|" : "│") + CONTINUATION;
    const fits = (text: string, before = lead): boolean =>
      before.length + widthIn(`${text}  ${place}`, output) <= output.width;
    const joined = [head, tail].filter(Boolean).join(!outcome && durationText(row, style) ? ", " : " ");
    const room = output.width - indent.length;
    // The place gives way first: it has a line of its own before a call is parted from what came of it.
    const isOneLine = lead.length + widthIn(joined, output) <= output.width;
    // An error's message starts a line of its own.
    const cut = row.error ? joined.indexOf(": ", head.length + parametersText(row).length) + 1 : head.length;
    const [first, second] = [joined.slice(0, cut), joined.slice(cut).replace(/^,? /, "")];
    const isSplit = first !== "" && !isOneLine && fits(first);
    const texts = isOneLine
      ? [joined]
      : isSplit
        ? [first, ...wrapped(second, room, output)]
        : wrapped(joined, room, output);
    if (!isSplit && !fits(texts.at(-1) as string, texts.length > 1 ? indent : lead)) texts.push("");
    let start = 0;
    return texts.map((text, index): Line => {
      const before = index === 0 ? lead : indent;
      const [name, rest] = [
        index === 0 && !row.site.kind ? (text.split("(", 1)[0] as string) : "",
        Math.max(0, head.length - start),
      ];
      start += text.length;
      const painted = (name && paint("name", name)) + text.slice(name.length, Math.max(rest, name.length));
      const ending = text.slice(Math.max(rest, name.length));
      return {
        painted:
          paint("note", before) +
          painted +
          (ending && paint(row.error || row.state ? "error" : "keyword", ending)),
        width: before.length + widthIn(text, output),
        place: index === (isSplit ? 0 : texts.length - 1) ? place : undefined,
      };
    });
  }

  #linesOf(entries: Entry[]): Line[] {
    const { output } = this;
    const rows = entries.flatMap((entry) => (entry.kind === "row" ? entry.row : []));
    const tellers = new Map<RowError, Row>();
    for (const row of rows) {
      const teller = row.error && tellers.get(row.error);
      if (row.error && (!teller || (hasThrown(row) && row.endedAt < teller.endedAt)))
        tellers.set(row.error, row);
    }
    const shown = new Set<Row | undefined>(rows);
    return entries.flatMap((entry) => {
      if (entry.kind === "row") return this.#rowLines(entry, shown.has(entry.row.parent), tellers);
      const lead = this.#lead(entry.depth, entry.kind === "folded" ? "-" : output.ascii ? "+" : "┌");
      return {
        painted: output.paint("note", lead + cutIn(remarkOf(entry), output.width - lead.length, output)),
        width: 0,
      };
    });
  }

  heightOf(entries: Entry[]): number {
    return this.#linesOf(entries).length;
  }

  text(entries: Entry[]): string[] {
    const { output } = this;
    const lines = this.#linesOf(entries);
    const placed = lines.filter(({ place }) => place);
    const most = (widthOf: (line: Line) => number): number =>
      placed.reduce((widest, line) => Math.max(widest, widthOf(line)), 0);
    const column = Math.min(
      most(({ width }) => width) + 2,
      output.width - most(({ place = "" }) => widthIn(place, output)),
    );
    return lines.map(({ painted, width, place }) =>
      place
        ? painted + " ".repeat(Math.max(2, column - width)) + output.paint("location", place)
        : painted.trimEnd(),
    );
  }
}
