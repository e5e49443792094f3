import { isLeaf, punctuationOf, summaryOf, type Description } from "./description.js";
import { labelFor } from "./keys.js";

export function cutTo(text: string, room: number): string {
  return text.length > room
    ? `${text.slice(0, Math.max(1, room - 1)).replace(/[\ud800-\udbff]$/, "")}…`
    : text;
}

/** As much of a value as fits in about `room` columns, on one line. */
export function abbreviate(description: Description, room: number): string {
  const { text, items = [], size } = description;
  if (isLeaf(description))
    return cutTo(text.includes("\n") ? text.replace(/\s+/g, " ") : text, Math.max(room, 24));
  const { open, between, close } = punctuationOf(description);
  let line = text ? `${cutTo(text, Math.max(room, 24))} ${open}` : open;
  for (const [index, item] of items.entries()) {
    const { key } = item;
    const left = room - line.length - close.length;
    const lead =
      key === undefined
        ? ""
        : typeof key === "object"
          ? `${abbreviate(key, left / 2)} => `
          : labelFor(key).lead;
    const part = left > 0 ? (index > 0 ? between : "") + lead + abbreviate(item, left - lead.length) : "";
    if (!part || part.length > left + 8)
      return index === 0
        ? summaryOf(description, "…").text
        : `${line}${between}… ${Math.max(1, size - index)} more${close}`;
    line += part;
  }
  return line + close;
}
