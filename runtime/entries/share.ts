import { version } from "../../package.json";
import type { Api } from "./api.js";

/** Instrumented code and the recorder fit only the runtime of their own version. */
const KEY = Symbol.for(`dbg-scan/${version}`);
const OUTSIDE = Symbol.for("dbg-scan/failed");

/** The first copy to load serves every other: ESM and CommonJS, or two installs, share settings and shapes. */
export function share(own: Api): Api {
  // A test runner's sandbox has its own global object. Under `--failed`, only the copy outside it knows of the tests.
  const outside = Reflect.get(globalThis.process ?? {}, OUTSIDE) as Api | undefined;
  if (outside) return outside;
  if (!(KEY in globalThis)) Reflect.defineProperty(globalThis, KEY, { value: own, configurable: true });
  return (Reflect.get(globalThis, KEY) as Api | undefined) ?? own;
}
