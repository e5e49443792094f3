import { describe } from "./describe.js";
import { keyed, leaf, type Description } from "./description.js";
import { clip } from "./scalars.js";
import { add, hasRoom, more, type Walk } from "./walk.js";

export type Key = string | symbol;

const LONGEST_WHOLE_KEY = 200;

/** Describes one property, or leaves it out. A shape supplies its own. */
export type DescribeField = (value: object, key: Key, walk: Walk) => Description | undefined;

export function describeProperty(property: PropertyDescriptor | undefined, walk: Walk): Description {
  if (!property?.get && !property?.set) return describe(property?.value, walk);
  return leaf(
    `[${property.get ? (property.set ? "Getter/Setter" : "Getter") : "Setter"}]`,
    "special",
    "unknown",
  );
}

export function describeOwn(value: object, key: Key, walk: Walk): Description {
  let property: PropertyDescriptor | undefined;
  try {
    property = Object.getOwnPropertyDescriptor(value, key);
  } catch {
    // An export of a module that has not run that far yet.
    return keyed(key, leaf("<uninitialized>", "note", "unknown"));
  }
  const isLong = typeof key === "string" && key.length > LONGEST_WHOLE_KEY;
  return keyed(isLong ? clip(key, walk).join("") : key, describeProperty(property, walk));
}

export function enumerableKeys(value: object): Key[] {
  let keys: Key[];
  try {
    keys = Object.keys(value);
  } catch {
    keys = Object.getOwnPropertyNames(value);
  }
  for (const symbol of Object.getOwnPropertySymbols(value)) {
    if (Object.prototype.propertyIsEnumerable.call(value, symbol)) keys.push(symbol);
  }
  return keys;
}

export function addProperties(
  items: Description[],
  value: object,
  keys: Key[],
  walk: Walk,
  field: DescribeField,
): void {
  for (let index = 0; index < keys.length; index++) {
    if (!hasRoom(walk, index)) {
      items.push(more(keys.length - index, "property", walk, "properties"));
      return;
    }
    const item = field(value, keys[index] as Key, walk);
    if (item) add(items, item, walk);
  }
}
