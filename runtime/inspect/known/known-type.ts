import { isLeaf, leaf, punctuationOf, type Description } from "../../render/description.js";
import { typeName } from "../../render/type-name.js";
import { host } from "../../host/index.js";
import { describeFields, enumerableKeys } from "../core/properties.js";
import { functionNameOf, ownData } from "../core/reflect.js";
import type { FieldPolicy, Walk } from "../core/walk.js";

/** A built-in shape. It is found by marks that can be read without running anything, and imports no library. */
export interface KnownType {
  /** Whether objects that inherit from this prototype are worth a look. It is asked once for each prototype. */
  matches(prototype: object): boolean;
  /** For a type that matches very many prototypes, a quick test of the object itself. */
  isMarked?(value: object, walk: Walk): boolean;
  /** Gives nothing for an object that only looks like the type. */
  describe(value: object, walk: Walk, policy: FieldPolicy): Description | undefined;
  /** Whether the object's own inspect hook, or `toJSON`, is asked first. */
  yieldsToHooks?: true;
  /** Whether it applies a shape's rules to its fields. If not, it is passed over for a class that has such rules. */
  followsRules?: true;
  /** Whether it only reads fields that a library keeps elsewhere, and shows them with `describeWithFields`. */
  givesFields?: true;
}

/** What a library's proxy stands for, where that is not simply its target. */
export type KnownProxy = (proxy: object, target: object) => { name: string; data: object } | undefined;

export function classOf(prototype: object): string {
  return functionNameOf(ownData(prototype, "constructor"));
}

export function hasGetter(prototype: object, key: string): boolean {
  return Object.getOwnPropertyDescriptor(prototype, key)?.get !== undefined;
}

/** A computed value that is out of date. Bringing it up to date would run the program's code. */
export function stale(): Description {
  return leaf("<stale>", "note", "unknown");
}

/** `Ref(1)`: a holder of one value, which stands for it in JSON. */
export function describeWrapper(name: string, held: unknown, walk: Walk): Description {
  const description = walk.describe(held);
  if (walk.json) return description;
  const { text, expanded, style } = description;
  description.type = `${name}<${typeName(description)}>`;
  description.width = -1;
  if (isLeaf(description)) {
    description.text = `${name}(${text})`;
    description.expanded &&= `${name}(${expanded})`;
    return description;
  }
  const { open, between, close } = punctuationOf(description);
  const head = style === "name" && text ? `${text} ` : "";
  description.punctuation = {
    open: `${name}(${head}${open}`,
    between,
    close: `${close})`,
    title: `${name}(${text})`,
  };
  if (style === "name") description.text = "";
  return description;
}

/** An object with the fields that were read for it. An error keeps its message, and a collection its members. */
export function describeWithFields(
  name: string,
  value: object,
  fields: object,
  walk: Walk,
  policy: FieldPolicy,
): Description {
  if (!host.kindOf(value) && !Array.isArray(value) && !(value instanceof Error))
    return describeFields(name, fields, walk, policy);
  const added = enumerableKeys(fields).filter((key) => !Array.isArray(value) || !/^\d+$/.test(String(key)));
  return walk.describeUnshaped(value, {
    ...policy,
    hasFields: true,
    keys: (own) => policy.keys([...new Set([...added, ...own])]),
    describe: (holder, key, inner) =>
      policy.describe(Object.hasOwn(fields, key) ? fields : holder, key, inner),
  });
}
