import { copyOf, isLeaf, itemsOf, keyed, more, summaryOf } from "./description.js";
import type { Description } from "./description.js";
import { columnsOf } from "./columns.js";

// The forms that a description takes when it does not fit `lines`. ./fit.ts chooses among them.

const WIDEST_FOLDED_TEXT = 60;

export function hasMembers(description: Description): boolean {
  return Boolean(description.items?.length);
}

/** Whether it has a shorter form: a group, or text of several lines. */
export function canFold(description: Description): boolean {
  return hasMembers(description) || description.expanded !== undefined || description.text.includes("\n");
}

/** On one line: `Node {… 14 keys}`, an error with no stack, a string with its `\n`. */
export function folded(description: Description, ellipsis: string): Description {
  const { kind, size, key, text } = description;
  if (hasMembers(description)) {
    const count = ` ${size} ${kind === "object" ? "key" : "item"}${size === 1 ? "" : "s"}`;
    const summary = summaryOf(description, ellipsis + (kind === "markup" || kind === "box" ? "" : count));
    // Measured by its parts, which spares joining them.
    if (!description.punctuation) summary.width = summary.text.length - text.length + columnsOf(text);
    return keyed(key, summary);
  }
  const copy = keyed(key, copyOf(description));
  copy.expanded = undefined;
  if (text.includes("\n")) {
    const line = text.replace(/\s+/g, " ");
    copy.text = line.length > WIDEST_FOLDED_TEXT ? line.slice(0, WIDEST_FOLDED_TEXT) + ellipsis : line;
  }
  return copy;
}

export function areAlike(first: Description, second: Description): boolean {
  return first.type === second.type && first.punctuation?.close === second.punctuation?.close;
}

/** Several folded items in a row: `User {…} × 94`. */
export function run(first: Description, count: number, ellipsis: string): Description {
  const { kind, punctuation, text } = first;
  let sample = first;
  // Their attributes, and their sizes, differ.
  if (kind === "markup" || text.endsWith(")")) {
    sample = copyOf(first);
    sample.text = text.replace(/^Array\(\d+\)$|\(\d+\)$/, "");
    if (kind === "markup" && punctuation)
      sample.punctuation = { ...punctuation, open: punctuation.close.replace("/", "") };
  }
  const summary = summaryOf(sample, ellipsis);
  summary.text += ` ${ellipsis === "..." ? "x" : "×"} ${count}`;
  summary.size = count;
  return summary;
}

/** The note for the members of a group from `count` on. */
export function rest({ items = [], kind }: Description, count: number, ellipsis: string): Description {
  const hidden = items.slice(count).reduce((sum, { type, size }) => sum + (type ? 1 : size), 0);
  return more(hidden, kind === "object" ? "property" : "item", ellipsis);
}

function headWidth({ text, key }: Description): number {
  return text.length + (typeof key === "string" ? key.length + 2 : 0);
}

/** The least that a member could take, with its comma, judged without reading its own members. */
function leastWidth(item: Description): number {
  return headWidth(item) + 2 + (item.items ? item.size * (item.kind === "object" ? 6 : 3) : 0);
}

/** What is left of `room` columns after all of a value. It reads no further once that is below zero. */
export function roomAfter(description: Description, room: number): number {
  const { text, size, expanded, punctuation } = description;
  room -= headWidth(description);
  if (expanded !== undefined || text.includes("\n")) return -1;
  if (isLeaf(description)) return room;
  room -= punctuation ? punctuation.open.length + punctuation.close.length - 2 : 0;
  if (room < size * (description.kind === "object" ? 8 : 3)) return -1;
  const items = itemsOf(description);
  if (items.reduce((sum, item) => sum + leastWidth(item), 0) > room) return -1;
  for (const item of items) {
    room = roomAfter(item, room - 2);
    if (room < 0) break;
  }
  return room;
}

/** The first `lines` lines of the text from a hook. */
export function firstLines(description: Description, lines: number, ellipsis: string): Description {
  const all = (description.expanded ?? description.text).split("\n");
  if (all.length <= lines) return description;
  const kept = all.slice(0, lines - 1);
  const copy = copyOf(description);
  copy.text = [...kept, more(all.length - kept.length, "line", ellipsis).text].join("\n");
  copy.expanded = undefined;
  copy.whole = description;
  return copy;
}
