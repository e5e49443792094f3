import { createRequire } from "node:module";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { hideProbesFromToString } from "../../syntax/probes/hidden.js";
import { currentPlaces, isWide, placesKey } from "../../syntax/probes/places.js";

/** Lets probes find the runtime, which is loaded when the first one runs. */
export function provideProbeRuntime(): void {
  if (!placesKey() || PROBE_GLOBAL in process) return;
  if (currentPlaces().some(isWide)) hideProbesFromToString();
  let runtime: unknown;
  const value = (): unknown => (runtime ??= createRequire(__filename)("./index.cjs"));
  // On both, since a test runner's sandbox shares only `process`, and a test may replace that.
  for (const owner of [process, globalThis])
    Reflect.defineProperty(owner, PROBE_GLOBAL, { value, configurable: true, writable: true });
}
