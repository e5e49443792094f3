import { host } from "../host/index.js";
import type { Entry } from "../output/entry.js";
import { isOn, print, safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { note } from "../render/description.js";
import { startTrace } from "../trace/tracer.js";
import { createForm, siteOf } from "./form.js";
import type { CallRecorder } from "../call-tree/recorder.js";
import { currentContext } from "../output/context.js";

const NEEDS_PLUGIN =
  "(a trace needs the plugin: run with --import dbg-scan/register, or add it to your build)";
const NEEDS_BODY = "(a trace must stand in the body of a function, or at the top level)";

/** In each test, so many calls of a changed function get steps. Later calls get them only if they are likely to be shown. */
const MOST_WITH_STEPS = 50;

const adviceGiven = new Set<string>();

/** With nothing to follow, it says where it is and who called. */
const form = createForm({
  name: "dbg.trace",
  run(site, args, hasPlugin, callee) {
    if (args.length > 0 && !args[0]) return;
    const from = host.noteCaller(callee)();
    const advice = hasPlugin ? NEEDS_BODY : NEEDS_PLUGIN;
    const entries: Entry[] = [{ description: note(from ? `called at ${from}` : "called"), view: "message" }];
    if (!adviceGiven.has(advice))
      entries.push({ description: note(advice), view: "message", isDetail: true });
    adviceGiven.add(advice);
    print(site, () => entries);
  },
  result: () => undefined,
});

/** What the plugin turns a call into. `current` is the tracer that this run of the function has already. */
function $follow(json: string, values: unknown[], current: object | undefined): object | undefined {
  if (current || !settings().enabled) return current;
  const site = siteOf(json);
  const { outline } = site;
  if (!outline || !isOn(site)) return undefined;
  // The probes of a call tree are beneath those of the trace, so the function's row has just started.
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

export const traceForm = Object.assign(form, { $follow });
