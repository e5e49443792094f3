import type { Argument, Site } from "../../syntax/site.js";
import type { Output } from "../output.js";
import type { Entry } from "../record.js";
import { escapeLine } from "../render/escape.js";
import type { View } from "../types.js";
import { Description } from "../values/description.js";
import { clip } from "../values/scalars.js";
import { startWalk, type Walk } from "../values/walk.js";
import { describeAs, describeIn } from "../views.js";
import { createForm, print, type Form } from "./form.js";

function viewOf(form: string): View | undefined {
  if (form === "pretty_dbg") return "pretty";
  return form === "dbg" || form === "dbg.as" ? undefined : (form.slice("dbg.".length) as View);
}

/** The source of each value. Spread arguments are counted off from both ends; a list that does not fit is not used. */
export function sourcesOf(written: Argument[] | undefined, count: number): (Argument | undefined)[] {
  if (!written) return [];
  const first = written.findIndex(({ spread }) => spread);
  if (first < 0) return written.length === count ? written : [];
  const tail = written.slice(written.findLastIndex(({ spread }) => spread) + 1);
  const isOnlySpread = first + 1 + tail.length === written.length;
  const spread = Array.from({ length: count - first - tail.length }, (_, index) =>
    isOnlySpread ? { text: `${written[first]?.text}[${index}]` } : undefined,
  );
  return [...written.slice(0, first), ...spread, ...tail];
}

export function message(text: string, walk: Walk): Entry {
  const kept = clip(text, walk).join("");
  return { description: new Description(escapeLine(kept), "plain", "string", kept), view: "message" };
}

function entriesOf(name: string, site: Site, args: unknown[], output: Output): Entry[] {
  const sources = sourcesOf(site.args, args.length);
  const entries: Entry[] = [];
  let how: unknown;
  for (let index = 0; index < args.length; index++) {
    const value = args[index];
    const source = sources[index];
    const form = source?.form ?? name;
    if (source?.how || (name === "dbg.as" && index === 0 && args.length > 1)) {
      how = value;
      continue;
    }
    const walk = startWalk(output, output.bytes / args.length);
    const view = viewOf(form);
    const isMessage = source?.message && typeof value === "string";
    const label = source && !(isMessage && view === "pretty") ? escapeLine(source.text) : undefined;
    if (form === "dbg.as") entries.push({ label, description: describeAs(how ?? "?", value, walk) });
    else if (isMessage && view !== "pretty" && view !== "json" && view !== "type")
      entries.push(message(value, walk));
    else entries.push({ label, description: describeIn(view, value, walk), view });
  }
  return entries;
}

export function last(args: unknown[]): unknown {
  return args[args.length - 1];
}

/** `dbg`, `pretty_dbg`, `dbg.as` and the views. */
export function valueForm(name: string): Form {
  return createForm({
    name,
    run: (site, args) => print(site, (output) => entriesOf(name, site, args, output)),
    result: last,
    passesThrough: name !== "dbg.as",
  });
}
