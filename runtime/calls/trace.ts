import type { Outline, Site } from "../../syntax/sites/site.js";
import { compare } from "../changes/compare.js";
import { copyValue } from "../changes/copy.js";
import { differenceText } from "../changes/difference-text.js";
import { Description, note } from "../description/description.js";
import { typeName } from "../description/type-name.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { currentOutput, type Output } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { brief, cutTo } from "../render/brief.js";
import { columnsOf } from "../render/columns.js";
import { escapeLine } from "../render/escape.js";
import { thrownText } from "../values/hooks.js";
import { settings } from "../settings/settings.js";
import { createForm, guarded, isOn, print, siteOf } from "./form.js";

const NEEDS_PLUGIN =
  "(a trace needs the plugin: run with --import dbg-scan/register, or add it to your build)";
const NEEDS_BODY = "(a trace needs a function with a body in braces, or the top level)";
const said = new Set<string>();

const printText = (site: Site, textOf: (output: Output) => string): void =>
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

const kit = {
  brief,
  columnsOf,
  compare,
  copyValue,
  currentOutput,
  cutTo,
  differenceText,
  escapeLine,
  host,
  printText,
  thrownText,
  typeName,
};

export type Kit = typeof kit;
type Follow = (site: Site, outline: Outline, values: unknown[], callee: Callable) => object;
/** What `dbg-scan/trace` leaves for us. The rewrite has each file with a trace load that. */
export type Tracing = (lent: Kit) => Follow;

let follow: Follow | undefined;

function $follow(json: string, values: unknown[], current: object | undefined): object | undefined {
  if (current || !settings().enabled) return current;
  let tracer: object | undefined;
  guarded(() => {
    const site = siteOf(json);
    if (!site.outline || !isOn(site)) return;
    follow ??= (Reflect.get(globalThis, Symbol.for("dbg-scan/1/trace")) as Tracing | undefined)?.(kit);
    if (follow) tracer = follow(site, site.outline, values, $follow);
    else printText(site, () => "(this runs before its file's imports, so it cannot be traced)");
  });
  return tracer;
}

export const traceForm = Object.assign(form, { $follow });
