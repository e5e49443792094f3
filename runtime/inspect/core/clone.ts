import { host } from "../../host/index.js";
import { isObject, sourceOf, targetOf } from "./reflect.js";

/** A decimal, a date or an id is far smaller than this. */
const MOST_VALUES = 500;

const clones = new WeakSet<object>();

function refuse(): never {
  throw new Error("this cannot be used on a copy");
}

/** An object of the same kind, with the built-in contents of `value` and no properties. */
function cloneContents(value: object, clone: (inner: unknown) => unknown): object {
  if (Array.isArray(value)) return [];
  if (value instanceof Uint8Array) return value.length > MOST_VALUES ? refuse() : new Uint8Array(value);
  switch (host.kindOf(value)) {
    case "Date":
      return new Date(Date.prototype.getTime.call(value));
    case "RegExp":
      return new RegExp(value as RegExp);
    case "Map":
      return new Map(
        Array.from(Map.prototype.entries.call(value), ([key, item]) => [clone(key), clone(item)]),
      );
    case "Set":
      return new Set(Array.from(Set.prototype.values.call(value), clone));
    default:
      return {};
  }
}

/**
 * A deep copy through which the original cannot be changed. Accessors and functions in fields may hold the original
 * in a closure, so theirs throw. Private fields are not copied. Throws if the value is large, or holds a proxy.
 */
export function isolatedClone(root: object): object {
  if (clones.has(root)) return root;
  const seen = new Map<object, object>();
  let count = 0;
  const clone = (value: unknown): unknown => {
    if (++count > MOST_VALUES) refuse();
    if (!isObject(value)) return value;
    if (typeof value === "function") return sourceOf(value).startsWith("class") ? value : refuse;
    if (seen.has(value)) return seen.get(value);
    if (targetOf(value) !== value) refuse();
    // Stands in until the contents are copied, in case they lead back here.
    seen.set(value, refuse);
    const copy: object = Object.setPrototypeOf(cloneContents(value, clone), Object.getPrototypeOf(value));
    seen.set(value, copy);
    clones.add(copy);
    for (const key of ArrayBuffer.isView(copy) ? [] : Reflect.ownKeys(value)) {
      const property = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if (!("value" in property)) Object.assign(property, { get: refuse, set: refuse });
      else if (key !== "constructor") property.value = clone(property.value);
      Object.defineProperty(copy, key, property);
    }
    return copy;
  };
  return clone(root) as object;
}
