import type { Description, Punctuation } from "../values/description.js";
import { typeName } from "../values/type-name.js";
import { columnsOf } from "./columns.js";
import { labelFor } from "./keys.js";
import { plain, type Paint } from "./paint.js";

export interface DenseOptions {
  /** `Infinity` keeps everything on one line, and 0 breaks every group. */
  width: number;
  paint?: Paint;
  /** Whether each field is followed by its type. */
  types?: boolean;
  /** Columns taken by what comes before the first line and after the last. */
  before?: number;
  after?: number;
}

type Context = Required<Pick<DenseOptions, "width" | "paint" | "types">>;

const BRACKETS: Punctuation = { open: "[", between: ", ", close: "]" };
const BRACES: Punctuation = { open: "{ ", between: ", ", close: " }" };
const EMPTY_BRACES: Punctuation = { open: "{", between: "", close: "}" };
const WIDEST_FILLER = 32;

function punctuationOf({ punctuation, kind, items }: Description): Punctuation {
  return punctuation ?? (kind === "list" ? BRACKETS : items?.length ? BRACES : EMPTY_BRACES);
}

/** A function or an error with no properties needs no braces. */
export function isLeaf({ items, style }: Description): boolean {
  return !items || (items.length === 0 && style !== "name");
}

function keyOf({ key }: Description, context: Context): string {
  if (key === undefined) return "";
  return typeof key === "object" ? `${flat(key, context)} => ` : labelFor(key).lead;
}

function keyWidth({ key }: Description, context: Context): number {
  if (key === undefined) return 0;
  if (typeof key === "object") return Math.min(measure(key, context), context.width) + 4;
  return labelFor(key).width;
}

function typeOf(item: Description, { types }: Context): string {
  return types && item.key !== undefined && item.type ? ` (${typeName(item)})` : "";
}

function measure(description: Description, context: Context): number {
  if (description.width >= 0) return description.width;
  const { text, items = [], style } = description;
  let width = style === "error" && description.expanded ? Infinity : columnsOf(text);
  if (!isLeaf(description)) {
    const { open, between, close } = punctuationOf(description);
    width += (text ? 1 : 0) + open.length + close.length + between.length * Math.max(0, items.length - 1);
    // Past the width, it no longer matters by how much.
    for (let index = 0; index < items.length && width <= context.width; index++) {
      width += itemWidth(items[index] as Description, context);
    }
  }
  return (description.width = width);
}

function itemWidth(item: Description, context: Context): number {
  return keyWidth(item, context) + measure(item, context) + typeOf(item, context).length;
}

function flatItem(item: Description, context: Context): string {
  const text = keyOf(item, context) + flat(item, context);
  return context.types ? text + context.paint("type", typeOf(item, context)) : text;
}

function flat(description: Description, context: Context): string {
  const { text, items, style } = description;
  const head = context.paint(style, style === "plain" ? text.replace(/\s*\n\s*/g, " ") : text);
  if (!items || isLeaf(description)) return head;
  const { open, between, close } = punctuationOf(description);
  let line = text ? `${head} ${open}` : open;
  for (let index = 0; index < items.length; index++) {
    line += (index > 0 ? between : "") + flatItem(items[index] as Description, context);
  }
  return line + close;
}

/** The text of a leaf, or a group's name, where it may take several lines. A stack's frames are dimmed. */
export function paintBlock(
  { text, expanded = text, style }: Description,
  indent: string,
  paint: Paint,
): string {
  return expanded
    .split("\n")
    .map((line) => paint(style === "error" && line.startsWith("    ") ? "note" : style, line))
    .join(`\n${indent}`);
}

function layOut(description: Description, indent: string, taken: number, context: Context): string {
  if (measure(description, context) + taken <= context.width) return flat(description, context);
  const head = paintBlock(description, indent, context.paint);
  const { items = [] } = description;
  if (isLeaf(description)) return head;
  if (items.length === 0) return flat(description, context);
  const { open, between, close } = punctuationOf(description);
  const inner = `${indent}  `;
  const comma = between.trimEnd();
  const lines =
    filled(description, inner.length, context) ??
    aligned(items, inner.length, context) ??
    items.map((item) => {
      const type = typeOf(item, context);
      const around = inner.length + keyWidth(item, context) + type.length + comma.length;
      return (
        keyOf(item, context) + layOut(item, inner, around, context) + (type && context.paint("type", type))
      );
    });
  const start = description.text ? `${head} ${open.trimEnd()}` : open.trimEnd();
  return `${start}\n${inner}${lines.join(`${comma}\n${inner}`)}\n${indent}${close.trimStart()}`;
}

/** Short scalars, as many to a line as fit. */
function filled(description: Description, indent: number, context: Context): string[] | undefined {
  const { items = [] } = description;
  const isShort = (item: Description): boolean =>
    item.key === undefined && isLeaf(item) && (measure(item, context) <= WIDEST_FILLER || !item.type);
  if (!items.every(isShort)) return undefined;
  const { between } = punctuationOf(description);
  const lines: string[] = [];
  let used = Infinity;
  for (const item of items) {
    const width = measure(item, context);
    used += between.length + width;
    if (used + between.trimEnd().length <= context.width) {
      lines[lines.length - 1] += between + flat(item, context);
    } else {
      lines.push(flat(item, context));
      used = indent + width;
    }
  }
  return lines;
}

/** Rows of numbers, in columns. */
function aligned(rows: Description[], indent: number, context: Context): string[] | undefined {
  const count = rows[0]?.items?.length;
  const isRow = ({ type, key, items, text }: Description): boolean =>
    type === "Array" &&
    !text &&
    key === undefined &&
    items?.length === count &&
    items?.every(isNumber) === true;
  if (!count || !rows.every(isRow)) return undefined;
  const widths = Array.from({ length: count }, (_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row.items?.[column]?.text.length ?? 0), 0),
  );
  if (widths.reduce((sum, width) => sum + width + 2, indent + 1) > context.width) return undefined;
  const cell = ({ text }: Description, column: number): string =>
    context.paint("number", text.padStart(widths[column] ?? 0));
  return rows.map(({ items = [] }) => `[${items.map(cell).join(", ")}]`);
}

function isNumber({ style, key, items }: Description): boolean {
  return style === "number" && key === undefined && !items;
}

/** A group stays on one line if it fits. Otherwise it breaks, and its children decide again. */
export function renderDense(description: Description, options: DenseOptions): string {
  const { width, paint = plain, types = false, before = 0, after = 0 } = options;
  const context = { width, paint, types };
  return width === Infinity ? flat(description, context) : layOut(description, "", before + after, context);
}
