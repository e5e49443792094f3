import type { Output } from "../output/output.js";
import { asAscii } from "../output/record-text.js";
import { columnsOf } from "../render/columns.js";

// Measures, cuts and wraps the plain text of a line.

/** A line that wraps keeps at least so many characters. */
const NARROWEST = 10;

export function foldedText(count: number, noun: string): string {
  return `… ${count.toLocaleString("en")} more ${noun}${count === 1 ? "" : "s"}`;
}

export const widthIn = (text: string, { ascii }: Output): number => columnsOf(ascii ? asAscii(text) : text);

export function cutIn(text: string, room: number, output: Output): string {
  if (widthIn(text, output) <= room) return text;
  const characters = [...text.slice(0, Math.max(0, room))];
  while (characters.length > 0 && widthIn(`${characters.join("")}…`, output) > room) characters.pop();
  return `${characters.join("").replace(/[\ud800-\udbff]$|,? ?…?$/, "")}…`;
}

/** Where to end a line that may have `most` characters: before a result, after a comma, or at a space. */
function breakIn(text: string, most: number): number {
  const after = (mark: string, skipped: number): number => text.lastIndexOf(mark, most - skipped) + skipped;
  const ends = [after(" → ", 1), after(", ", 2), after(" ", 1)];
  return ends.find((end) => end > most / 2) ?? most - Number(/[\ud800-\udbff]/.test(text.charAt(most - 1)));
}

/** Some text in lines of at most `room` columns. No character is lost: a space at a break ends the earlier line. */
export function wrapped(text: string, room: number, output: Output): string[] {
  const lines: string[] = [];
  for (let rest = text; rest;) {
    let end = Math.min(rest.length, Math.max(room, NARROWEST));
    while (end > NARROWEST && widthIn(rest.slice(0, end), output) > room) end--;
    if (end < rest.length) end = breakIn(rest, end);
    lines.push(rest.slice(0, end));
    rest = rest.slice(end);
  }
  return lines;
}
