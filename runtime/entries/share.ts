import type { Api } from "./api.js";

const KEY = Symbol.for("dbg-scan/1");

/** The first copy to load serves every other: ESM and CommonJS, or two installs, share settings and shapes. */
export function share(own: Api): Api {
  if (!(KEY in globalThis)) Reflect.defineProperty(globalThis, KEY, { value: own, configurable: true });
  const first = Reflect.get(globalThis, KEY) as Api | undefined;
  // A copy from before the newest form could not run the calls of this one.
  return first?.dbg.stack ? first : own;
}
