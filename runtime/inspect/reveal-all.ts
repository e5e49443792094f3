import { keyed, leaf, type Description } from "../render/description.js";
import { host } from "../host/index.js";
import { failure } from "./core/hooks.js";
import { accessor, enumerableKeys } from "./core/properties.js";
import { dataOf, findProperty, getterNamesOf, isObject } from "./core/reflect.js";
import type { FieldPolicy, Key, Walk } from "./core/walk.js";

// What `dbg.all` reads beyond the other views.

/** For a copy that was made through a proxy's traps, that proxy and its target. */
const proxies = new WeakMap<object, [proxy: object, target: object]>();

/** An object with the keys that a proxy lists, which reads each through the proxy. */
export function throughTraps(proxy: object, target: object): object {
  if (typeof target === "function" || host.kindOf(target) || ArrayBuffer.isView(target)) return target;
  const copy: object = Object.setPrototypeOf(Array.isArray(target) ? [] : {}, Object.getPrototypeOf(target));
  for (const key of enumerableKeys(proxy)) {
    const get = (): unknown => Reflect.get(proxy, key);
    const property = Array.isArray(target) ? { value: get() } : { get };
    Object.defineProperty(copy, key, { ...property, enumerable: true });
  }
  proxies.set(copy, [proxy, target]);
  return copy;
}

/** The policy, with getters run and private fields added. What it hides is hidden under those names too. */
export function revealAll(value: object, policy: FieldPolicy): FieldPolicy {
  const [receiver, target] = proxies.get(value) ?? [value, value];
  const privates = new Map(host.privateFields(target));
  const isHidden = (key: Key): boolean =>
    typeof key === "string" && (policy.isHidden(key) || policy.isHidden(key.replace(/^[#_]/, "")));
  const secrets = [
    ...Object.getOwnPropertyNames(target).map((key) => [key, dataOf(target, key)] as const),
    ...privates,
  ].flatMap(([key, held]) => (isHidden(key) && held && held !== true ? [held] : []));
  const reveals = (result: unknown): boolean =>
    secrets.some(
      (secret) =>
        secret === result ||
        (typeof result === "string" && !isObject(secret) && result.includes(String(secret))),
    );
  const read = (get: () => unknown, walk: Walk): Description => {
    try {
      const result = get();
      return reveals(result) ? leaf("..", "note", "unknown") : walk.describe(result);
    } catch (error) {
      return failure(error);
    }
  };
  return {
    ...policy,
    // An inspect hook chooses what to show.
    usesHook: (walk) => privates.size === 0 && policy.usesHook(walk),
    keys: (own) => policy.keys([...new Set([...own, ...privates.keys(), ...getterNamesOf(value)])]),
    describe(holder, key, walk) {
      if (typeof key === "string" && policy.isHidden(key)) return policy.describe(holder, key, walk);
      if (isHidden(key)) return keyed(key, leaf("..", "note", "unknown"));
      if (typeof key === "string" && privates.has(key))
        return keyed(
          key,
          read(() => privates.get(key), walk),
        );
      const get = (findProperty(holder, key) ?? findProperty(value, key))?.get;
      if (!get) return policy.describe(holder, key, walk);
      // A getter that makes a new object each time has no end.
      const getters = (walk.getters ?? 0) - (holder === value && receiver !== value ? 0 : 1);
      return keyed(key, getters < 0 ? accessor() : read(() => get.call(receiver), { ...walk, getters }));
    },
  };
}
