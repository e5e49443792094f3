import { host } from "../host/index.js";
import { dataOf, intrinsic, isObject, prototypesOf } from "../inspect/core/reflect.js";
import type { Walk } from "../inspect/core/walk.js";
import { mayBeKnown } from "../inspect/known/index.js";
import { shapeOf } from "../inspect/shapes/registry.js";
import type { Description } from "../render/description.js";

/** An object that prints as something other than its own contents, such as a date or a signal, is `opaque`. */
export type MirrorKind = "object" | "list" | "map" | "set" | "opaque";

/** Where there was no value: before a variable had one, or on one side of an addition or a removal. */
export const ABSENT = Symbol();

/** For an index, it is several times as quick as a descriptor. */
export const getterOf = Reflect.get(Object.prototype, "__lookupGetter__") as (
  this: object,
  key: PropertyKey,
) => unknown;
const { entries: mapEntries } = Map.prototype;
const { entries: setEntries } = Set.prototype;

export function mirrorKindOf(value: object, walk: Walk): MirrorKind {
  if (host.openProxy(value) || mayBeKnown(value, walk) || (walk.hasShapes && shapeOf(value))) return "opaque";
  if (Array.isArray(value)) return "list";
  const { isOrdinary, chain } = prototypesOf(value);
  if (isOrdinary || (chain.length <= 1 && dataOf(value, Symbol.toStringTag) === undefined)) return "object";
  const kind = host.kindOf(value);
  return kind === "Map" ? "map" : kind === "Set" ? "set" : "opaque";
}

/** What one object held when it was last looked at: its keys and the very values under them. No getter is run. */
export class Mirror {
  readonly keys: unknown[] = [];
  readonly values: unknown[] = [];
  /** How many entries it had. If there was no room for all, `keys` has fewer. */
  size = 0;
  /** In place of those, for an opaque object. */
  snapshot: Description | undefined;

  constructor(
    readonly object: object,
    readonly kind: MirrorKind,
    /** The mirror that it was reached from, and by which key. */
    readonly parent: Mirror | undefined,
    readonly key: unknown,
  ) {}

  get isWhole(): boolean {
    return this.keys.length === this.size;
  }

  /** Reads up to `room` entries: of a long list, those at both ends. */
  read(room: number): void {
    const { object, kind, keys, values } = this;
    if (kind === "map" || kind === "set") {
      this.size = intrinsic(kind === "map" ? Map.prototype : Set.prototype, "size", object);
      for (const [key, value] of (kind === "map" ? mapEntries : setEntries).call(object)) {
        if (keys.length >= room) break;
        keys.push(key);
        values.push(value);
      }
      return;
    }
    const names = kind === "object" ? Object.keys(object) : undefined;
    const size = (this.size = (names ?? (object as unknown[])).length);
    const count = Math.min(size, room);
    for (let place = 0; place < count; place++) {
      const key = names?.[place] ?? (place < count >> 1 ? place : size - count + place);
      keys.push(key);
      values.push(getterOf.call(object, key) ?? (object as Record<PropertyKey, unknown>)[key]);
    }
  }

  isSameAs({ size, keys, values }: Mirror): boolean {
    if (size !== this.size || keys.length !== this.keys.length) return false;
    for (let place = 0; place < keys.length; place++)
      if (keys[place] !== this.keys[place] || !Object.is(values[place], this.values[place])) return false;
    return true;
  }
}

export const canHoldState = (value: unknown): value is object =>
  isObject(value) && typeof value !== "function";
