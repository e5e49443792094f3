import { isLeaf, punctuationOf, type Description, type Punctuation } from "./description.js";
import { typeName } from "./type-name.js";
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

const WIDEST_FILLER = 32;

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
  const { text, items, style } = description;
  let width = style === "error" && description.expanded ? Infinity : columnsOf(text);
  if (items && !isLeaf(description)) {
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

function painted(description: Description, { paint }: Context): Punctuation {
  const marks = punctuationOf(description);
  if (description.kind !== "markup") return marks;
  return { ...marks, open: paint("special", marks.open), close: paint("special", marks.close) };
}

function flatItem(item: Description, context: Context): string {
  const text = keyOf(item, context) + flat(item, context);
  return context.types ? text + context.paint("type", typeOf(item, context)) : text;
}

function joined(text: string): string {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean)
    .join(" ");
}

function flat(description: Description, context: Context): string {
  const { text, items, style } = description;
  const head = context.paint(style, style === "plain" && text.includes("\n") ? joined(text) : text);
  if (!items || isLeaf(description)) return head;
  const { open, between, close } = painted(description, context);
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
  if (!expanded.includes("\n")) return paint(style, expanded);
  return expanded
    .split("\n")
    .map((line) => paint(style === "error" && line.startsWith("    ") ? "note" : style, line))
    .join(`\n${indent}`);
}

/** What shares an item's lines with it: the indent, its key, its type and a comma. */
function columnsAround(item: Description, indent: number, context: Context): number {
  return indent + keyWidth(item, context) + typeOf(item, context).length + 1;
}

/** Where elements are on lines of their own, the break stands for the space between them. */
const needsLine = ({ text }: Description): boolean => text !== " ";

function layOut(description: Description, indent: string, taken: number, context: Context): string {
  if (measure(description, context) + taken <= context.width) return flat(description, context);
  const head = paintBlock(description, indent, context.paint);
  const { items = [] } = description;
  if (isLeaf(description)) return head;
  if (items.length === 0) return flat(description, context);
  const { open, between, close } = painted(description, context);
  const inner = `${indent}  `;
  const comma = between.trimEnd();
  const lines =
    filled(description, inner.length, context)?.map((row) =>
      row.map((item) => flat(item, context)).join(between),
    ) ??
    aligned(items, inner.length, context) ??
    items.filter(needsLine).map((item) => {
      const type = typeOf(item, context);
      const value = layOut(item, inner, columnsAround(item, inner.length, context), context);
      return keyOf(item, context) + value + (type && context.paint("type", type));
    });
  const start = description.text ? `${head} ${open.trimEnd()}` : open.trimEnd();
  // Joining would copy the text once for each level that it is in.
  const lineBreak = `${comma}\n${inner}`;
  const body = lines.reduce((text, line, index) => (index > 0 ? text + lineBreak + line : line), "");
  return `${start}\n${inner}${body}\n${indent}${close.trimStart()}`;
}

/** Short scalars, as many to a line as fit. */
function filled(description: Description, indent: number, context: Context): Description[][] | undefined {
  const { items = [] } = description;
  for (const item of items) {
    if (item.key !== undefined || !isLeaf(item) || (item.type && measure(item, context) > WIDEST_FILLER))
      return undefined;
  }
  const { between } = punctuationOf(description);
  const lines: Description[][] = [];
  let used = Infinity;
  for (const item of items) {
    const width = measure(item, context);
    used += between.length + width;
    if (used + between.trimEnd().length <= context.width) {
      lines.at(-1)?.push(item);
    } else {
      lines.push([item]);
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

/** Counts the lines that `renderDense` would give a description at some depth. */
export function denseHeight(width: number, types: boolean): (item: Description, depth: number) => number {
  const context = { width, types, paint: plain };
  const heightOf = (description: Description, depth: number): number => {
    if (description.height >= 0) return description.height;
    if (description.size === 0 && !description.items && blockHeight(description) === 1) return 1;
    const taken = depth > 0 ? columnsAround(description, depth * 2, context) : 0;
    if (measure(description, context) + taken <= width) return (description.height = 1);
    const { items } = description;
    let height = blockHeight(description);
    if (!items?.length) return (description.height = height);
    const rows = filled(description, depth * 2 + 2, context);
    if (rows) height += rows.length;
    else for (const item of items) height += needsLine(item) ? heightOf(item, depth + 1) : 0;
    return (description.height = height + 1);
  };
  return heightOf;
}

export function blockHeight({ text, expanded, width }: Description): number {
  // Text with a line break has no width.
  if (expanded === undefined && width >= 0 && width < Infinity) return 1;
  const block = expanded ?? text;
  return block.includes("\n") ? block.split("\n").length : 1;
}
