import { group } from "../description/description.js";
import { mapItems, setItems } from "../values/collections.js";
import { describeByHook } from "../values/custom.js";
import { describeFields, enumerableKeys } from "../values/properties.js";
import { classNameOf, dataOf, isObject, ownData, symbolData } from "../values/reflect.js";
import { nest, type Walk } from "../values/walk.js";
import { holding, stale, type KnownProxy, type KnownType } from "./known-type.js";

const ADMINISTRATION = "mobx administration";
const UP_TO_DATE = 0;

const globals = globalThis as {
  __mobxInstanceCount?: number;
  __mobxGlobals?: { trackingDerivation: unknown };
};

const asked = { serial: 0, isLoaded: false };

/** Looking for a global that is not there takes as long as describing a small object. */
function isLoaded({ trail }: Walk): boolean {
  if (asked.serial !== trail.serial) {
    asked.serial = trail.serial;
    asked.isLoaded = globals.__mobxInstanceCount !== undefined;
  }
  return asked.isLoaded;
}

/** What MobX's own `untracked` does. */
function untracked<T>(work: () => T): T {
  const state = globals.__mobxGlobals;
  const reaction = state?.trackingDerivation;
  if (!reaction) return work();
  state.trackingDerivation = null;
  try {
    return work();
  } finally {
    state.trackingDerivation = reaction;
  }
}

/** The value in a box, or in a computed. */
function valueIn(box: object, walk: Walk): unknown {
  if (!Object.hasOwn(box, "derivation")) return ownData(box, "value_");
  if (walk.getters !== undefined) return (box as { get(): unknown }).get();
  return ownData(box, "dependenciesState_") === UP_TO_DATE ? ownData(box, "value_") : stale();
}

const isMarked = (prototype: object, ...marks: string[]): boolean =>
  marks.some((mark) => ownData(prototype, `isMobX${mark}`) === true);

export const mobxBox: KnownType = {
  matches: (prototype) => isMarked(prototype, "ObservableValue", "ComputedValue"),
  describe: (box, walk) =>
    Object.hasOwn(box, "value_")
      ? holding(Object.hasOwn(box, "derivation") ? "Computed" : "Observable", valueIn(box, walk), walk)
      : undefined,
};

export const mobxCollection: KnownType = {
  matches: (prototype) => isMarked(prototype, "ObservableMap", "ObservableSet"),
  describe(value, walk) {
    const data = ownData(value, "data_") as Map<unknown, object>;
    if (dataOf(value, "isMobXObservableSet"))
      return nest(group("set", "ObservableSet", "Set"), data.size, walk, () => setItems(data, walk));
    return nest(group("map", "ObservableMap", "Map"), data.size, walk, () =>
      mapItems(data, walk, (box) => ownData(box, "value_")),
    );
  },
};

export const mobxObject: KnownType = {
  matches: () => true,
  followsRules: true,
  describe(value, walk, plan) {
    if (!isLoaded(walk)) return undefined;
    // In a browser this may be a proxy, and listing its keys subscribes.
    const administration = untracked(() => symbolData(value, ADMINISTRATION));
    const [target, boxes] = [ownData(administration, "target_"), ownData(administration, "values_")];
    if (!isObject(target) || !(boxes instanceof Map)) return undefined;
    const byHook = untracked(() => describeByHook(target, walk, plan));
    if (byHook) return byHook;
    const fields = {};
    for (const key of new Set([...enumerableKeys(target), ...(walk.json ? [] : boxes.keys())])) {
      const box: unknown = boxes.get(key);
      const property = isObject(box)
        ? { value: valueIn(box, walk) }
        : Object.getOwnPropertyDescriptor(target, key);
      Object.defineProperty(fields, key, { ...property, enumerable: true });
    }
    const type = classNameOf(target);
    return describeFields(type === "object" ? "Observable" : type, fields, walk, plan);
  },
};

/** The target is current, and an object gets its name above. */
export const mobxProxy: KnownProxy = (_proxy, target) =>
  symbolData(target, ADMINISTRATION) ? { name: "", data: target } : undefined;
