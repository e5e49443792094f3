import { ABSENT } from "../../diff/mirror.js";
import type { Output } from "../../output/output.js";
import { renderDense } from "../../render/dense.js";
import { renderJson } from "../../render/json.js";
import { typeName } from "../../render/type-name.js";
import { maskNote } from "./masked-note.js";
import type { RecordRow } from "../../types.js";
import type { Note } from "../../kept/notes.js";
import type { Steps } from "../../kept/steps.js";
import { foldedText } from "../text/line-text.js";
import { linesOf, type Line } from "./lines.js";
import { descriptionOf } from "../../kept/preview.js";
import { nameOf } from "./text.js";

export const remarkRow = (source: string, depth = 0): RecordRow => ({
  kind: "remark",
  line: null,
  source,
  depth,
  values: [],
});

export function valueOf(note: Note, output: Output): RecordRow["values"][number] {
  const { kind, name, value } = maskNote(note, output);
  if (value === ABSENT) {
    const isWords = kind === "threw" || kind === "remark";
    return { kind, source: isWords ? null : name, type: null, text: isWords ? name : "", value: null };
  }
  const description = descriptionOf(value, output);
  return {
    kind,
    source: kind === "test" ? null : name || null,
    type: typeName(description) || null,
    text: renderDense(description, { width: Infinity }),
    value: value === undefined ? null : JSON.parse(renderJson(description)),
  };
}

/** The lines under a call's heading as data, with those of the calls inside it. */
export function rowsOfLines(lines: Line[], output: Output, depth = 0): RecordRow[] {
  return lines.flatMap((line): RecordRow[] => {
    if (line.kind === "call") return rowsOf(line.steps, output, depth + 1);
    if (line.kind !== "statement")
      return [remarkRow(line.kind === "remark" ? line.text : foldedText(line.count, "call"), depth)];
    const { statement, turn, notes } = line;
    const source = statement.text.trimStart();
    const blocks = (statement.text.length - source.length) / 2;
    return [
      {
        kind: "statement",
        line: statement.line || null,
        source,
        depth: depth + blocks,
        ...(turn > 0 && { turn }),
        values: notes.map((note) => valueOf(note, output)),
      },
    ];
  });
}

export function rowsOf(steps: Steps, output: Output, depth = 0): RecordRow[] {
  const values = steps.parameters.map((note) => valueOf(note, output));
  const heading: RecordRow = {
    kind: "call",
    line: steps.site.line ?? null,
    source: nameOf(steps),
    depth,
    values,
  };
  return [heading, ...rowsOfLines(linesOf(steps), output, depth)];
}
