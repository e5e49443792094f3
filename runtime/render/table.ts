import { abbreviate, cutTo } from "./abbreviate.js";
import { columnsOf } from "./columns.js";
import { itemsOf, type Description } from "./description.js";
import { labelFor } from "./keys.js";

const [GAP, WIDEST_CELL, NARROWEST_CELL] = ["  ", 60, 12];

/** A mark such as `… 3 more items` has no type. */
const membersOf = (group: Description): Description[] => itemsOf(group).filter(({ type }) => type);

const keyText = ({ key }: Description, index: number): string =>
  key === undefined
    ? String(index)
    : typeof key === "object"
      ? abbreviate(key, WIDEST_CELL)
      : labelFor(key).text;

/** The rows of a list or a map of objects, with a column for each key. Anything else has none. */
export function tableText(whole: Description, width: number, lines: number): string | undefined {
  const all = whole.items && whole.kind !== "box" && whole.style === "name" ? membersOf(whole) : [];
  const isRow = ({ kind, items, style }: Description): boolean =>
    kind === "object" && !!items && style === "name";
  // After the mark for a hole, an item's place in the list is not its index.
  const hasHoles = all.some((row, index) => row !== itemsOf(whole)[index]);
  if (hasHoles || !all.every(isRow) || !all.some(({ size }) => size > 0)) return undefined;
  const rows = all.slice(0, Math.max(1, lines - 2));
  const fields = rows.map((row) => new Map(membersOf(row).map((field) => [field.key, field])));
  const names = [...new Map(fields.flatMap((own) => [...own]))];
  const columnsIn = (room: number): string[][] =>
    [
      ["", ...rows.map(keyText)],
      ...names
        .slice(0, width)
        .map(([name, field], at) => [
          keyText(field, at),
          ...fields.map((own) => (own.has(name) ? abbreviate(own.get(name) as Description, room) : "")),
        ]),
    ].map((cells) => {
      const texts = cells.map((cell) => (columnsOf(cell) > room ? cutTo(cell, room) : cell));
      const widest = Math.max(...texts.map(columnsOf));
      return texts.map((text) => GAP + text + " ".repeat(widest - columnsOf(text)));
    });
  const isTooWide = (columns: string[][]): boolean =>
    columnsOf(columns.map(([head]) => head).join("")) > width;
  let columns = columnsIn(WIDEST_CELL);
  for (let room = WIDEST_CELL; isTooWide(columns) && room > NARROWEST_CELL;)
    columns = columnsIn((room -= NARROWEST_CELL));
  while (columns.length > 2 && isTooWide(columns)) columns.pop();
  const isCut = rows.some((row) => membersOf(row).length < itemsOf(row).length);
  const [size, hidden] = [Math.max(whole.size, all.length), names.length + 1 - columns.length];
  const left = [
    size > rows.length && `${size - rows.length} more ${size - rows.length === 1 ? "row" : "rows"}`,
    hidden > 0
      ? `${hidden}${isCut ? " or" : ""} more ${hidden === 1 ? "column" : "columns"}`
      : isCut && "more columns",
  ].filter(Boolean);
  return [
    `${size} ${size === 1 ? "row" : "rows"}`,
    ...(columns[0] as string[]).map((_, line) =>
      columns
        .map((cells) => cells[line])
        .join("")
        .trimEnd(),
    ),
    ...(left.length > 0 ? [`${GAP}… ${left.join(", ")}`] : []),
  ].join("\n");
}
