import { prefix } from "../../render/description.js";
import { host } from "../../host/index.js";
import { isObject, ownData } from "../core/reflect.js";
import type { KnownProxy, KnownType } from "./known-type.js";

const STATE = Symbol.for("immer-state");

/** The copy once there has been a change, else the original. Version 9 ships with its names shortened. */
function latestIn(state: unknown): object | undefined {
  return ["copy_", "base_", "o", "t"].map((key) => ownData(state, key)).find(isObject);
}

export const draftProxy: KnownProxy = (proxy, target) => {
  // A browser has been led to the latest data already. Node sees the true target: the state, in a list for a list.
  if (!host.isProxy(proxy)) return Reflect.get(proxy, STATE) ? { name: "Draft", data: target } : undefined;
  const state = Array.isArray(target) ? ownData(target, 0) : target;
  const data = (ownData(state, "draft_") ?? ownData(state, "k")) === proxy ? latestIn(state) : undefined;
  return data && { name: "Draft", data };
};

export const draftCollection: KnownType = {
  matches: (prototype) => [Map.prototype, Set.prototype].includes(Object.getPrototypeOf(prototype)),
  describe(value, walk) {
    const latest = latestIn(ownData(value, STATE));
    if (!latest) return undefined;
    const description = walk.describe(latest);
    prefix(description, "Draft");
    return description;
  },
};
