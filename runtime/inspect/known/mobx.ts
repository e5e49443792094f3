import { group } from "../../render/description.js";
import { mapItems, setItems } from "../builtins/collections.js";
import { describeByHook } from "../builtins/custom-inspect.js";
import { enumerableKeys } from "../core/properties.js";
import { classNameOf, dataOf, isObject, ownData, sourceOf, symbolData } from "../core/reflect.js";
import { nest, type Walk } from "../core/walk.js";
import { describeWithFields, describeWrapper, stale, type KnownProxy, type KnownType } from "./known-type.js";
import { host } from "../../host/index.js";

const ADMINISTRATION = "mobx administration";
const UP_TO_DATE = 0;

const globals = globalThis as {
  __mobxInstanceCount?: number;
  __mobxGlobals?: { trackingDerivation: unknown };
};

const asked = { serial: 0, isLoaded: false };

/** Looking for a global that is not there takes as long as describing a small object. */
function isLoaded({ progress }: Walk): boolean {
  if (asked.serial !== progress.serial) {
    asked.serial = progress.serial;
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

// MobX 5 names a field `value`, later versions `value_`, and their production builds shorten it to any name.

/** Where a computed's `get` reads its result, just before it throws an error that is kept there. */
const RESULT_FIELD = /this\.([\w$]{1,20})[;,]\s{0,9}if ?\(/g;

function cachedResult(computed: object): unknown {
  const source = sourceOf(dataOf(computed, "get"));
  const shortened = [...source.slice(0, source.lastIndexOf("throw")).matchAll(RESULT_FIELD)].at(-1)?.[1];
  const key = ["value_", "value", shortened].find((name) => name && Object.hasOwn(computed, name));
  if (!key) throw new Error("an unknown layout");
  const result = ownData(computed, key);
  // Its first field says whether its dependencies have changed.
  return ownData(computed, Object.keys(computed)[0] as string) === UP_TO_DATE ? result : stale();
}

/** The value in a box, or in a computed. Throws if it cannot be found. */
function valueIn(box: object, walk: Walk): unknown {
  const methods = box as { get(): unknown; raw(): unknown };
  if (Object.hasOwn(box, "derivation")) return walk.getters === undefined ? cachedResult(box) : methods.get();
  const key = ["value_", "value"].find((name) => Object.hasOwn(box, name));
  return key ? ownData(box, key) : methods.raw();
}

function findField(owner: unknown, test: (field: object) => boolean): object | undefined {
  const fields = isObject(owner) ? Object.keys(owner).map((key) => ownData(owner, key)) : [];
  return fields.filter(isObject).find((field) => !host.isProxy(field) && test(field));
}

/** Of the collections in an observable or its administration, the first holds the data. */
const dataIn = (owner: unknown): object | undefined =>
  ownData(owner, "_data") ?? findField(owner, (field) => /^(?:Map|Set)$/.test(host.kindOf(field) ?? ""));

const hasMark = (prototype: object, ...marks: string[]): boolean =>
  marks.some((mark) => ownData(prototype, `isMobX${mark}`) === true);

export const mobxBox: KnownType = {
  matches: (prototype) => hasMark(prototype, "ObservableValue", "ComputedValue"),
  describe: (box, walk) =>
    describeWrapper(Object.hasOwn(box, "derivation") ? "Computed" : "Observable", valueIn(box, walk), walk),
};

export const mobxCollection: KnownType = {
  matches: (prototype) => hasMark(prototype, "ObservableMap", "ObservableSet"),
  describe(value, walk) {
    const data = dataIn(value) as Map<unknown, object>;
    if (dataOf(value, "isMobXObservableSet"))
      return nest(group("set", "ObservableSet", "Set"), data.size, walk, () => setItems(data, walk));
    return nest(group("map", "ObservableMap", "Map"), data.size, walk, () =>
      mapItems(data, walk, (box) => valueIn(box as object, walk)),
    );
  },
};

/** In a browser the object may be a proxy, and listing its keys subscribes. */
const administrationOf = (value: object): unknown => untracked(() => symbolData(value, ADMINISTRATION));

export const mobxObject: KnownType = {
  matches: () => true,
  followsRules: true,
  givesFields: true,
  isMarked: (value, walk) => isLoaded(walk) && administrationOf(value) !== undefined,
  describe(value, walk, policy) {
    const administration = administrationOf(value);
    if (ownData(Object.getPrototypeOf(administration ?? {}), "isMobXObservableObjectAdministration") !== true)
      return undefined;
    const target = untracked(() =>
      findField(administration, (field) => symbolData(field, ADMINISTRATION) === administration),
    );
    const boxes = dataIn(administration) as Map<string | symbol, unknown> | undefined;
    if (!target || !boxes) return undefined;
    const byHook = untracked(() => describeByHook(target, walk, policy));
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
    return describeWithFields(type === "object" ? "Observable" : type, target, fields, walk, policy);
  },
};

/** The target is current, and an object gets its name above. */
export const mobxProxy: KnownProxy = (_proxy, target) =>
  symbolData(target, ADMINISTRATION) ? { name: "", data: target } : undefined;
