import type { Kind } from "../host/host.js";
import { host } from "../host/index.js";
import { escapeLine } from "../render/escape.js";
import { describeAtom } from "./atoms.js";
import { describeBytes, typedArrayName, typedLength } from "./bytes.js";
import { extraKeys, listItems, mapItems, setItems } from "./collections.js";
import { describe } from "./describe.js";
import { group, leaf, note, type Description } from "./description.js";
import { describeError, errorKeys } from "./errors.js";
import { addProperties, describeOwn, enumerableKeys, type DescribeField, type Key } from "./properties.js";
import { dataOf, isObject, lineageOf } from "./reflect.js";
import { describeSealed } from "./sealed.js";
import type { Walk } from "./walk.js";

/** What a shape changes about an object's properties. */
export interface FieldPlan {
  keys(own: Key[]): Key[];
  describe: DescribeField;
  isHidden(key: string): boolean;
}

const AS_THEY_ARE: FieldPlan = { keys: (own) => own, describe: describeOwn, isHidden: () => false };

/** The type of an object: its class, else its tag, else `object`. */
export function classNameOf(value: object): string {
  const name = lineageOf(value).names[0];
  if (name && name !== "Object" && name !== "Iterator") return escapeLine(name);
  const tag = dataOf(value, Symbol.toStringTag);
  return typeof tag === "string" && tag ? escapeLine(tag) : name === "Iterator" ? name : "object";
}

/** A group beyond the depth limit: `User {…}`. */
export function cutOff(value: object, type: string, walk: Walk): Description {
  const name = type === "object" || type === "Array" ? "" : `${type} `;
  return leaf(name + (Array.isArray(value) ? `[${walk.ellipsis}]` : `{${walk.ellipsis}}`), "note", type);
}

export function describeObject(value: object, walk: Walk, plan: FieldPlan = AS_THEY_ARE): Description {
  const prototype: object | null = Object.getPrototypeOf(value);
  const isCut = walk.trail.ancestors.length > walk.depth;
  let description: Description;
  let keys: Key[];
  if (
    prototype === Object.prototype &&
    typeof value === "object" &&
    !(Symbol.toStringTag in value || Symbol.iterator in value)
  ) {
    keys = enumerableKeys(value);
    if (isCut && keys.length > 0) return cutOff(value, "object", walk);
    description = group("object", "", "object", []);
  } else if (Array.isArray(value)) {
    const type = prototype === Array.prototype || !prototype ? "Array" : classNameOf(value);
    if (isCut && value.length > 0) return cutOff(value, type, walk);
    description = group("list", type === "Array" ? "" : type, type, listItems(value, value.length, walk));
    keys = extraKeys(value, value.length);
  } else {
    const { names } = lineageOf(value);
    const kind = host.kindOf(value) ?? (names.includes("Error") ? "Error" : undefined);
    const type = classNameOf(value);
    const atom =
      kind === "Error"
        ? describeError(value, type, walk, plan.isHidden)
        : describeAtom(value, kind, type, walk);
    if (isCut) return atom ?? cutOff(value, type, walk);
    description = atom ?? describeContents(value, kind, type, walk);
    keys = keysOf(value, kind);
    if (plan === AS_THEY_ARE && isConnection(names)) plan = WITHOUT_PLUMBING;
    if (!description.items && !atom) return description;
  }
  keys = plan.keys(keys);
  if (keys.length > 0) addProperties((description.items ??= []), value, keys, walk, plan.describe);
  if (plan === WITHOUT_PLUMBING) description.items?.push(note(`${walk.ellipsis} internals`));
  return description;
}

function describeContents(value: object, kind: Kind | undefined, type: string, walk: Walk): Description {
  const { names } = lineageOf(value);
  if (kind === "ArrayBuffer") return describeBytes(value, type, walk);
  if (ArrayBuffer.isView(value)) {
    const element = typedArrayName(value);
    const isBytes = !element || names.includes("Buffer") || (walk.dump && element.startsWith("Uint8"));
    return isBytes
      ? describeBytes(value, type, walk)
      : group("list", type, type, listItems(value, typedLength(value), walk));
  }
  const name = type === "object" ? (kind ?? "") : type;
  switch (kind) {
    case "Map":
      return group("map", name, name, mapItems(value, walk));
    case "Set":
      return group("set", name, name, setItems(value, walk));
    case "Arguments":
      return group("list", name, "IArguments", listItems(value, Number(dataOf(value, "length")) || 0, walk));
    case "Promise":
    case "Iterator":
    case "WeakMap":
    case "WeakSet":
      return describeSealed(value, kind, name, walk);
    default:
      if (names[0] === "WeakRef")
        return group("box", name, name, [describe(WeakRef.prototype.deref.call(value), walk)]);
      return group("object", titleOf(value, name), type, []);
  }
}

/** `User`, `User [Tag]` or `[Object: null prototype]`. */
function titleOf(value: object, name: string): string {
  if (!name) return Object.getPrototypeOf(value) ? "" : "[Object: null prototype]";
  const tag = dataOf(value, Symbol.toStringTag);
  return typeof tag === "string" && tag && escapeLine(tag) !== name ? `${name} [${escapeLine(tag)}]` : name;
}

function keysOf(value: object, kind: Kind | undefined): Key[] {
  if (typedArrayName(value)) return extraKeys(value, typedLength(value));
  if (kind === "Boxed" || kind === "Arguments") return extraKeys(value, Number(dataOf(value, "length")) || 0);
  // Node's async hooks leave symbols on every promise.
  if (kind === "Promise") return Object.keys(value);
  return kind === "Error" ? errorKeys(value, enumerableKeys(value)) : enumerableKeys(value);
}

/** One of Node's requests, responses or sockets, which each lead to the whole server. */
function isConnection(names: string[]): boolean {
  return (
    names.includes("Stream") && names.some((name) => /^(?:(?:Incoming|Outgoing)Message|Socket)$/.test(name))
  );
}

const WITHOUT_PLUMBING: FieldPlan = {
  ...AS_THEY_ARE,
  keys: (own) => own.filter((key) => typeof key === "string" && !key.startsWith("_")),
  describe(value, key, walk) {
    const child = dataOf(value, key);
    const names = isObject(child) && !host.isProxy(child) ? lineageOf(child).names : [];
    const isPlumbing = names.includes("EventEmitter") || names.includes("HTTPParser");
    return describeOwn(value, key, isPlumbing ? { ...walk, depth: 0 } : walk);
  },
};
