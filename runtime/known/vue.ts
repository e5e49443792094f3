import { accessor } from "../values/properties.js";
import { intrinsic, isObject, ownData, targetOf } from "../values/reflect.js";
import { hasGetter, holding, stale, type KnownType } from "./known-type.js";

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

export const vueRef: KnownType = {
  matches: (prototype) => hasGetter(prototype, "value"),
  describe(ref, walk) {
    if (ownData(ref, "__v_isRef") !== true) return undefined;
    const isComputed = Object.hasOwn(ref, "effect") || Object.hasOwn(ref, "fn");
    const name = isComputed ? "Computed" : "Ref";
    if (walk.getters !== undefined) return holding(name, Reflect.get(ref, "value"), walk);
    if (isComputed) return holding(name, isStale(ref) ? stale() : ownData(ref, "_value"), walk);
    if (Object.hasOwn(ref, "_rawValue")) return holding(name, ownData(ref, "_rawValue"), walk);
    // `toRef(object, key)`. Any other kind of ref has a getter of the program's.
    const [object, key] = [ownData(ref, "_object"), ownData(ref, "_key") as string];
    const target = isObject(object) ? targetOf(object) : undefined;
    const property = target && Object.getOwnPropertyDescriptor(target, key);
    const held = target && !property?.get ? (property?.value ?? ownData(ref, "_defaultValue")) : accessor();
    return holding(name, held, walk);
  },
};

/** In a browser, a reactive Map or Set: a proxy with no trap that would give its target away. */
export const vueCollection: KnownType = {
  matches: (prototype) => prototype === Map.prototype || prototype === Set.prototype,
  describe(value, walk) {
    try {
      intrinsic(value instanceof Map ? Map.prototype : Set.prototype, "size", value);
      return undefined;
    } catch {
      const raw: unknown = Reflect.get(value, "__v_raw");
      return isObject(raw) ? walk.describe(raw) : undefined;
    }
  },
};
