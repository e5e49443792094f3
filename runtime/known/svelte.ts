import { host } from "../host/index.js";
import { ASK, overhear } from "../host/overhear.js";
import { isObject, ownData, sourceOf } from "../values/reflect.js";
import type { KnownProxy } from "./known-type.js";

/** What a deleted key holds. */
const isAbsent = (value: unknown): boolean =>
  typeof value === "symbol" && (value.description ?? "uninitialized") === "uninitialized";

/**
 * `$state` never writes to its target. Each key that has been touched has a signal in a Map that only the traps can
 * reach, and every trap subscribes the running effect. Svelte's `untrack` would need an import of the very copy that the
 * app uses, so the Map is overheard instead, as the `has` trap looks our own key up in it.
 */
export const svelteState: KnownProxy = (proxy, target) => {
  if (!Array.isArray(target) && Object.getPrototypeOf(target) !== Object.prototype) return undefined;
  // Where the handler can be seen, no other proxy has its traps run.
  const handler = host.handlerOf(proxy);
  if (handler && !sourceOf(ownData(handler, "setPrototypeOf")).includes("state_prototype_fixed"))
    return undefined;
  if (!handler && host.isProxy(proxy)) return undefined;
  const signals = overhear(Map.prototype, "get", ASK.has, proxy)?.[0];
  if (!(signals instanceof Map)) return undefined;
  const data: object = Array.isArray(target) ? [] : {};
  Object.defineProperties(data, Object.getOwnPropertyDescriptors(target));
  for (const [key, signal] of signals as Map<string | symbol, unknown>) {
    if (!isObject(signal) || !Object.hasOwn(signal, "reactions")) return undefined;
    const value = ownData(signal, "v");
    if (isAbsent(value)) Reflect.deleteProperty(data, key);
    else if (key === "length" && Array.isArray(data)) data.length = value as number;
    else Object.defineProperty(data, key, { value, enumerable: true, configurable: true, writable: true });
  }
  return { name: "State", data };
};
