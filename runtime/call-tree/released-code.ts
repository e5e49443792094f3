import type { Outline, Site } from "../../syntax/sites/site.js";
import { FunctionProbe } from "./function-probe.js";

// The plugins of early releases gave the functions of a wide place the probes of a trace. This keeps that code working.

const probes = new WeakMap<Site, FunctionProbe>();
const STEP_METHODS = "step way at did tests picks enters catches turns exits calls".split(" ");
const IGNORED = Object.fromEntries(STEP_METHODS.map((name) => [name, () => {}]));

/** Starts the row for a call of such a function. Gives a tracer that passes on only what the row needs. */
export function followCallsOnly(site: Site, values: unknown[]): object | undefined {
  const { names, known, reads, isGuarded, isParent } = site.outline as Outline;
  if (!probes.has(site)) {
    const parameters = known.map((index) => names[index] ?? "");
    const row = {
      outline: undefined,
      function: site.function ?? "function",
      parameters,
      reads,
      returns: true,
    } as const;
    probes.set(site, new FunctionProbe({ ...site, ...row }));
  }
  const call = probes.get(site)?.enter(values.slice(0, known.length));
  if (!call) return undefined;
  let result: unknown;
  const [ends, yields, back] = [() => call.ends(result), () => call.yields(), () => isParent && call.back()];
  if (!isParent) call.waits();
  return {
    ...IGNORED,
    ...{ ends, yields, back, leaves: yields, at: back },
    returns: (value: unknown) => ((result = value), isGuarded || ends()),
    threw: (error: unknown) => call.threw(error),
    waits: () => call.waits(),
  };
}
