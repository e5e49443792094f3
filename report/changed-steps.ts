import type { PackedSteps } from "../protocol/recording.js";
import { unpackValue } from "../runtime/kept/packed-value.js";
import { callText, placeText, resultText } from "../runtime/views/tree/row-text.js";
import type { Row } from "../runtime/views/tree/rows.js";
import { ABSENT } from "../runtime/diff/mirror.js";
import type { Output } from "../runtime/output/output.js";
import { Note } from "../runtime/kept/notes.js";
import { cutIn, foldedText } from "../runtime/views/text/line-text.js";
import type { Line } from "../runtime/views/steps/lines.js";
import { readsOf } from "../runtime/kept/preview.js";
import { numberedLines } from "../runtime/views/steps/text.js";
import type { FunctionSite } from "../syntax/sites/site.js";

// The steps of the functions that the user has changed, with a `>` at each changed line.

/** The steps of a call are not worth showing in fewer lines than this. */
const FEWEST_LINES = 6;

export function linesOfSteps({ steps }: Row): Line[] {
  return (steps?.lines ?? []).map((line): Line => {
    if (typeof line === "string") return { kind: "remark", text: line };
    const notes = line.notes.map(({ kind, name, value, from, isMember = false, alias }) => {
      const [now, before] = [value, from].map((packed) => (packed ? unpackValue(packed) : ABSENT));
      return Object.assign(new Note(kind as Note["kind"], name, now, before), { isMember, alias });
    });
    return { ...line, kind: "statement", notes };
  });
}

const linesRunIn = ({ lines }: PackedSteps): number[] =>
  lines.flatMap((line) => (typeof line === "string" ? [] : line.statement.line));

/**
 * The first line of each statement that holds a changed line. Where the statement before such a line has not run, and no
 * statement starts on it, code may have been deleted there, so the next statement stands for it.
 */
function changedStarts(steps: PackedSteps, changed: number[]): Set<number> {
  const sorted = steps.starts.filter(Boolean).sort((a, b) => a - b);
  const ran = new Set(linesRunIn(steps));
  return new Set(
    changed.map((line) => {
      const before = sorted.findLast((start) => start <= line) ?? 0;
      return before && (before === line || ran.has(before))
        ? before
        : (sorted.find((start) => start > line) ?? before);
    }),
  );
}

/** At most `room` lines: those nearest to a changed one, and the last, with a count for each gap. */
function linesWithin(row: Row, changed: number[], room: number, output: Output): string[] {
  const { paint } = output;
  const starts = changedStarts(row.steps as PackedSteps, changed);
  const numbered = numberedLines(linesOfSteps(row), readsOf(row.site), {
    ...output,
    width: output.width - 1,
  });
  const all = numbered.map(([line, text]) =>
    line > 0 && starts.has(line) ? `${paint("error", ">")}${text}` : ` ${text}`,
  );
  if (all.length <= room) return all;
  const marked = numbered.flatMap(([line], index) => (line > 0 && starts.has(line) ? index : []));
  // In a loop, the same line comes again and again.
  const anchors = [marked[0] ?? 0, marked.at(-1) ?? 0, ...marked.slice(1, 3)];
  const distance = (index: number): number =>
    Math.min(all.length - index, ...anchors.map((anchor, order) => Math.abs(anchor - index) + order / 2));
  const nearest = [...all.keys()].sort((a, b) => distance(a) - distance(b));
  for (let count = room; ; count--) {
    const kept = nearest.slice(0, count).sort((a, b) => a - b);
    const lines = [...kept, all.length].flatMap((index, place) => {
      const gap = index - (kept[place - 1] ?? -1) - 1;
      return [
        ...(gap > 0 ? [paint("note", `     ${foldedText(gap, "line")}`)] : []),
        ...all.slice(index, index + 1),
      ];
    });
    if (lines.length <= room || count <= 1) return lines;
  }
}

/** The calls that have steps, best first: one of each function in the order of `ranked`, and then the others. */
export function callsToShow(rows: Row[], ranked: Row[], changed: Map<FunctionSite, number[]>): Row[] {
  const ranChange = ({ steps, site }: Row): boolean => {
    const starts = changedStarts(steps as PackedSteps, changed.get(site) ?? []);
    return linesRunIn(steps as PackedSteps).some((line) => starts.has(line));
  };
  const lists = ranked
    .filter(({ site }) => changed.has(site))
    .map(({ site }) =>
      rows
        .filter((row) => row.site === site && row.steps)
        .reverse()
        .sort((a, b) => Number(ranChange(b)) - Number(ranChange(a))),
    )
    .filter((list) => list.length > 0)
    .sort(([a], [b]) => Number(ranChange(b as Row)) - Number(ranChange(a as Row)));
  return [
    ...lists.flatMap((list) => list.slice(0, 1)),
    ...lists.flatMap((list) => list.slice(1).filter(ranChange)),
  ];
}

/** The steps of as many calls as fit `room` lines. */
export function stepsText(
  rows: Row[],
  changed: Map<FunctionSite, number[]>,
  room: number,
  output: Output,
): { lines: string[]; shown: Row[] } {
  const lines: string[] = [];
  const shown: Row[] = [];
  const functions = new Set(rows.map(({ site }) => site)).size;
  for (const [index, row] of rows.entries()) {
    const left = room - lines.length;
    const share = Math.max(FEWEST_LINES, Math.floor(left / Math.min(3, Math.max(1, functions - index))));
    if (index > 0 && left < Math.min(FEWEST_LINES, (row.steps as PackedSteps).lines.length + 1)) break;
    const lead = ` [${placeText(row.site)}] `;
    const heading = `${callText(row, {})} ${row.error ? "threw" : resultText(row, {})}`.trimEnd();
    lines.push(
      output.paint("location", lead) + cutIn(heading, output.width - lead.length, output),
      ...linesWithin(row, changed.get(row.site) ?? [], Math.max(3, Math.min(share, left) - 1), output),
    );
    shown.push(row);
  }
  return { lines, shown };
}
