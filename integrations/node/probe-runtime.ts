import { createRequire } from "node:module";
import { withoutMocks } from "../../protocol/builtins.js";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { hideProbesFromToString } from "../../syntax/record/hidden.js";
import { placesKey } from "../run/current-run.js";
import { runners } from "./runners.js";

let runtime: unknown;

function loadRecorder(): unknown {
  const load = createRequire(__filename);
  load("./recorder.cjs");
  return load("./index.cjs");
}

/** Unless the runners' copy is there, the runtime is loaded when the first probe runs. */
const getRuntime = (): unknown => (runtime ??= runners()?.runtime ?? withoutMocks(loadRecorder));

const provide = (owner: object): boolean =>
  Reflect.defineProperty(owner, PROBE_GLOBAL, { value: getRuntime, configurable: true, writable: true });

/** Lets the probes of one realm find the runtime, and hides them from `toString`. A test runner's sandbox is a realm too. */
export function prepareRealm(global: object, functionPrototype: object): void {
  provide(global);
  hideProbesFromToString(functionPrototype);
}

export function provideProbeRuntime(): void {
  if (!placesKey() || PROBE_GLOBAL in process) return;
  // A sandbox that we do not know of shares only `process`.
  provide(process);
  prepareRealm(globalThis, Function.prototype);
}
