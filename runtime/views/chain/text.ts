import type { Origin } from "../../../protocol/origin.js";
import type { PackedValue } from "../../../protocol/recording.js";
import { unpackValue } from "../../kept/packed-value.js";
import { placeText } from "../tree/row-text.js";
import { valueText } from "../text/value-text.js";
import type { Output } from "../../output/output.js";
import { escapeLine } from "../../render/escape.js";
import { cutIn, widthIn, wrapped } from "../text/line-text.js";
import { chainOf, type ChainRow, type Rarity } from "./rows.js";

const [VALUE_ROOM, OPERAND_ROOM, MOST_OPERANDS] = [60, 40, 4];
/** The share of a line that the places and the source may take before the values' column starts. */
const SOURCE_SHARE = 0.65;
/** A longer place does not move the column of the source. */
const WIDEST_PLACE = 32;
/** For a whole chain, and for the values of one row that do not fit beside its source. */
const [MOST_LINES, MOST_FURTHER_LINES] = [20, 2];
const MARGIN = "    ";

const MODULE_OBJECT = /(?<![\w$.])(?:_[\w$]{1,60}|[\w$]{1,60}_\d)\./g;
const COMPILED = /(?<![\w$.])(?:_|[\w$]{1,60}_\d\.)/;

const textOf = (value: PackedValue, room: number): string => valueText(unpackValue(value), room, new Set());

/** A name as the source has it. A compiler puts an object before an import, and makes variables of its own. */
function asWritten(name: string | undefined, source: string): string | undefined {
  if (!name || source.includes(name)) return name;
  const bare = name.replace(/\(0, ?([\w$.]{1,99})\)/g, "$1").replace(MODULE_OBJECT, "");
  return bare !== name && source.includes(bare) ? bare : COMPILED.test(name) ? undefined : name;
}

/** `→ 30: net = 25`, or `true: max = 7`, as a trace has them. A line may break between two pieces. */
function valuesOf({ links, run }: ChainRow, source: string): string[] {
  // A compiler may have turned `?.` or `??` into a branch of its own.
  const hasOwnBranch = !/\?[.?]/.test(source) || /\b(?:if|switch) ?\(|(?:^| )\? /.test(source);
  const test = links.find(({ role }) => role === "test");
  const named = run
    .map(({ name }) => asWritten(name, source))
    .find((name) => name && source !== `return ${name};` && source !== `return ${name}`);
  const first = run.at(-1);
  const value =
    first?.value && first !== test && (first.role !== "constant" || (test && source.includes(" ? ")))
      ? textOf(first.value, VALUE_ROOM)
      : "";
  const outcome = value && `${named ? `${named} =` : "→"} ${value}`;
  const operands: [name: string, text: string][] = [];
  for (const link of links) {
    const earlier = new Set(operands.map(([name]) => name));
    for (const [compiled, own] of link.operands) {
      const [name, text] = [asWritten(compiled, source), textOf(own, OPERAND_ROOM)];
      // In `stack.pop() - stack.pop()`, one name has two values.
      if (name && !earlier.has(name) && !operands.some((other) => other[0] === name && other[1] === text))
        operands.push([name, text]);
    }
  }
  const reasons = operands
    .map(([name, text]) => `${name} ${name === named && text !== value ? "was" : "="} ${text}`)
    .filter(
      (text) => text !== outcome && !(links.length > 1 && text.endsWith(` = ${value}`) && text.includes("(")),
    );
  const isValue = /\b(?:switch|catch) ?[({]/.test(source);
  const verdict =
    hasOwnBranch && test?.value && (isValue ? textOf(test.value, OPERAND_ROOM) : String(!test.isUnmet));
  const head = [verdict, outcome].filter(Boolean).join(", ");
  const pieces = [head, ...reasons.slice(0, MOST_OPERANDS)].filter(Boolean);
  return pieces.map(
    (piece, index) => piece + (index === pieces.length - 1 ? "" : piece === head ? ":" : ","),
  );
}

/** Joins pieces into as few lines as hold them. */
function filled(pieces: string[], room: number, output: Output): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const joined = `${lines.at(-1)} ${piece}`;
    if (lines.length > 0 && widthIn(joined, output) <= room) lines[lines.length - 1] = joined;
    else lines.push(cutIn(piece, room, output));
  }
  return lines;
}

interface Row extends ChainRow {
  place: string;
  source: string;
}

/** The source starts at `indent` and the values at `column`. What does not fit goes on to further lines. */
function rowLines(row: Row, indent: number, column: number, output: Output): string[] {
  const { paint } = output;
  const width = output.width - 1;
  const place = `${row.place}  `.padEnd(indent);
  const [source = "", ...rest] = wrapped(row.source, width - place.length, output);
  const pieces = valuesOf(row, row.source);
  const values = pieces.join(" ");
  const start = paint("location", place) + paint("source", source.trimEnd());
  const taken = place.length + widthIn(source, output);
  const gap = Math.max(2, Math.min(column, width - widthIn(values, output)) - taken);
  const ending = row.isEnd ? [paint("note", `${MARGIN}… we cannot follow it further`)] : [];
  if (rest.length === 0 && (!values || taken + gap + widthIn(values, output) <= width))
    return [values ? start + " ".repeat(gap) + values : start, ...ending];
  const room = width - MARGIN.length;
  const further = filled(pieces, room, output).slice(0, MOST_FURTHER_LINES);
  return [
    start,
    ...(rest.length > 0
      ? [" ".repeat(place.length) + paint("source", cutIn(rest.join(""), width - place.length, output))]
      : []),
    ...further.map(
      (line, index) => MARGIN + (index === further.length - 1 ? line.replace(/[,:]$/, "") : line),
    ),
    ...ending,
  ];
}

/** The nearest rows of a chain that fit. */
export function chainLines(origin: Origin, output: Output, shareOf?: Rarity): string[] {
  const chain = chainOf(origin, shareOf);
  const rows = chain.rows.map((row) => ({
    ...row,
    place: placeText(row),
    source: escapeLine(row.links[0]?.source ?? ""),
  }));
  const widest = (widths: number[], most: number): number =>
    Math.max(0, ...widths.filter((own) => own <= most)) + 2;
  const indent = widest(
    rows.map(({ place }) => place.length),
    WIDEST_PLACE,
  );
  const column = widest(
    rows.map(({ place, source }) => Math.max(indent, place.length + 2) + widthIn(source, output)),
    output.width * SOURCE_SHARE,
  );
  const texts = rows.map((row) => rowLines(row, indent, column, output));
  while (texts.flat().length > MOST_LINES) texts.pop();
  if (chain.hasMore || texts.length < rows.length)
    texts.push([output.paint("note", "… and more lines, further from the value")]);
  return rows.length > 0 ? texts.flat() : ["no line that we follow made it"];
}

/** For a report. With no `origin`, there was no value to start from. */
export function originLines(origin: Origin | undefined, output: Output, shareOf?: Rarity): string[] {
  if (!origin?.[0])
    return [" --why has no value to start from: this failure is not about one that we followed"];
  const { value, heading } = origin[0];
  return [
    heading ??
      `Where ${value ? cutIn(textOf(value, VALUE_ROOM), VALUE_ROOM, output) : "the error"} came from:`,
    ...chainLines(origin, output, shareOf),
  ].map((line) => ` ${line}`);
}

/** The operands of a chain's first row, on one line. */
export function firstValuesOf(origin: Origin, source: string): string {
  const [row] = chainOf(origin).rows;
  return row
    ? valuesOf(row, source)
        .join(" ")
        .replace(/^(?:true|false): /, "")
    : "";
}
