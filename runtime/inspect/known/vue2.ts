import { accessor, enumerableKeys } from "../core/properties.js";
import { classNameOf, dataOf, isObject, ownData, sourceOf } from "../core/reflect.js";
import { describeWithFields, describeWrapper, stale, type KnownType } from "./known-type.js";

// Vue 2 keeps each reactive property in the closure of a getter, which subscribes `Dep.target` if that is set.

const REACTIVE_GETTER = /\.call\([^]{1,40}\.target\b/;

/** Runs one of Vue's getters with nothing to subscribe. `dep` is any instance of its class `Dep`. */
function readUntracked(owner: object, get: (() => unknown) | undefined, dep: object): unknown {
  const Dep = dataOf(dep, "constructor") as { target: unknown };
  if (!get || !Object.hasOwn(Dep, "target") || !REACTIVE_GETTER.test(sourceOf(get))) return accessor();
  const { target } = Dep;
  const { call } = Function.prototype;
  try {
    Dep.target = null;
    // Vue uses `call` to run a getter or a computed of the program's, and is stopped there.
    Function.prototype.call = () => {
      throw call;
    };
    return Reflect.apply(get, owner, []);
  } catch {
    return accessor();
  } finally {
    Dep.target = target;
    if (Function.prototype.call !== call) Function.prototype.call = call;
  }
}

export const vue2Object: KnownType = {
  matches: () => true,
  yieldsToHooks: true,
  followsRules: true,
  givesFields: true,
  isMarked: (value) => Object.hasOwn(value, "__ob__"),
  describe(value, walk, policy) {
    const dep = ownData(ownData(value, "__ob__"), "dep");
    if (!isObject(dep) || Array.isArray(value) || walk.getters !== undefined) return undefined;
    const fields = enumerableKeys(value).map((key) => {
      const { get, value: data } = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      return [key, get ? readUntracked(value, get, dep) : data];
    });
    const type = classNameOf(value);
    return describeWithFields(
      type === "object" ? "Reactive" : type,
      value,
      Object.fromEntries(fields),
      walk,
      policy,
    );
  },
};

export const vue2Ref: KnownType = {
  matches: (prototype) => Object.getPrototypeOf(prototype) === null,
  isMarked: (ref) => Object.hasOwn(ref, "__v_isRef"),
  describe(ref, walk) {
    const get = Object.getOwnPropertyDescriptor(ref, "value")?.get;
    if (!get) return undefined;
    const [watcher, dep] = [ownData(ref, "effect"), ownData(ref, "dep")];
    const name = watcher === undefined ? "Ref" : "Computed";
    if (walk.getters !== undefined) return describeWrapper(name, get.call(ref), walk);
    if (watcher)
      return describeWrapper(
        name,
        ownData(watcher, "dirty") === false ? ownData(watcher, "value") : stale(),
        walk,
      );
    return describeWrapper(name, isObject(dep) ? readUntracked(ref, get, dep) : accessor(), walk);
  },
};
