import { accessor } from "../core/properties.js";
import { findProperty, intrinsic, isObject, ownData, targetOf } from "../core/reflect.js";
import { hasGetter, describeWrapper, stale, type KnownType } from "./known-type.js";

// A reactive object needs nothing here: its target is always current, and reading that subscribes nothing.

/** Dirty, or from 3.6 pending. */
const OUT_OF_DATE = 16 | 32;

function isStale(computed: unknown): boolean {
  const flags = ownData(computed, "flags");
  if (typeof flags !== "number")
    return Boolean(
      ownData(computed, "_dirty") ?? ownData(ownData(computed, "effect"), "_dirtyLevel") ?? true,
    );
  if (flags & OUT_OF_DATE) return true;
  // One that nothing watches is not told of changes, so each version that it last read is compared.
  for (let link = ownData(computed, "deps"); link; link = ownData(link, "nextDep")) {
    const source = ownData(link, "dep");
    const [version, inner] = [ownData(source, "version"), ownData(source, "computed")];
    if ((version !== undefined && version !== ownData(link, "version")) || (inner && isStale(inner)))
      return true;
  }
  return false;
}

/** What `toRef(object, key)` reads. Any other ref that has no value of its own has a getter of the program's. */
function propertyOf(ref: object): unknown {
  const object = ownData(ref, "_object");
  const target = isObject(object) ? targetOf(object) : undefined;
  const property = target && findProperty(target, ownData(ref, "_key") as string);
  // The target of a component's proxy holds only `_`, the instance.
  if (!target || property?.get || (!property && Object.hasOwn(target, "_"))) return accessor();
  return property?.value === undefined ? ownData(ref, "_defaultValue") : property.value;
}

export const vueRef: KnownType = {
  matches: (prototype) => hasGetter(prototype, "value"),
  isMarked: (ref) => ownData(ref, "__v_isRef") === true,
  describe(ref, walk) {
    const isComputed = Object.hasOwn(ref, "effect") || Object.hasOwn(ref, "fn");
    const name = isComputed ? "Computed" : "Ref";
    if (walk.getters !== undefined) return describeWrapper(name, Reflect.get(ref, "value"), walk);
    if (isComputed && isStale(ref)) return describeWrapper(name, stale(), walk);
    if (isComputed)
      return Object.hasOwn(ref, "_value") ? describeWrapper(name, ownData(ref, "_value"), walk) : undefined;
    if (Object.hasOwn(ref, "_rawValue")) return describeWrapper(name, ownData(ref, "_rawValue"), walk);
    const held = propertyOf(ref);
    // Vue unwraps a ref that it finds there.
    return ownData(held, "__v_isRef") === true ? walk.describe(held) : describeWrapper(name, held, walk);
  },
};

/** In a browser, a reactive Map or Set: a proxy with no trap that would give its target away. */
export const vueCollection: KnownType = {
  matches: (prototype) => prototype === Map.prototype || prototype === Set.prototype,
  isMarked(value) {
    try {
      intrinsic(value instanceof Map ? Map.prototype : Set.prototype, "size", value);
      return false;
    } catch {
      return true;
    }
  },
  describe(value, walk) {
    const raw: unknown = Reflect.get(value, "__v_raw");
    return isObject(raw) ? walk.describe(raw) : undefined;
  },
};
