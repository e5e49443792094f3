import type { Output } from "../../output/output.js";
import { asAscii } from "../../output/record-text.js";
import { columnsOf } from "../../render/columns.js";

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

/** For each character, how deep in brackets it is. A string counts as deeper than any. */
function depthsIn(text: string): number[] {
  let [depth, end] = [0, -1];
  return text.split("").map((character, index) => {
    if (index > end && character === '"')
      end = index + (/^"(?:[^"\\]|\\.){0,999}"/.exec(text.slice(index, index + 2000))?.[0].length ?? 1) - 1;
    return index <= end
      ? depth + 9
      : (depth += Number("([{".includes(character)) - Number(")]}".includes(character)));
  });
}

/** Where to end a line that may have `most` characters: before a result, after the outermost comma, or at a space. */
function breakIn(text: string, most: number, depths: number[]): number {
  let [best, least] = [most - Number(/[\ud800-\udbff]/.test(text.charAt(most - 1))), Infinity];
  for (let end = Math.ceil(most * 0.3); end <= most; end++) {
    // A short line is better only than a break inside a word.
    const shortness = end < most * 0.55 ? 1000 : 0;
    const cost =
      shortness + (depths[end - 1] ?? 0) + (text[end] === "→" ? 0 : text[end - 2] === "," ? 0.5 : 3);
    if (text[end - 1] === " " && cost <= least) [best, least] = [end, cost];
  }
  return best;
}

/** Some text in lines of at most `room` columns. No character is lost: a space at a break ends the earlier line. */
export function wrapped(text: string, room: number, output: Output): string[] {
  const lines: string[] = [];
  const depths = depthsIn(text);
  for (let rest = text; rest;) {
    let end = Math.min(rest.length, Math.max(room, NARROWEST));
    while (end > NARROWEST && widthIn(rest.slice(0, end), output) > room) end--;
    if (end < rest.length) end = breakIn(rest, end, depths);
    lines.push(rest.slice(0, end));
    rest = rest.slice(end);
    depths.splice(0, end);
  }
  return lines;
}
