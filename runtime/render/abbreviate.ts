import { isLeaf, punctuationOf, summaryOf, type Description } from "./description.js";
import { labelFor } from "./keys.js";

/** A string or a name is never cut shorter than this. */
const SHORTEST_TEXT = 24;

export interface KeySet {
  has(key: unknown): boolean;
}

export function cutTo(text: string, room: number): string {
  return text.length > room
    ? `${text.slice(0, Math.max(1, room - 1)).replace(/[\ud800-\udbff]$/, "")}…`
    : text;
}

export const leadsToNaN = (description: Description): boolean =>
  description.items?.some(leadsToNaN) ?? (description.type === "number" && description.text === "NaN");

export function withFirst<T>(items: T[], isFirst: (item: T) => unknown): T[] {
  return [...items.filter(isFirst), ...items.filter((item) => !isFirst(item))];
}

export function leadOf({ key }: Description): string {
  return key === undefined
    ? ""
    : typeof key === "object"
      ? `${abbreviate(key, SHORTEST_TEXT)} => `
      : labelFor(key).lead;
}

const leafText = ({ text }: Description): string => (text.includes("\n") ? text.replace(/\s+/g, " ") : text);

/** All of a value on one line, or nothing if that takes more than `room`. */
export function whole(description: Description, room: number): string | undefined {
  if (isLeaf(description)) return description.text.length <= room ? leafText(description) : undefined;
  const { text, items = [] } = description;
  const { open, between, close } = punctuationOf(description);
  let line = text ? `${text} ${open}` : open;
  for (const [index, item] of items.entries()) {
    line += (index > 0 ? between : "") + leadOf(item);
    const part = line.length < room ? whole(item, room - line.length) : undefined;
    if (part === undefined) return undefined;
    line += part;
  }
  return line.length + close.length <= room ? line + close : undefined;
}

/**
 * As much of a value as fits in about `room` columns, on one line. An object shows as many fields as it can, with any
 * `NaN` and then those in `firstKeys` first, before it opens any of them. A list shows whole items.
 */
export function abbreviate(description: Description, room: number, firstKeys?: KeySet): string {
  if (isLeaf(description)) return cutTo(leafText(description), Math.max(room, SHORTEST_TEXT));
  const complete = whole(description, room);
  if (complete !== undefined) return complete;
  const { text, items = [], size, kind } = description;
  const { open, between, close } = punctuationOf(description);
  const head = text ? `${cutTo(text, Math.max(room, SHORTEST_TEXT))} ${open}` : open;
  const members = items.filter(({ type }) => type || items.length === 1 || kind === "list");
  const ordered =
    firstKeys && kind === "object"
      ? withFirst(
          withFirst(members, ({ key }) => firstKeys.has(key)),
          leadsToNaN,
        )
      : members;
  const parts: string[] = [];
  let left = room - head.length - close.length;
  for (const item of ordered) {
    const reserve = parts.length + 1 < size ? `, … ${size} more`.length : 0;
    const lead = leadOf(item);
    const isOpened =
      kind !== "object" || (firstKeys && parts.length === 0 && (firstKeys.has(item.key) || leadsToNaN(item)));
    const own =
      isOpened && parts.length > 0
        ? whole(item, left)
        : abbreviate(
            item,
            isOpened ? (left - reserve - lead.length) / (kind === "object" ? 2 : 1) : 0,
            firstKeys,
          );
    if (
      own === undefined ||
      (!item.type && parts.length > 0) ||
      lead.length + own.length > left - (parts.length > 0 ? reserve : -8)
    )
      break;
    parts.push(own);
    left -= lead.length + own.length + between.length;
  }
  if (parts.length === 0)
    return members.length === 0 && size === 0 ? head + close : summaryOf(description, "…").text;
  const rest = size > parts.length ? `${between}… ${size - parts.length} more` : "";
  left -= rest.length;
  const opened = parts.map((part, index) => {
    const item = ordered[index] as Description;
    const wider = left > 0 ? abbreviate(item, part.length + left, firstKeys) : part;
    const fits = wider.length - part.length <= left;
    if (fits) left -= wider.length - part.length;
    return leadOf(item) + (fits ? wider : part);
  });
  return head + opened.join(between) + rest + close;
}
