import { ABSENT } from "../../diff/mirror.js";
import type { Entry } from "../../output/entry.js";
import type { Output } from "../../output/output.js";
import { escapeLine } from "../../render/escape.js";
import { noteOf, remark, type Note } from "../../kept/notes.js";
import { remarkRow, valueOf } from "../steps/json.js";
import { cutIn, foldedText } from "../text/line-text.js";
import { entryOf } from "../steps/entry.js";
import type { RecordRow } from "../../types.js";
import { fold, type Entry as TreeEntry, type Focus } from "./fold.js";
import { withoutMiddleware } from "./middleware.js";
import { overlapsIn, racingIn } from "./overlaps.js";
import { foldRepeats } from "./repeats.js";
import { callText, errorText, resultText } from "./row-text.js";
import type { Row } from "./rows.js";
import { remarkOf, TreeText, type TreeStyle } from "./text.js";

const LONGEST_NAME = 40;

export interface TreeOptions extends TreeStyle {
  /** By default, the setting of that name. */
  lines?: number;
  heading?: string;
  footnotes?: string[];
  focus?: Focus;
}

function outcomeOf(row: Row): Note[] {
  if (row.error) return [noteOf("threw", `threw ${errorText(row.error)}`, ABSENT)];
  if (row.result) return [noteOf("returned", "", row.result)];
  return row.reply || !resultText(row, {}) ? [] : [remark(resultText(row, {}))];
}

function dataOf(entry: TreeEntry, output: Output): RecordRow[] {
  const { depth } = entry;
  if (entry.kind !== "row") return [remarkRow(remarkOf(entry), depth)];
  const { row, hidden } = entry;
  const { site, values = [], error, reply, milliseconds } = row;
  const { file, line = null, column, function: source, kind } = site;
  if (kind === "catch")
    return [{ ...remarkRow(`caught ${error ? errorText(error) : "an error"}`, depth), file, line }];
  const parameters = values.map((value, index) => noteOf("parameter", site.parameters[index] ?? "", value));
  const notes = [...parameters, ...outcomeOf(row)].map((note) => valueOf(note, output));
  const outside = kind && { outside: { kind, ...reply, milliseconds } };
  const inside = hidden > 0 ? [remarkRow(foldedText(hidden, "call"), depth + 1)] : [];
  return [{ kind: "call", line, file, column, source, depth, values: notes, ...outside }, ...inside];
}

/** Some rows as a record that fits its lines. */
export function treeEntry(rows: Row[], output: Output, options: TreeOptions): Entry {
  const { paint, width } = output;
  const [heading, notes] = [
    options.heading ? [escapeLine(options.heading)] : [],
    (options.footnotes ?? []).map(escapeLine),
  ];
  const wanted = options.lines ?? output.lines;
  const lines = Math.min(wanted, output.bytes / (width * 2)) - heading.length - notes.length;
  // With no limit on its lines, as in JSON, a tree has every row.
  const focus =
    wanted === Infinity && options.focus ? { ...options.focus, aside: new Set<Row>() } : options.focus;
  const vital = focus?.vital ?? [];
  const left = wanted === Infinity ? rows : foldRepeats(withoutMiddleware(rows, vital), vital);
  const isLeft = new Set(left);
  const overlaps = overlapsIn(left, (row) => cutIn(callText(row, {}), LONGEST_NAME, output));
  const layout = new TreeText(output, { ...options, notes: overlaps });
  const entries = fold(
    left,
    wanted === Infinity && rows.length * 2 < lines ? Infinity : Math.max(2, lines),
    (some) => layout.heightOf(some),
    focus && {
      ...focus,
      ranked: focus.ranked.filter((row) => isLeft.has(row)),
      racing: racingIn([...overlaps.keys()]),
    },
  );
  const all = [
    ...heading.map((line) => paint("name", line)),
    ...layout.text(entries),
    ...notes.map((note) => paint("note", ` ${cutIn(note, width - 1, output)}`)),
  ];
  const remarks = (list: string[]): RecordRow[] => list.map((note) => remarkRow(note));
  const data = output.wantsData
    ? [...remarks(heading), ...entries.flatMap((entry) => dataOf(entry, output)), ...remarks(notes)]
    : undefined;
  return { ...entryOf(all.join("\n"), data), hasPlaces: true };
}

/** `625,621 of fib`, for the calls that were only counted. */
export function countedText(counted: [name: string, count: number][]): string {
  const named = counted.slice(0, 3).map(([name, count]) => `${count.toLocaleString("en")} of ${name}`);
  const others = counted.length - named.length;
  return (
    named.join(", ") + (others > 0 ? `, and calls of ${others} more function${others === 1 ? "" : "s"}` : "")
  );
}
