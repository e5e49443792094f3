import { host } from "../../host/index.js";
import { TRIGGERS, interceptTrap } from "../../host/intercept-trap.js";
import { classNameOf, findProperty, isObject, ownData, prototypesOf, sourceOf } from "../core/reflect.js";
import { describeWithFields, type KnownProxy, type KnownType } from "./known-type.js";
import { stackLines } from "../../host/stack.js";
import { accessor } from "../core/properties.js";
import { withOwnFields } from "./platform.js";

const NO_KEY = Symbol("dbg-scan");

/** The symbol that a deleted key holds. Reading a key that never changes gives it, and can make no effect run again. */
function absenceIn(proxy: object, signals: Map<unknown, unknown>): unknown {
  Reflect.get(proxy, NO_KEY);
  const absence = ownData(signals.get(NO_KEY), "v");
  signals.delete(NO_KEY);
  return absence;
}

/**
 * `$state` never writes to its target. Each key that has been touched has a signal in a Map that only the traps can
 * reach, and every trap subscribes the running effect. Svelte's `untrack` would need an import of the very copy that the
 * app uses, so the Map is intercepted instead, as the `has` trap looks our own key up in it.
 */
export const svelteState: KnownProxy = (proxy, target) => {
  if (!Array.isArray(target) && Object.getPrototypeOf(target) !== Object.prototype) return undefined;
  // Where the handler can be seen, no other proxy has its traps run.
  const handler = host.handlerOf(proxy);
  if (handler && !sourceOf(ownData(handler, "setPrototypeOf")).includes("state_prototype_fixed"))
    return undefined;
  if (!handler && host.isProxy(proxy)) return undefined;
  const signals = interceptTrap(Map.prototype, "get", TRIGGERS.has, proxy)?.[0];
  // The target has only the values that the state started with.
  const unread = handler && { name: "State <initial values>", data: target };
  if (!(signals instanceof Map)) return unread;
  const data: object = Array.isArray(target) ? [] : {};
  Object.defineProperties(data, Object.getOwnPropertyDescriptors(target));
  for (const [key, signal] of [...(signals as Map<string | symbol, unknown>)]) {
    if (!isObject(signal) || !Object.hasOwn(signal, "reactions")) return unread;
    const value = ownData(signal, "v");
    if (typeof value === "symbol" && value === absenceIn(proxy, signals)) Reflect.deleteProperty(data, key);
    else if (key === "length" && Array.isArray(data)) data.length = value as number;
    else Object.defineProperty(data, key, { value, enumerable: true, configurable: true, writable: true });
  }
  return { name: "State", data };
};

/** Svelte compiles the field `n = $state(0)` to `#n = $.state(0); get n() { return $.get(this.#n); }`. */
const FIELD_GETTER =
  /^get [\w$]{1,99} ?\(\)\s{0,9}\{\s{0,9}return [^;{}#]{1,60}\(this\.(#[\w$]{1,99})\);?\s{0,9}\}$/;

function stateFieldsOf(prototype: object): [name: string, privateName: string][] {
  return Object.getOwnPropertyNames(prototype).flatMap((name): [string, string][] => {
    const privateName = FIELD_GETTER.exec(
      sourceOf(Object.getOwnPropertyDescriptor(prototype, name)?.get),
    )?.[1];
    // The `size` of a `SvelteSet` and the `host` of a `SvelteURL` only stand in for what the built-in class shows.
    const inherited = findProperty(Object.getPrototypeOf(prototype) ?? {}, name)?.get;
    const isBuiltIn = inherited !== undefined && !FIELD_GETTER.test(sourceOf(inherited));
    return privateName && !isBuiltIn ? [[name, privateName]] : [];
  });
}

/** Whether the stack shows that no effect is running, so that a read subscribes nothing. */
const isOutsideEffects = (): boolean =>
  "__svelte" in globalThis && !stackLines().some((line) => line.includes("update_reaction"));

/** Node can see the private field. A page must run the getter, and can know that to be safe only in unminified code. */
export const svelteClass: KnownType = {
  matches: (prototype) => stateFieldsOf(prototype).length > 0,
  yieldsToHooks: true,
  followsRules: true,
  givesFields: true,
  describe(value, walk, policy) {
    if (walk.getters !== undefined) return undefined;
    const privates = new Map(host.privateFields(value));
    const fields: Record<string, unknown> = {};
    let isKnown = false;
    for (const prototype of prototypesOf(value).chain.slice().reverse()) {
      const source = sourceOf(ownData(prototype, "constructor"));
      for (const [name, privateName] of stateFieldsOf(prototype)) {
        const signal = privates.get(privateName);
        const declaration = source.split(`${privateName} = `)[1]?.split("\n", 1)[0] ?? "";
        // A `$derived` has a function, which must not be run.
        const isSource =
          isObject(signal) && Object.hasOwn(signal, "reactions") && !Object.hasOwn(signal, "fn");
        const mayRun = !signal && /^[\w$.(]{0,30}\bstate\(/.test(declaration) && isOutsideEffects();
        fields[name] = isSource
          ? ownData(signal, "v")
          : mayRun
            ? Reflect.get(prototype, name, value)
            : accessor();
        isKnown ||= isSource || mayRun;
      }
    }
    return isKnown
      ? describeWithFields(classNameOf(value), value, withOwnFields(fields, value), walk, policy)
      : undefined;
  },
};
