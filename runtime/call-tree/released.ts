import type { FunctionSite, Outline, Site } from "../../syntax/sites/site.js";
import { FunctionProbe } from "./recorder.js";

// The plugins of earlier releases gave the functions of a wide place the probes of a trace.

const probes = new WeakMap<Site, FunctionProbe>();

export function followReleased(site: Site, values: unknown[]): object | undefined {
  const { names, known, reads, isGuarded, isParent } = site.outline as Outline;
  let probe = probes.get(site);
  if (!probe) {
    const parameters = known.map((index) => names[index] ?? "");
    const own: FunctionSite = {
      ...site,
      function: site.function ?? "function",
      parameters,
      reads,
      returns: true,
    };
    probes.set(site, (probe = new FunctionProbe(own)));
  }
  const call = --probe.left >= 0 ? probe.enter(values) : undefined;
  if (!call) return undefined;
  // It may stop without saying so.
  if (!isParent) call.waits();
  let result: unknown;
  const ends = (): void => call.ends(result);
  const yields = (): void => call.yields();
  return {
    returns: (value: unknown) => ((result = value), isGuarded || ends()),
    threw: (error: unknown) => call.threw(error),
    waits: () => call.waits(),
    back: () => isParent && call.back(),
    yields,
    leaves: yields,
    ends,
  };
}
