import { cutTo, leadOf, leadsToNaN, whole, withFirst, type KeySet } from "../../render/abbreviate.js";
import { isLeaf, punctuationOf, summaryOf, type Description } from "../../render/description.js";

// A value in a row of a call tree. It is whole unless it is large, and then it shows the fields that matter.

/** A flat object with no more members than this, and a string no longer than this, are whole however narrow the room. */
const SMALL_OBJECT = 12;
const SHORT_STRING = 160;
const WIDEST_SMALL_OBJECT = 400;
/** An object with no more members than this names them all. */
const FEW_MEMBERS = 3;

const LONGEST_REASON = 400;

/** An error says why something was refused, so it is never the part that is cut. */
const isReason = ({ style }: Description): boolean => style === "error";

const isSmallAndFlat = ({ items = [], size }: Description): boolean =>
  size <= SMALL_OBJECT && items.every((item) => item.type && (isLeaf(item) || item.size === 0));

/** `Array(100)` or `Order {…}`. */
const outlineOf = (value: Description): string =>
  value.kind === "object" || value.punctuation ? summaryOf(value, "…").text : `${value.type}(${value.size})`;

/** Such as a store or a service: all its members are getters, or it is a few methods. */
const holdsNoData = ({ items = [], kind }: Description): boolean =>
  items.length > 0 &&
  items.every(
    ({ text }) =>
      text.startsWith("[Getter") ||
      (kind === "object" && items.length > FEW_MEMBERS && text.startsWith("[Function")),
  );

/** In about `room` columns. `firstKeys` are the fields that matter most. */
export function valueText(value: Description, room: number, firstKeys: KeySet, isInner = false): string {
  if (isLeaf(value) && isReason(value)) return cutTo(value.text, Math.max(room, LONGEST_REASON));
  if (isLeaf(value))
    return whole(value, Infinity)?.length === value.text.length
      ? cutTo(value.text, Math.max(room, isInner ? 40 : SHORT_STRING))
      : cutTo(whole(value, Infinity) as string, room);
  if (holdsNoData(value)) return outlineOf(value);
  const complete = whole(
    value,
    !isInner && isSmallAndFlat(value) ? Math.max(room, WIDEST_SMALL_OBJECT) : room,
  );
  if (complete !== undefined) return complete;
  const { text, items = [], size, kind } = value;
  if (isInner && kind !== "object") return outlineOf(value);
  const { open, between, close } = punctuationOf(value);
  const members = items.filter(({ type }) => type);
  const matters = (item: Description): boolean =>
    kind === "object" && (firstKeys.has(item.key) || leadsToNaN(item) || isReason(item));
  const isFew = size <= FEW_MEMBERS;
  const mattering = withFirst(
    withFirst(members, matters),
    (item) => kind === "object" && (leadsToNaN(item) || isReason(item)),
  );
  const chosen = size <= SMALL_OBJECT || !members.some(matters) ? mattering : mattering.filter(matters);
  const parts: string[] = [];
  let left = room - text.length - open.length - close.length;
  for (const [index, item] of chosen.entries()) {
    const lead = leadOf(item);
    const share = (left - lead.length) / Math.min(2, chosen.length - index);
    const mayCut = isFew || matters(item) || parts.length === 0;
    const part =
      whole(item, left - lead.length) ??
      (mayCut && (share > 12 || isFew || isReason(item))
        ? valueText(item, share, firstKeys, true)
        : undefined);
    if (part === undefined && kind !== "object") break;
    if (part === undefined) continue;
    parts.push(lead + part);
    left -= lead.length + part.length + between.length;
  }
  if (parts.length === 0) return outlineOf(value);
  const rest =
    size > parts.length ? [`… ${size - parts.length} more`] : items.length > members.length ? ["…"] : [];
  return `${text && `${text} `}${open}${[...parts, ...rest].join(between)}${close}`;
}
