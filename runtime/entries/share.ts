import type { Api } from "./api.js";

// The number changes if instrumented code ever needs something that an older copy does not have.
const KEY = Symbol.for("dbg-scan/1");

/** The first copy to load serves every other: ESM and CommonJS, or two installs, share settings and shapes. */
export function share(own: Api): Api {
  if (!(KEY in globalThis)) Reflect.defineProperty(globalThis, KEY, { value: own, configurable: true });
  return Reflect.get(globalThis, KEY) ?? own;
}
