import { host } from "../host/index.js";
import type { Entry } from "../output/entry.js";
import { print } from "../output/print.js";
import { note } from "../render/description.js";
import { createForm } from "./form.js";

const NEEDS_PLUGIN =
  "(a trace needs the plugin: run with --import dbg-scan/register, or add it to your build)";
const NEEDS_BODY = "(a trace must stand in the body of a function, or at the top level)";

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

/** `$follow` is what the plugin turns a call into. The recorder, which instrumented code imports, puts its own in the place of this one. */
export const traceForm = Object.assign(form, { $follow: (): undefined => undefined });
