import type { CallRecorder } from "../call-tree/recorder.js";
import { host } from "../host/index.js";
import { currentContext } from "../output/context.js";
import { isOn, safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { siteOf } from "../output/sites.js";
import { startTrace } from "./tracer.js";

/** In each test, this many calls of a changed function get steps. Later calls get them only if they are likely to be shown. */
const MOST_WITH_STEPS = 50;

/** Starts the steps of one call. `current` is the tracer that this run of the function has already. */
export function $follow(json: string, values: unknown[], current: object | undefined): object | undefined {
  if (current || !settings().enabled) return current;
  const site = siteOf(json);
  const { outline } = site;
  if (!outline || !isOn(site)) return undefined;
  // If the function is in a call tree, its row has just started.
  const running = currentContext().call as CallRecorder | undefined;
  const isSameCall = running?.site.line === site.line && running?.site.file === site.file && !running?.steps;
  const row = isSameCall && !running?.tree.isReleased ? running : undefined;
  if (site.isDetail && !(row && (row.isDetailed || row.counter.recorded <= MOST_WITH_STEPS)))
    return undefined;
  let tracer: ReturnType<typeof startTrace> | undefined;
  safely(() => (tracer = startTrace(site, values, $follow)));
  if (tracer && row) [row.steps, tracer.steps.call] = [tracer.steps, row.startedAt];
  // A call that is nested in another place's record has no record of its own.
  if (tracer && site.probe) host.notePlace(site.probe.place, "printed");
  return tracer;
}
