import { diffArrays } from "diff";
import type { Hunk } from "../../protocol/changes.js";
import { parseSource } from "../../syntax/read/parse.js";

// Which lines of a file differ from an older text, as the parser sees them. Spaces and comments are no changes.

/** With more edits than this, the whole file counts as changed. */
const MOST_EDITS = 4000;

interface Token {
  text: string;
  first: number;
  last: number;
}

interface ParsedToken {
  type: string | { label: string };
  value?: unknown;
  start: number;
  end: number;
  loc: { start: { line: number }; end: { line: number } };
}

/** A long token, such as a template, counts line by line. Throws if the text cannot be parsed. */
function tokensOf(text: string, file: string): Token[] {
  const tokens = parseSource(text, file, { tokens: true }).ast.tokens as ParsedToken[];
  return tokens.flatMap(({ type, value, start, end, loc }) => {
    if (typeof type === "string") return [];
    if (type.label === "string")
      return { text: JSON.stringify(value), first: loc.start.line, last: loc.end.line };
    const lines = text.slice(start, end).split(/\r\n?|\n/);
    return lines.flatMap((part, index) => {
      const own = type.label === "jsxText" && lines.length > 1 ? part.trim() : part;
      const line = loc.start.line + index;
      return own || (lines.length > 1 && type.label !== "jsxText")
        ? { text: own, first: line, last: line }
        : [];
    });
  });
}

const linesOf = (text: string): Token[] =>
  text
    .split(/\r\n?|\n/)
    .flatMap((line, index) => (line.trim() ? { text: line.trim(), first: index + 1, last: index + 1 } : []));

function bothSides(before: string, after: string, file: string): Token[][] {
  try {
    return [before, after].map((text) => tokensOf(text, file));
  } catch {
    return [before, after].map(linesOf);
  }
}

/** Slides a run of added tokens back while that loses nothing, so that it starts at the start of a line where it can. */
function aligned(tokens: Token[], start: number, count: number): number {
  const startsLine = (index: number): boolean => tokens[index - 1]?.last !== tokens[index]?.first;
  for (let index = start; index >= 0; index--) {
    if (startsLine(index)) return index;
    if (tokens[index - 1]?.text !== tokens[index + count - 1]?.text) break;
  }
  return start;
}

export function changedLines(before: string, after: string, file: string): Hunk[] {
  const [old = [], now = []] = bothSides(before, after, file);
  const parts = diffArrays(old, now, { comparator: (a, b) => a.text === b.text, maxEditLength: MOST_EDITS });
  if (!parts) return [[1, now.at(-1)?.last ?? 1]];
  const hunks: Hunk[] = [];
  let [oldAt, at] = [0, 0];
  for (const [index, { added, removed, count }] of parts.entries()) {
    if (added) {
      const start = parts[index - 1]?.removed ? at : aligned(now, at, count);
      hunks.push([now[start]?.first ?? 1, now[start + count - 1]?.last ?? 1]);
    } else if (removed && !parts[index + 1]?.added) {
      const start = aligned(old, oldAt, count);
      const [previous, next] = [
        now[at - oldAt + start - 1]?.last ?? 0,
        now[at - oldAt + start]?.first ?? Infinity,
      ];
      const [sharesFirst, sharesLast] = [
        old[start - 1]?.last === old[start]?.first,
        old[start + count - 1]?.last === old[start + count]?.first,
      ];
      hunks.push(
        sharesFirst ? [previous, previous] : sharesLast ? [next, next] : [previous, previous + 1, true],
      );
    }
    if (!added) oldAt += count;
    if (!removed) at += count;
  }
  return hunks;
}
