import { group, note, type Description } from "../../render/description.js";
import type { Kind } from "../../host/host.js";
import { host } from "../../host/index.js";
import { escapeLine } from "../../render/escape.js";
import { describeLeafObject } from "./leaf-objects.js";
import { describeBytes, isBytes, typedArrayName, typedLength } from "./bytes.js";
import { extraKeys, listItems, mapItems, setItems, Contents } from "./collections.js";
import { namingPrivates } from "../core/private-names.js";
import { addProperties, enumerableKeys, withProperties } from "../core/properties.js";
import { classNameOf, dataOf, intrinsic, prototypesOf } from "../core/reflect.js";
import { describeInternalSlots } from "./internal-slots.js";
import { isTooDeep, nest, type FieldPolicy, type Key, type Walk } from "../core/walk.js";

/** An object as the language has it. */
export function describeObject(
  value: object,
  walk: Walk,
  policy: FieldPolicy,
  prototypes = prototypesOf(value),
): Description {
  const prototype = prototypes.chain[0];
  if (
    prototype === Object.prototype &&
    typeof value === "object" &&
    !(Symbol.toStringTag in value || Symbol.iterator in value)
  ) {
    return withProperties(group("object", "", "object"), value, visibleKeys(value, walk), walk, policy);
  }
  if (Array.isArray(value)) return describeArray(value, prototype, walk, policy);
  const type = classNameOf(value, prototypes);
  if (prototypes.isOrdinary && typeof value === "object")
    return withProperties(
      group("object", type === "object" ? "" : type, type),
      value,
      visibleKeys(value, walk),
      walk,
      namingPrivates(prototypes, policy, walk),
    );
  const kind = host.kindOf(value);
  const keys = keysOf(value, kind);
  const atom = describeLeafObject(value, kind, type, walk);
  if (atom) return isTooDeep(walk) ? atom : withProperties(atom, value, keys, walk, policy);
  if (isBytes(value, kind, walk)) return describeBytes(value, type, walk);
  const name = type === "object" ? (kind ?? "") : type;
  const contents = contentsOf(value, kind, name, walk);
  if (contents) return withContents(contents, value, keys, walk, policy);
  const head = group("object", titleOf(value, name), type);
  return withProperties(head, value, keys.length > 0 ? keys : visibleKeys(value, walk), walk, policy);
}

function describeArray(
  value: object,
  prototype: object | undefined,
  walk: Walk,
  policy: FieldPolicy,
): Description {
  const type = prototype === Array.prototype || !prototype ? "Array" : classNameOf(value);
  // In a browser this may be a proxy, which would note a plain read.
  const size = Object.getOwnPropertyDescriptor(value, "length")?.value as number;
  const head = group("list", type === "Array" ? "" : type, type);
  return withContents(
    new Contents(head, size, () => listItems(value, size, walk)),
    value,
    extraKeys(value, size),
    walk,
    policy,
  );
}

/** Its enumerable keys. If it has none, the others, so that it does not look empty. */
function visibleKeys(value: object, walk: Walk): Key[] {
  const keys = enumerableKeys(value);
  return keys.length > 0 || walk.json ? keys : Object.getOwnPropertyNames(value);
}

function withContents(
  contents: Contents,
  value: object,
  own: Key[],
  walk: Walk,
  policy: FieldPolicy,
): Description {
  const { head, size, fill } = contents;
  const keys = policy.keys(own);
  if (!head.items) return head;
  if (keys.length === 0) return nest(head, size, walk, fill);
  return nest(head, size || keys.length, walk, () => addProperties(fill(), value, keys, walk, policy));
}

function contentsOf(value: object, kind: Kind | undefined, name: string, walk: Walk): Contents | undefined {
  const list = (type: string, size: number): Contents =>
    new Contents(group("list", name, type), size, () => listItems(value, size, walk));
  if (typedArrayName(value)) return list(name, typedLength(value));
  switch (kind) {
    case "Map": {
      const size = intrinsic<number>(Map.prototype, "size", value);
      return new Contents(group("map", name, name), size, () => mapItems(value, walk));
    }
    case "Set": {
      const size = intrinsic<number>(Set.prototype, "size", value);
      return new Contents(group("set", name, name), size, () => setItems(value, walk));
    }
    case "Arguments":
      return list("IArguments", Number(dataOf(value, "length")) || 0);
    case "Promise":
    case "Iterator":
    case "WeakMap":
    case "WeakSet":
      return isTooDeep(walk)
        ? new Contents(group("box", name, name), 1, () => [note(walk.ellipsis)])
        : describeInternalSlots(value, kind, name, walk);
    default: {
      if (prototypesOf(value).names[0] !== "WeakRef") return undefined;
      const fill = (): Description[] => [walk.describe(WeakRef.prototype.deref.call(value))];
      return new Contents(group("box", name, name), 1, fill);
    }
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
  return kind === "Promise" ? Object.keys(value) : enumerableKeys(value);
}
