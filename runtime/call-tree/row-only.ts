import type { FunctionSite, Outline, Site } from "../../syntax/sites/site.js";
import { FunctionProbe } from "./function-probe.js";
import { CallRecorder } from "./recorder.js";

// A function with the probes of a trace may be a row of a call tree too. Earlier releases gave every row such probes.

const probes = new WeakMap<Site, FunctionProbe>();

/** Starts the row for a call of such a function. */
export function enterRow(site: Site, values: unknown[]): CallRecorder | undefined {
  const { names, known, reads, isCallsOnly } = site.outline as Outline;
  let probe = probes.get(site);
  if (!probe) {
    const own: FunctionSite = {
      ...site,
      outline: undefined,
      function: site.function ?? "function",
      parameters: known.map((index) => names[index] ?? ""),
      reads,
      ...(isCallsOnly ? { returns: true } : site.row),
    };
    probes.set(site, (probe = new FunctionProbe(own)));
  }
  const call = --probe.left >= 0 ? probe.enter(values.slice(0, known.length)) : undefined;
  return call instanceof CallRecorder ? call : undefined;
}

const ignore = (): void => {};
const STEP_METHODS = "step way at did tests picks enters catches turns exits calls".split(" ");
const IGNORED = Object.fromEntries(STEP_METHODS.map((name) => [name, ignore]));

/** Takes the calls that a trace's probes make, and keeps only what the row needs. */
export function rowOnly(call: CallRecorder, { isGuarded, isParent }: Outline): object {
  // It may stop running without saying so.
  if (!isParent) call.waits();
  let result: unknown;
  let thrown: [unknown] | undefined;
  const ends = (): void => (thrown && call.threw(...thrown), call.ends(result));
  const yields = (): void => call.yields();
  const back = (): void => void (isParent && call.state !== "running" && call.back());
  return Object.assign(Object.create(IGNORED) as object, {
    returns: (value: unknown) => ((result = value), (thrown = undefined), isGuarded || ends()),
    threw: (error: unknown) => (thrown = [error]),
    catches: () => ((thrown = undefined), back()),
    waits: () => call.waits(),
    back,
    at: back,
    yields,
    leaves: yields,
    ends,
  });
}
