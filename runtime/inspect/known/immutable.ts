import { group, leaf, type Description } from "../../render/description.js";
import { collect, describeEntry } from "../builtins/collections.js";
import { describeFields } from "../core/properties.js";
import { dataOf, ownData } from "../core/reflect.js";
import { nest, type Walk } from "../core/walk.js";
import type { KnownType } from "./known-type.js";

interface Collection {
  __iterate(each: (item: unknown, key: unknown) => boolean): void;
}

const is = (value: object, mark: string): boolean => dataOf(value, `@@__IMMUTABLE_${mark}__@@`) === true;

function entriesOf(value: object, most: number): [key: unknown, item: unknown][] {
  const entries: [unknown, unknown][] = [];
  (value as Collection).__iterate((item, key) => entries.push([key, item]) < most);
  return entries;
}

function describeCollection(value: object, name: string, walk: Walk): Description | undefined {
  const size = ownData(value, "size");
  if (typeof size !== "number") return undefined;
  const kind = name === "Map" ? "map" : name === "Set" ? "set" : "list";
  const type = `Immutable.${kind !== "list" && is(value, "ORDERED") ? "Ordered" : ""}${name}`;
  return nest(group(kind, type, type), size, walk, () => {
    const entries = entriesOf(value, walk.items);
    return collect(size, "item", walk, (index) => {
      const [key, item] = entries[index] ?? [];
      return kind === "map" ? describeEntry(key, item, walk) : walk.describe(item);
    });
  });
}

export const immutable: KnownType = {
  matches: (prototype) =>
    ["ITERABLE", "RECORD"].some((mark) => ownData(prototype, `@@__IMMUTABLE_${mark}__@@`) === true),
  followsRules: true,
  describe(value, walk, policy) {
    if (typeof dataOf(value, "__iterate") !== "function") return undefined;
    // Going through a lazy sequence runs the program's functions, and may never end.
    if (Object.hasOwn(value, "_step") && !walk.json && ownData(value, "size") !== Infinity)
      return describeCollection(value, "Range", walk);
    if (is(value, "SEQ")) return leaf("Immutable.Seq { <lazy> }", "note", "Immutable.Seq");
    if (walk.json && !policy.hasRules) return undefined;
    if (is(value, "RECORD")) {
      const name = dataOf(value, "_name") ?? "Record";
      return describeFields(
        `Immutable.${String(name)}`,
        Object.fromEntries(entriesOf(value, Infinity)),
        walk,
        policy,
      );
    }
    if (policy.hasRules && is(value, "MAP"))
      return describeFields("Immutable.Map", Object.fromEntries(entriesOf(value, Infinity)), walk, policy);
    const name = ["Map", "Set", "List", "Stack"].find((kind) => is(value, kind.toUpperCase()));
    return name ? describeCollection(value, name, walk) : undefined;
  },
};
