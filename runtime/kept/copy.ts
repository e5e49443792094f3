import { getterOf, mirrorKindOf } from "../diff/mirror.js";
import { host } from "../host/index.js";
import { keepingGroups } from "../host/last-match.js";
import { describeFunction } from "../inspect/builtins/leaf-objects.js";
import { accessor } from "../inspect/core/properties.js";
import { classNameOf, isNative, isObject, ownData, prototypesOf, sourceOf } from "../inspect/core/reflect.js";
import { detached } from "../inspect/core/scalars.js";
import type { LargeObjects, Walk } from "../inspect/core/walk.js";
import { isServerObject } from "../inspect/known/index.js";
import { hasShapes, shapeOf } from "../inspect/shapes/registry.js";
import { startWalk } from "../inspect/start.js";
import { currentOutput, type Output } from "../output/output.js";
import { safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { leadsToNaN, type KeySet } from "../render/abbreviate.js";
import { copyOf, Description, leaf } from "../render/description.js";
import { descriptionOf, previewOf, readsOf, type Preview } from "./preview.js";

// A call keeps its values as they were at the time. Most are never shown, so plain data is only copied, and described later.

/** How many members one value may have in all: for a call that is likely to be shown, for a line of a chain, and for other calls. */
const MEMBERS = { full: 80, line: 12, brief: 10 };
const DEEPEST = 5;
/** An object with more keys keeps only those that the function reads. A huge one has its keys listed once in the whole run. */
const [LARGE, HUGE] = [24, 100];
/** An object of a library with more keys keeps only those that the function reads. */
const FEW_FOR_LIBRARY = 8;
const MOST_ITEMS = 20;
const FEWEST_FIELDS = 4;
const LONGEST_STRING = 1000;
const KEPT_OF_LONG_STRING = 300;
const [MEMBER_BYTES, OBJECT_BYTES, DESCRIPTION_BYTES] = [24, 160, 1500];

/** The members of an object or a collection. A `Map` has its keys and values in turn. */
export class Copy {
  constructor(
    readonly kind: "object" | "list" | "map" | "set",
    readonly type: string,
    /** How many members it had, or -1 if that is not known. */
    readonly size: number,
    readonly keys: string[] | undefined,
    readonly values: Kept[],
  ) {}
}

export type Kept = Preview | Copy;

const { entries: mapEntries } = Map.prototype;
const { values: setValues } = Set.prototype;
/** Of a request or a response, these fields would fill a row. */
const BULKY_FIELDS = /headers|socket|connection/i;
const hugeObjects = new WeakSet<object>();
const functions = new WeakMap<object, Description>();

const outlineOf = (value: object): Copy =>
  Array.isArray(value) && !host.isProxy(value)
    ? new Copy("list", "Array", value.length, undefined, [])
    : new Copy("object", host.isProxy(value) ? "Proxy" : classNameOf(value), -1, [], []);

const SKIPS_HUGE: LargeObjects = {
  note: (value, keys) => void (keys > HUGE && hugeObjects.add(value)),
  outline: (value) =>
    hugeObjects.has(value) ? leaf(`${classNameOf(value)} {…}`, "note", "object") : undefined,
};

/** Headers would fill a row, and a response's status says whether it is `ok`. */
function withoutBulk(description: Description): Description {
  const { items, type, kind } = description;
  if (kind === "list") items?.forEach(withoutBulk);
  if (!items || !/Request|Response|Message/.test(type)) return description;
  const hasStatus = items.some(({ key }) => key === "status");
  const isBulk = ({ key, text }: Description): boolean =>
    key === "headers" || (key === "ok" && hasStatus) || (key === "bodyUsed" && text === "false");
  description.items = items.filter((item) => !isBulk(item));
  description.size -= items.length - description.items.length;
  return description;
}

const libraryClasses = new WeakMap<object, boolean>();

/** Whether an object's class has methods, and none with a probe. That tells a library only where the whole project has probes. */
export function isOfLibrary(value: object): boolean {
  const [prototype] = prototypesOf(value).chain;
  if (!prototype || prototypesOf(value).hasProxy) return false;
  if (!libraryClasses.has(prototype)) {
    const classes = prototypesOf(value)
      .chain.map((link) => ({ link, type: ownData(link, "constructor") }))
      .filter(({ type }) => typeof type === "function" && !isNative(type));
    libraryClasses.set(
      prototype,
      classes.some(({ link, type }) => Reflect.ownKeys(link).length > 1 || sourceOf(type).includes("=>")) &&
        !classes.some(({ type }) => sourceOf(type).includes("__dbgScan")),
    );
  }
  return libraryClasses.get(prototype) as boolean;
}

let quiet: { given: Output; output: Output; walk: Walk } | undefined;

/** Every function of a project is in a tree, so none of the program's `toString` or inspect hooks may run for it. */
export function quietly(): { output: Output; walk: Walk } {
  if (quiet?.given.settings !== settings() || quiet.walk.hasShapes !== hasShapes()) {
    const given = currentOutput();
    const output: Output = { ...given, methods: "never" };
    quiet = { given, output, walk: startWalk(output, Infinity) };
  }
  return quiet;
}

/** Copies the values of one call, and adds up about how many bytes they take. */
export class Copier {
  bytes = 0;
  #left = 0;
  readonly #reads: KeySet;

  constructor(
    private readonly site: { reads?: string[]; probe?: { isSilent?: boolean } },
    private readonly detail: keyof typeof MEMBERS,
  ) {
    this.#reads = readsOf(site);
  }

  keep(value: unknown): Kept {
    if (typeof value === "string" && value.length > LONGEST_STRING)
      return keepingGroups(() => this.#primitive(value));
    if (!isObject(value)) return this.#primitive(value);
    this.#left = MEMBERS[this.detail];
    try {
      return keepingGroups(() => this.#object(value, 0));
    } catch {
      // It is a revoked proxy, or a module that has not run as far as one of its exports.
      return this.#described(value);
    }
  }

  /** Whether to describe what is no plain data, which is slow. */
  #describes(value: object, depth: number): boolean {
    if (this.detail !== "line") return this.detail === "full";
    return depth === 0 && (host.isProxy(value) || Reflect.ownKeys(value).length < FEWEST_FIELDS);
  }

  #primitive(value: unknown): Preview {
    if (typeof value !== "string") return value as Preview;
    this.bytes += Math.min(value.length, LONGEST_STRING);
    if (value.length <= LONGEST_STRING) return detached(value);
    let start: Description | undefined;
    safely(() => (start = descriptionOf(detached(value.slice(0, KEPT_OF_LONG_STRING)), quietly().output)));
    const mark = `… ${value.length - KEPT_OF_LONG_STRING} more characters`;
    return new Description(`${start?.text}${mark}`, "string", "string", `${start?.data}${mark}`);
  }

  /** By the walker, which knows shapes, and the types that keep their state out of sight. */
  #described(value: object): Kept {
    let preview: Preview;
    const items = this.detail === "full" ? 8 : 4;
    safely(() => {
      const description = previewOf(value, quietly().output, this.#reads, items, SKIPS_HUGE) as Description;
      preview = withoutBulk(copyOf(description));
    });
    this.#left -= items;
    this.bytes += DESCRIPTION_BYTES;
    return preview ?? outlineOf(value);
  }

  #object(value: object, depth: number): Kept {
    const { walk } = quietly();
    if (typeof value === "function" && !walk.hasShapes && !host.isProxy(value)) {
      if (!functions.has(value)) safely(() => functions.set(value, describeFunction(value)));
      return functions.get(value);
    }
    this.bytes += OBJECT_BYTES;
    if (depth > 0 && (this.#left <= 0 || depth > DEEPEST)) return outlineOf(value);
    const kind = host.isProxy(value) ? "opaque" : mirrorKindOf(value, walk);
    if (kind === "object") return this.#fields(value, depth);
    if (kind !== "opaque") return this.#items(value, kind, depth);
    if (host.isProxy(value)) return this.#describes(value, depth) ? this.#described(value) : outlineOf(value);
    if (isServerObject(value, walk) && !(walk.hasShapes && shapeOf(value)))
      return this.#members(
        "object",
        value,
        -1,
        this.#readKeys(value).filter((key) => !BULKY_FIELDS.test(key) && Reflect.get(value, key) !== null),
        depth,
      );
    return this.#describes(value, depth) || (depth === 0 && host.kindOf(value))
      ? this.#described(value)
      : outlineOf(value);
  }

  #readKeys(value: object): string[] {
    return (this.site.reads ?? []).filter(
      (key) =>
        Object.hasOwn(value, key) &&
        !getterOf.call(value, key) &&
        typeof Reflect.get(value, key) !== "function",
    );
  }

  #fields(value: object, depth: number): Kept {
    if (hugeObjects.has(value)) return this.#members("object", value, -1, this.#readKeys(value), depth);
    const all = Object.keys(value);
    // Its state may be private, or under symbols.
    if (all.length === 0 && (prototypesOf(value).chain.length > 1 || Reflect.ownKeys(value).length > 0))
      return this.#describes(value, depth) ? this.#described(value) : outlineOf(value);
    SKIPS_HUGE.note(value, all.length);
    if (
      all.length > FEW_FOR_LIBRARY &&
      (this.site.probe?.isSilent || this.detail === "line") &&
      isOfLibrary(value)
    )
      return this.#members("object", value, -1, this.#readKeys(value), depth);
    const room = Math.min(LARGE, Math.max(this.#left, FEWEST_FIELDS));
    if (all.length <= room) return this.#members("object", value, all.length, all, depth);
    const read = all.filter((key) => this.#reads.has(key)).slice(0, room);
    const others = all
      .filter((key) => !read.includes(key))
      .slice(0, Math.max(0, FEWEST_FIELDS - read.length));
    return this.#members("object", value, all.length, read.concat(others), depth);
  }

  #items(value: object, kind: "list" | "map" | "set", depth: number): Kept {
    const room = Math.min(MOST_ITEMS, Math.max(this.#left, FEWEST_FIELDS));
    if (kind === "list") {
      const { length } = value as unknown[];
      const values: unknown[] = [];
      for (let index = 0; index < length && index < room; index++) {
        if (!Object.hasOwn(value, index) || getterOf.call(value, index)) return this.#described(value);
        values.push((value as unknown[])[index]);
      }
      return new Copy(kind, classNameOf(value), length, undefined, this.#keepAll(values, depth));
    }
    const values: unknown[] = [];
    for (const entry of (kind === "map" ? mapEntries : setValues).call(value)) {
      if (values.length >= room) break;
      if (kind === "map") values.push(...(entry as unknown[]));
      else values.push(entry);
    }
    const size = Reflect.get(kind === "map" ? Map.prototype : Set.prototype, "size", value);
    return new Copy(kind, classNameOf(value), size, undefined, this.#keepAll(values, depth));
  }

  #members(kind: "object", value: object, size: number, keys: string[], depth: number): Copy {
    const values = keys.map((key) => (getterOf.call(value, key) ? GETTER : Reflect.get(value, key)));
    return new Copy(kind, classNameOf(value), size, keys, this.#keepAll(values, depth, keys));
  }

  /** Turns the members of one object into what is kept of them, in place. The fields that the function reads go first. */
  #keepAll(values: unknown[], depth: number, keys?: string[]): Kept[] {
    this.#left -= values.length;
    this.bytes += values.length * MEMBER_BYTES;
    let later: number[] | undefined;
    for (let index = 0; index < values.length; index++) {
      const member = values[index];
      if (!isObject(member)) values[index] = this.#primitive(member);
      else if (member === GETTER) continue;
      else if (keys && !this.#reads.has(keys[index])) (later ??= []).push(index);
      else values[index] = this.#object(member, depth + 1);
    }
    for (const index of later ?? []) values[index] = this.#object(values[index] as object, depth + 1);
    return values as Kept[];
  }
}

const GETTER = accessor();

export const holdsNaN = (kept: Kept): boolean =>
  kept instanceof Copy
    ? kept.values.some(holdsNaN)
    : kept instanceof Description
      ? leadsToNaN(kept)
      : Number.isNaN(kept);
