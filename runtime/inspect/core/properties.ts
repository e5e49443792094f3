import { group, keyed, leaf, more, newList, type Description } from "../../render/description.js";
import { clip } from "./scalars.js";
import { add, hasRoom, nest, type FieldPolicy, type Key, type Walk } from "./walk.js";

const LONGEST_WHOLE_KEY = 200;
/** An object with more keys than this is not searched for `NaN`. */
const MOST_SEARCHED = 24;

/** What stands for a property that is not run. */
export function accessor(kind = "Getter"): Description {
  return leaf(`[${kind}]`, "special", "unknown");
}

export function describeProperty(property: PropertyDescriptor | undefined, walk: Walk): Description {
  if (!property?.get && !property?.set) return walk.describe(property?.value);
  return accessor(property.get ? (property.set ? "Getter/Setter" : "Getter") : "Setter");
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

export const DEFAULT_POLICY: FieldPolicy = {
  hasRules: false,
  keys: (own) => own,
  describe: describeOwn,
  isHidden: () => false,
  usesHook: () => true,
  describeCopy: (copy, walk) => walk.describe(copy),
};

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
  policy: FieldPolicy,
): Description[] {
  for (let index = 0; index < keys.length; index++) {
    if (!hasRoom(walk, index)) {
      items.push(more(keys.length - index, "property", walk.ellipsis));
      break;
    }
    const item = policy.describe(value, keys[index] as Key, walk);
    if (item) add(items, item, walk);
  }
  return items;
}

/** For an object that is sure to be cut: a field that is `NaN` comes first, and then those in `firstKeys`. */
function withCluesFirst(keys: Key[], value: object, { firstKeys }: Walk): Key[] {
  if (!firstKeys) return keys;
  const [odd, read, others]: [Key[], Key[], Key[]] = [[], [], []];
  for (const key of keys) {
    const isOdd =
      keys.length <= MOST_SEARCHED && Number.isNaN(Reflect.getOwnPropertyDescriptor(value, key)?.value);
    (isOdd ? odd : firstKeys.has(key) ? read : others).push(key);
  }
  return odd.concat(read, others);
}

/** Gives `head` the properties of `value` that are named in `own`, as the policy has them. */
export function withProperties(
  head: Description,
  value: object,
  own: Key[],
  walk: Walk,
  policy: FieldPolicy,
): Description {
  const all = policy.keys(own);
  walk.largeObjects?.note(value, all.length);
  return nest(head, all.length, walk, () =>
    addProperties(
      newList(),
      value,
      all.length > walk.items ? withCluesFirst(all, value, walk) : all,
      walk,
      policy,
    ),
  );
}

/** `Name { … }`, with fields that were gathered for an object whose own say nothing. */
export function describeFields(
  name: string,
  fields: object,
  walk: Walk,
  policy = DEFAULT_POLICY,
): Description {
  return withProperties(
    group("object", name, name || "object"),
    fields,
    enumerableKeys(fields),
    walk,
    policy,
  );
}
