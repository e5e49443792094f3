import type { Ending, Origin } from "../protocol/origin.js";
import type { PackedValue } from "../protocol/recording.js";
import { unpackValue } from "../runtime/call-tree/packed-value.js";
import { placeText } from "../runtime/call-tree/row-text.js";
import { valueText } from "../runtime/call-tree/value-text.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { cutIn, widthIn } from "../runtime/trace/line-text.js";
import { chainOf, type ChainRow } from "./chain.js";

const [VALUE_ROOM, OPERAND_ROOM, MOST_OPERANDS] = [60, 40, 4];
/** The share of a line that the places and the source may take before the values' column starts. */
const SOURCE_SHARE = 0.65;

const MODULE_OBJECT = /(?<![\w$.])(?:_[\w$]{1,60}|[\w$]{1,60}_\d)\./g;
const COMPILED = /(?<![\w$.])(?:_|[\w$]{1,60}_\d\.)/;

const ENDINGS: Record<Ending, string> = {
  changed: "code that we do not follow had changed it, so the chain ends here",
  unseen: "it was set by code that we do not follow, so the chain ends here",
  dropped: "what came before this is no longer recorded",
};

const textOf = (value: PackedValue, room: number): string => valueText(unpackValue(value), room, new Set());

/** A name as the source has it. A compiler puts an object before an import, and makes variables of its own. */
function asWritten(name: string | undefined, source: string): string | undefined {
  if (!name || source.includes(name)) return name;
  const bare = name.replace(/\(0, ?([\w$.]{1,99})\)/g, "$1").replace(MODULE_OBJECT, "");
  return bare !== name && source.includes(bare) ? bare : COMPILED.test(name) ? undefined : name;
}

/** `→ 30: net = 25`, or `true: max = 7`, as a trace has them. A line may break between two pieces. */
function valuesOf({ links }: ChainRow, source: string): string[] {
  const test = links.find(({ role }) => role === "test");
  // The links that only hand the line's value on, and the one that made it.
  const run = links.slice(0, links.findIndex(({ role }) => role !== "copy") + 1 || undefined);
  const named = run
    .map(({ name }) => asWritten(name, source))
    .find((name) => name && source !== `return ${name};` && source !== `return ${name}`);
  const first = run.at(-1);
  const value =
    first?.value && first !== test && first.role !== "constant" ? textOf(first.value, VALUE_ROOM) : "";
  const outcome = value && `${named ? `${named} =` : "→"} ${value}${first?.isStale ? " (as it is now)" : ""}`;
  const operands = new Map<string, string>();
  for (const [compiled, own] of links.flatMap((link) => link.operands)) {
    const name = asWritten(compiled, source);
    if (name && !operands.has(name)) operands.set(name, textOf(own, OPERAND_ROOM));
  }
  const reasons = [...operands]
    .map(([name, text]) => `${name} ${name === named && text !== value ? "was" : "="} ${text}`)
    .filter(
      (text) => text !== outcome && !(links.length > 1 && text.endsWith(` = ${value}`) && text.includes("(")),
    );
  const verdict = test?.value && textOf(test.value, OPERAND_ROOM);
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

/** The rows of a chain. A row's values go on to further lines where they do not fit. */
export function chainLines(origin: Origin, output: Output): string[] {
  const { paint } = output;
  const width = output.width - 1;
  const chain = chainOf(origin);
  const rows = chain.rows.map((row) => ({
    ...row,
    place: placeText(row),
    source: escapeLine(row.links[0]?.source ?? ""),
  }));
  const indent = Math.max(0, ...rows.map(({ place }) => place.length)) + 2;
  const column =
    Math.max(
      0,
      ...rows
        .map(({ source }) => indent + widthIn(source, output))
        .filter((own) => own <= width * SOURCE_SHARE),
    ) + 2;
  const lines = rows.flatMap((row) => {
    const pieces = valuesOf(row, row.source);
    const [values, source] = [pieces.join(" "), cutIn(row.source, width - indent, output)];
    const [start, taken] = [
      paint("location", row.place.padEnd(indent)) + paint("source", source),
      indent + widthIn(source, output),
    ];
    const gap = Math.max(2, Math.min(column, width - widthIn(values, output)) - taken);
    const fits = !values || taken + gap + widthIn(values, output) <= width;
    const margin = " ".repeat(Math.min(indent + 2, Math.max(4, width - widthIn(values, output))));
    return [
      ...(fits
        ? [values ? start + " ".repeat(gap) + values : start]
        : [start, ...filled(pieces, width - margin.length, output).map((line) => margin + line)]),
      ...(row.ending ? [paint("note", `    … ${ENDINGS[row.ending]}`)] : []),
    ];
  });
  if (chain.hasMore) lines.push(paint("note", "… and more lines, further from the value"));
  return lines.length > 0 ? lines : ["no line that we follow made it"];
}

/** For a report. With no `origin`, there was no value to start from. */
export function originLines(origin: Origin | undefined, output: Output): string[] {
  const value = origin?.[0]?.value;
  if (!origin || !value)
    return [" --why has no value to start from: this failure is not about one that we followed"];
  return [`Where ${textOf(value, VALUE_ROOM)} came from:`, ...chainLines(origin, output)].map(
    (line) => ` ${line}`,
  );
}
