import { prepareRealm } from "../node/probe-runtime.js";
import { hookVitestCoverage } from "./vitest-coverage.js";
import { HOOK } from "./vitest.js";

/** What our set-up file calls in a worker: it prepares the test's realm, and gives the adapter for Vitest's tests. */
export function hookVitest(follow: unknown): void {
  const value = (global: object, prototype: object): unknown => (prepareRealm(global, prototype), follow);
  Reflect.defineProperty(process, Symbol.for(HOOK), { value, configurable: true });
  hookVitestCoverage();
}
