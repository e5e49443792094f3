import { Lines } from "../read/lines.js";
import type { Range } from "../tree/tree.js";
import type { Place } from "./places.js";
import { definitionsOf } from "./prefilter.js";

// Parsing a very large file costs far more than running it, so the parser is not shown the bodies of the
// functions, classes and objects that no place is in. They are found by their indentation, which is a guess: it may spoil the parse, but it changes no code.

const LARGE = 500_000;
const SHORT = 10;
const LONGEST_HEAD = 500;
/** A line that ends in a brace, and is a comment or starts a list of names. */
const NO_BODY = /^(?:[*/{]|(?:import|export|const|let|var) \{)/;

/** The bodies that cannot matter to some places, in order. A small file has none. */
export function idleBodies(text: string, places: Place[]): Range[] {
  if (text.length < LARGE || places.some(({ name, line }) => name === undefined && line === undefined))
    return [];
  const wanted = places.flatMap(({ name, line = 0 }) =>
    name === undefined ? new Lines(text).offsetOf({ line, column: 1 }) : [...definitionsOf(text, name)],
  );
  for (const { index } of text.matchAll(/dbg(?:[(.]|-scan)/g)) wanted.push(index);
  const bodies: Range[] = [];
  const heads = /\{(?=\r?\n)/g;
  while (heads.test(text)) {
    const start = heads.lastIndex;
    const index = text.lastIndexOf("\n", start - 1) + 1;
    const head = text.slice(index, start);
    const indent = head.slice(0, head.search(/[^ \t]/));
    if (head.length > LONGEST_HEAD || NO_BODY.test(head.slice(indent.length))) continue;
    // The body ends at the first line that is indented no further, which must be its closing brace.
    const outdent = new RegExp(`\\n(?!${indent}[ \\t]|\\r?\\n)`, "g");
    outdent.lastIndex = start;
    const end = outdent.exec(text)?.index ?? start;
    const isClosed =
      text.startsWith(`\n${indent}}`, end) && text.slice(start, end).split("`").length % 2 === 1;
    if (end - start < SHORT || !isClosed) continue;
    const isWanted = wanted.some((at) => at >= index && at <= end + 1);
    if (!isWanted) bodies.push({ start, end });
    // Only in a long function is it worth looking for more, and a place's own function must stay whole.
    if (!isWanted || end - start < LARGE / 10) heads.lastIndex = end;
  }
  return bodies;
}

/** The text with blank comments for some ranges, so that all else keeps its offset. */
export function withoutBodies(text: string, bodies: Range[]): string {
  const parts = bodies.map(
    ({ start, end }, index) =>
      text.slice(bodies[index - 1]?.end, start) + `/*${" ".repeat(end - start - 4)}*/`,
  );
  return parts.join("") + text.slice(bodies.at(-1)?.end);
}
