import type { PackedSteps } from "../protocol/events.js";
import { placeOf } from "../runtime/call-tree/text.js";
import type { UnpackedCall } from "../runtime/call-tree/transfer.js";
import type { TreeCall } from "../runtime/call-tree/tree.js";
import type { Output } from "../runtime/output/output.js";
import { CallRow, foldedText } from "../runtime/trace/call-row.js";
import { readsOf } from "../runtime/trace/preview.js";
import type { FunctionSite } from "../syntax/sites/site.js";

// The steps of the functions that the user has changed, with a `>` at each changed line.

/** The steps of a call are not worth showing in fewer lines than this. */
const FEWEST_LINES = 6;

/**
 * The first line of each statement that holds a changed line. Where the statement before such a line has not run, and no
 * statement starts on it, code may have been deleted there, so the next statement stands for it.
 */
function changedStarts({ starts, lines }: PackedSteps, changed: number[]): Set<number> {
  const sorted = starts.filter(Boolean).sort((a, b) => a - b);
  const ran = new Set(lines.map(([line]) => line));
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
function linesWithin(steps: PackedSteps, changed: number[], room: number, { paint }: Output): string[] {
  const starts = changedStarts(steps, changed);
  const all = steps.lines.map(([line, text]) =>
    line > 0 && starts.has(line) ? `${paint("error", ">")}${text}` : ` ${text}`,
  );
  if (all.length <= room) return all;
  const marked = steps.lines.flatMap(([line], index) => (line > 0 && starts.has(line) ? index : []));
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
export function callsToShow(
  calls: UnpackedCall[],
  ranked: TreeCall[],
  changed: Map<FunctionSite, number[]>,
): UnpackedCall[] {
  const ranChange = ({ packedSteps: steps, site }: UnpackedCall): boolean => {
    const starts = changedStarts(steps as PackedSteps, changed.get(site) ?? []);
    return (steps as PackedSteps).lines.some(([line]) => starts.has(line));
  };
  const lists = ranked
    .filter(({ site }) => changed.has(site))
    .map(({ site }) =>
      calls
        .filter((call) => call.site === site && call.packedSteps)
        .reverse()
        .sort((a, b) => Number(ranChange(b)) - Number(ranChange(a))),
    )
    .filter((list) => list.length > 0)
    .sort(([a], [b]) => Number(ranChange(b as UnpackedCall)) - Number(ranChange(a as UnpackedCall)));
  return [
    ...lists.flatMap((list) => list.slice(0, 1)),
    ...lists.flatMap((list) => list.slice(1).filter(ranChange)),
  ];
}

/** The steps of as many calls as fit `room` lines, and the functions that got none. */
export function stepsText(
  calls: UnpackedCall[],
  changed: Map<FunctionSite, number[]>,
  room: number,
  output: Output,
): { lines: string[]; shown: UnpackedCall[] } {
  const lines: string[] = [];
  const shown: UnpackedCall[] = [];
  const functions = new Set(calls.map(({ site }) => site)).size;
  for (const [index, call] of calls.entries()) {
    const left = room - lines.length;
    const share = Math.max(FEWEST_LINES, Math.floor(left / Math.min(3, Math.max(1, functions - index))));
    if (index > 0 && left < Math.min(FEWEST_LINES, (call.packedSteps as PackedSteps).lines.length + 1)) break;
    const lead = ` [${placeOf(call.site)}] `;
    const row = new CallRow(call, output, readsOf(call.site));
    if (call.hasThrown) row.thrownText = "threw";
    lines.push(
      output.paint("location", lead) + row.within(output.width - lead.length).painted,
      ...linesWithin(
        call.packedSteps as PackedSteps,
        changed.get(call.site) ?? [],
        Math.max(3, Math.min(share, left) - 1),
        output,
      ),
    );
    shown.push(call);
  }
  return { lines, shown };
}
