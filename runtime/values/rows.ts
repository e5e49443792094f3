import { Description, keyed } from "../description/description.js";
import { host } from "../host/index.js";
import { labelFor } from "../render/keys.js";
import { LONGEST_WHOLE_KEY } from "./properties.js";
import { isObject } from "./reflect.js";
import { describeScalar, shortText } from "./scalars.js";
import { add, costOf, hasRoom, type Walk } from "./walk.js";

// A short cut for a table: a list of plain objects that hold only short primitives. No known type, hook or cycle can be
// in such a row, so its line is written as it is read. What comes of it is what the long way would give.

/** Where a proxy passes for an object, listing its keys may subscribe an effect. */
const TELLS_PROXIES = host.isProxy(new Proxy({}, {}));
const FEWEST_ROWS = 3;
const MOST_FIELDS = 32;
/** For an index, it is several times as quick as a descriptor. */
const getterOf = Reflect.get(Object.prototype, "__lookupGetter__") as (this: object, key: number) => unknown;

/** What the rows have in common. */
class Columns {
  /** What comes before each field's text. */
  readonly leads: string[];
  /** The columns that the leads take beyond their length. */
  readonly extra: number;
  readonly keyLength: number;

  constructor(
    readonly keys: string[],
    readonly walk: Walk,
  ) {
    const labels = keys.map(labelFor);
    this.leads = labels.map(({ lead }, index) => (index > 0 ? ", " : "{ ") + lead);
    this.extra = labels.reduce((sum, { lead, width }) => sum + width - lead.length, 0);
    this.keyLength = keys.reduce((sum, key) => sum + key.length + 3, 0);
  }

  hasKeys(keys: string[]): boolean {
    if (keys.length !== this.keys.length) return false;
    for (let index = 0; index < keys.length; index++) if (keys[index] !== this.keys[index]) return false;
    return true;
  }
}

/** Its members are described only if something asks for more than its line. */
class Row extends Description {
  declare members: Description[] | undefined;

  constructor(
    readonly columns: Columns,
    readonly fields: unknown[],
    line: string,
  ) {
    super("", "name", "object", undefined);
    this.line = line;
    this.size = fields.length;
    if (!columns.walk.types) this.width = line.length + columns.extra;
  }
}

Object.defineProperty(Row.prototype, "items", {
  get(this: Row): Description[] {
    const { keys, walk } = this.columns;
    return (this.members ??= this.fields.map((field, index) =>
      keyed(keys[index], describeScalar(field, walk)),
    ));
  },
  set(this: Row, items: Description[] | undefined): void {
    this.members = items;
  },
});

function isPlainObject(value: unknown): value is object {
  if (!isObject(value) || typeof value === "function" || host.isProxy(value) || Array.isArray(value))
    return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype && Object.getOwnPropertySymbols(value).length === 0
  );
}

/** Reads a row and pays for it, if it is one and there is room for all of it. */
function readRow(value: object, columns: Columns, walk: Walk): Row | undefined {
  const { keys, leads } = columns;
  const fields: unknown[] = keys.slice();
  let line = "";
  let cost = columns.keyLength;
  for (let index = 0; index < keys.length; index++) {
    const property = Object.getOwnPropertyDescriptor(value, keys[index] as string) as PropertyDescriptor;
    const text =
      property.writable === undefined ? undefined : shortText((fields[index] = property.value), walk);
    if (text === undefined) return undefined;
    line += leads[index] + text;
    cost += text.length;
  }
  const { trail } = walk;
  cost += keys.length * costOf(trail.depth + 1, walk) + 2 * costOf(trail.depth, walk);
  if (cost >= trail.budget) return undefined;
  trail.budget -= cost;
  const row = new Row(columns, fields, `${line} }`);
  row.identity = value;
  return row;
}

function areFewAndShort(keys: string[], { items }: Walk): boolean {
  return (
    keys.length > 0 &&
    keys.length <= Math.min(MOST_FIELDS, items) &&
    keys.every((key) => key.length <= LONGEST_WHOLE_KEY)
  );
}

/** Adds the like rows, and the primitives, that a list starts with to `items`. */
export function addPlainItems(items: Description[], list: object, length: number, walk: Walk): void {
  const { trail } = walk;
  const isPlainWalk = !walk.hasShapes && !walk.json && !walk.isCopy && walk.getters === undefined;
  if (!TELLS_PROXIES || !isPlainWalk || trail.hasPutOff || trail.depth >= walk.depth) return;
  let columns: Columns | undefined;
  for (let index = 0; index < length && hasRoom(walk, index); index++) {
    const isData = Object.hasOwn(list, index) && !getterOf.call(list, index);
    const value = isData ? (list as unknown[])[index] : undefined;
    // An accessor with only a setter also reads as `undefined`.
    if (value !== undefined && !isObject(value)) {
      add(items, describeScalar(value, walk), walk);
      continue;
    }
    if (length < FEWEST_ROWS || !isPlainObject(value)) return;
    const keys = Object.keys(value);
    columns ??= areFewAndShort(keys, walk) ? new Columns(keys, walk) : undefined;
    if (!columns?.hasKeys(keys)) return;
    const row = readRow(value, columns, walk);
    if (!row) return;
    items.push(row);
  }
}
