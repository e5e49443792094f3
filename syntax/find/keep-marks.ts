import type { Use } from "./find-uses.js";
import type { Lines } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { rangeOf } from "../tree/tree.js";

export function isKeepMark({ value }: { value: string }): boolean {
  return /(?<![\w-])dbg-keep(?![\w-])/.test(value);
}

/** The uses that a `dbg-keep` comment covers: those that start or end on its line, else those on the next. */
export function keptUses(uses: Use[], source: Source, lines: Lines): Set<Use> {
  const marks = source.comments.filter(isKeepMark);
  if (marks.length === 0) return new Set();
  const lineOf = (offset: number): number => lines.positionOf(offset).line;
  const linesOf = ({ path }: Use): number[] => [
    lineOf(rangeOf(path.node).start),
    lineOf(rangeOf(path.node).end - 1),
  ];
  const occupied = new Set(uses.flatMap(linesOf));
  const marked = new Set(
    marks.map((mark) =>
      occupied.has(lineOf(rangeOf(mark).start)) ? lineOf(rangeOf(mark).start) : lineOf(rangeOf(mark).end) + 1,
    ),
  );
  return new Set(uses.filter((use) => linesOf(use).some((line) => marked.has(line))));
}
