import { ABSENT } from "../diff/mirror.js";
import type { Entry } from "../output/entry.js";
import type { Output } from "../output/output.js";
import { cutTo } from "../render/abbreviate.js";
import { escapeLine } from "../render/escape.js";
import { noteOf, remark, type Note } from "../trace/events.js";
import { remarkRow, valueOf } from "../trace/json.js";
import { foldedText } from "../trace/lines.js";
import { entryOf } from "../trace/record.js";
import type { RecordRow } from "../types.js";
import { fold, type Row } from "./fold.js";
import { HANDED_ON, NO_RESULT, type CallNode } from "./node.js";
import { placeOf, remarkOf, rowsText, stateOf } from "./text.js";

function notesOf(call: CallNode): Note[] {
  const { site, values, ending, result } = call;
  const given = values.map((value, index) =>
    noteOf("parameter", site.parameters[index] ?? "", value === HANDED_ON ? ABSENT : value),
  );
  if (ending === "threw") return [...given, noteOf("threw", `threw ${result as string}`, ABSENT)];
  if (stateOf(call)) return [...given, remark(stateOf(call))];
  return result === NO_RESULT ? given : [...given, noteOf("returned", "", result)];
}

function dataOf(row: Row, output: Output): RecordRow[] {
  const { depth } = row;
  if (row.kind !== "call") return [remarkRow(remarkOf(row), depth)];
  const { file, line = null, column, function: source } = row.call.site;
  const values = notesOf(row.call).map((note) => valueOf(note, output));
  const inside = row.inside > 0 ? [remarkRow(foldedText(row.inside, "call"), depth + 1)] : [];
  return [{ kind: "call", line, file, column, source, depth, values }, ...inside];
}

/** Some calls as a record that fits `lines`, less those that are `taken`. Also gives the place of one. */
export function treeEntry(
  calls: CallNode[],
  output: Output,
  taken = 0,
  footnote?: string,
): { entry: Entry; place: string | undefined } {
  const lines = Math.min(output.lines, output.bytes / (output.width * 2)) - taken - (footnote ? 1 : 0);
  const { rows, focus } = fold(calls, Math.max(2, lines));
  const notes = footnote ? [escapeLine(footnote)] : [];
  const text = [
    ...rowsText(rows, output),
    ...notes.map((note) => output.paint("note", ` ${cutTo(note, output.width - 5)}`)),
  ];
  const data = output.wantsData
    ? [...rows.flatMap((row) => dataOf(row, output)), ...notes.map((note) => remarkRow(note))]
    : undefined;
  return { entry: { ...entryOf(text.join("\n"), data), hasPlaces: true }, place: focus && placeOf(focus) };
}
