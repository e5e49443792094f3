import type { Entry } from "../output/entry.js";
import type { Output } from "../output/output.js";
import { escapeLine } from "../render/escape.js";
import { cutIn, foldedText, progressOf } from "../trace/call-row.js";
import { remark } from "../trace/call.js";
import { remarkRow, valueOf } from "../trace/json.js";
import { entryOf } from "../trace/record.js";
import type { RecordRow } from "../types.js";
import { fold, type Priorities, type Row } from "./fold.js";
import { remarkOf, rowsText } from "./text.js";
import type { TreeCall } from "./tree.js";

export interface TreeOptions {
  /** By default, the setting of that name. */
  lines?: number;
  heading?: string;
  footnotes?: string[];
  priorities?: Priorities;
  isChanged?(call: TreeCall): boolean;
}

function dataOf(row: Row, output: Output): RecordRow[] {
  const { depth } = row;
  if (row.kind !== "call") return [remarkRow(remarkOf(row), depth)];
  const { site, parameters, outcome } = row.call;
  const { file, line = null, column, function: source } = site;
  if (site.isCatch) return [{ ...remarkRow(outcome?.name ?? "", depth), file, line }];
  const end = outcome ?? (progressOf(row.call) ? remark(progressOf(row.call)) : []);
  const values = [parameters, end].flat().map((note) => valueOf(note, output));
  const inside = row.inside > 0 ? [remarkRow(foldedText(row.inside, "call"), depth + 1)] : [];
  return [{ kind: "call", line, file, column, source, depth, values }, ...inside];
}

/** Some calls as a record that fits its lines. */
export function treeEntry(calls: TreeCall[], output: Output, options: TreeOptions): Entry {
  const { paint, width } = output;
  const [heading, notes] = [
    options.heading ? [escapeLine(options.heading)] : [],
    (options.footnotes ?? []).map(escapeLine),
  ];
  const lines =
    Math.min(options.lines ?? output.lines, output.bytes / (width * 2)) - heading.length - notes.length;
  let rows = fold(calls, Math.max(2, lines), options.priorities);
  let text = rowsText(rows, output, options.isChanged);
  // Long messages have taken lines of their own.
  if (text.length > lines && lines > 2) {
    rows = fold(
      calls,
      Math.max(2, Math.ceil(lines / 2), lines - (text.length - rows.length)),
      options.priorities,
    );
    text = rowsText(rows, output, options.isChanged);
  }
  const all = [
    ...heading.map((line) => paint("name", line)),
    ...text,
    ...notes.map((note) => paint("note", ` ${cutIn(note, width - 1, output)}`)),
  ];
  const remarks = (list: string[]): RecordRow[] => list.map((note) => remarkRow(note));
  const data = output.wantsData
    ? [...remarks(heading), ...rows.flatMap((row) => dataOf(row, output)), ...remarks(notes)]
    : undefined;
  return { ...entryOf(all.join("\n"), data), hasPlaces: true };
}
