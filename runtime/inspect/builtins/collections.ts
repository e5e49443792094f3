import { keyed, more, newList, note, type Description } from "../../render/description.js";
import { describeProperty, enumerableKeys } from "../core/properties.js";
import { intrinsic, isObject } from "../core/reflect.js";
import { add, hasRoom, type Key, type Walk } from "../core/walk.js";

/** An object's members other than its properties. A class, for the reason that `newList` gives. */
export class Contents {
  constructor(
    readonly head: Description,
    readonly size: number,
    readonly fill: () => Description[],
  ) {}
}

const { entries: mapEntries } = Map.prototype;
const { values: setValues } = Set.prototype;
const nextEntry = new Map().entries().next;
const nextValue = new Set().values().next;

/** Listing the keys of a longer array would cost more than printing it. */
const LONGEST_WITH_KEYS = 1000;
const LONGEST_PROBE = 1000;
const LONGEST_JSON_GAP = 10_000;

const isIndex = (key: Key): boolean =>
  typeof key === "string" && /^(?:0|[1-9]\d*)$/.test(key) && Number(key) < 2 ** 32 - 1;

/** The keys of a list that are not its indexes, such as the `groups` of a match. */
export function extraKeys(list: object, length: number): Key[] {
  if (length > LONGEST_WITH_KEYS) return [];
  const keys = enumerableKeys(list);
  // Indexes come first, in order, so this is an array with no holes and nothing else.
  if (keys.length === length && (length === 0 || keys[length - 1] === String(length - 1))) return [];
  return keys.slice(keys.findLastIndex(isIndex) + 1);
}

export function listItems(list: object, length: number, walk: Walk): Description[] {
  const items = newList();
  let indexes: number[] | undefined;
  let cursor = 0;
  const nextPresent = (from: number): number => {
    const stop = Math.min(length, from + LONGEST_PROBE);
    for (let index = from; !indexes && index <= stop; index++) {
      if (index === length || Object.hasOwn(list, index)) return index;
    }
    indexes ??= Object.keys(list).filter(isIndex).map(Number);
    while ((indexes[cursor] ?? Infinity) < from) cursor++;
    return indexes[cursor] ?? length;
  };
  let index = 0;
  while (index < length && hasRoom(walk, items.length)) {
    const property = Object.getOwnPropertyDescriptor(list, index);
    if (property) {
      add(items, describeProperty(property, walk), walk);
      index++;
      continue;
    }
    const gap = nextPresent(index) - index;
    index += gap;
    if (!walk.json || gap > LONGEST_JSON_GAP)
      add(items, Object.assign(note(`<${gap} empty item${gap === 1 ? "" : "s"}>`), { size: gap }), walk);
    else for (let hole = 0; hole < gap; hole++) add(items, walk.describe(null), walk);
  }
  if (index < length) items.push(more(length - index, "item", walk.ellipsis));
  return items;
}

/** Items from `next`, which gives an entry, a value or nothing. */
export function collect(
  size: number,
  noun: string,
  walk: Walk,
  next: (index: number) => Description | undefined,
): Description[] {
  const items = newList();
  while (items.length < size && hasRoom(walk, items.length)) {
    const item = next(items.length);
    if (!item) return items;
    add(items, item, walk);
  }
  if (items.length < size) items.push(more(size - items.length, noun, walk.ellipsis));
  return items;
}

export function describeEntry(key: unknown, value: unknown, walk: Walk): Description {
  // A key is printed on one line.
  const described = isObject(key)
    ? { ...walk, lines: walk.lines === Infinity ? Infinity : 1 }.fit(walk.describe(key))
    : walk.describe(key);
  walk.progress.budget -= described.text.length + 3;
  return keyed(described, walk.describe(value));
}

export function mapItems(map: object, walk: Walk, unbox = (item: unknown): unknown => item): Description[] {
  const iterator = mapEntries.call(map);
  return collect(intrinsic(Map.prototype, "size", map), "item", walk, () => {
    const { done, value } = nextEntry.call(iterator);
    return done ? undefined : describeEntry(value[0], unbox(value[1]), walk);
  });
}

export function setItems(set: object, walk: Walk): Description[] {
  const iterator = setValues.call(set);
  return collect(intrinsic(Set.prototype, "size", set), "item", walk, () => {
    const { done, value } = nextValue.call(iterator);
    return done ? undefined : walk.describe(value);
  });
}
