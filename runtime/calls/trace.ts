import type { Outline, Site } from "../../syntax/sites/site.js";
import { compare } from "../diff/compare.js";
import { takeSnapshot } from "../diff/snapshot.js";
import { differenceText } from "../diff/difference-text.js";
import { Description, note } from "../render/description.js";
import { typeName } from "../render/type-name.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { currentOutput, type Output } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { abbreviate, cutTo } from "../render/abbreviate.js";
import { columnsOf } from "../render/columns.js";
import { escapeLine } from "../render/escape.js";
import { thrownText } from "../inspect/core/hooks.js";
import { settings } from "../output/settings.js";
import { createForm, safely, isOn, print, siteOf } from "./form.js";
import { follow } from "../trace/runs.js";

const NEEDS_PLUGIN =
  "(a trace needs the plugin: run with --import dbg-scan/register, or add it to your build)";
const NEEDS_BODY = "(a trace needs a function with a body in braces, or the top level)";
const said = new Set<string>();

export const printText = (site: Site, textOf: (output: Output) => string): void =>
  print(site, (output) => {
    const text = textOf(output);
    return [{ description: new Description(text, "plain", "trace", text), view: "message" }];
  });

/** With nothing to follow, it says where it is and who called. */
const form = createForm({
  name: "dbg.trace",
  run(site, args, hasPlugin) {
    if (args.length > 0 && !args[0]) return;
    const from = host.noteCaller(hasPlugin ? form.$at : form)();
    const advice = hasPlugin ? NEEDS_BODY : NEEDS_PLUGIN;
    const entries: Entry[] = [
      {
        description: note(from ? `called at ${from}` : "called"),
        view: "message",
      },
    ];
    if (!said.has(advice)) entries.push({ description: note(advice), view: "message", isDetail: true });
    said.add(advice);
    print(site, () => entries);
  },
  result: () => undefined,
});

function $follow(json: string, values: unknown[], current: object | undefined): object | undefined {
  if (current || !settings().enabled) return current;
  const site = siteOf(json);
  const { outline } = site;
  let tracer: object | undefined;
  if (outline && isOn(site)) safely(() => (tracer = follow(site, outline, values, $follow)));
  return tracer;
}

export const traceForm = Object.assign(form, { $follow });
