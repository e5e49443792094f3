import type { Argument, Site } from "../../syntax/sites/site.js";
import type { Output } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { escapeLine } from "../render/escape.js";
import { hidesAnything } from "../inspect/shapes/registry.js";
import type { View } from "../types.js";
import { Description } from "../render/description.js";
import { clip } from "../inspect/core/scalars.js";
import { isObject } from "../inspect/core/reflect.js";
import type { Walk } from "../inspect/core/walk.js";
import { startWalk, unfold } from "../inspect/start.js";
import { describeIn } from "../inspect/views.js";
import { print } from "../output/print.js";
import { createForm, type Form } from "./form.js";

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

/** What was folded away is read now if the record's data will need it, since the program may change it later. */
export function entryFor(label: string | undefined, description: Description, output: Output): Entry {
  if (output.wantsData && description.whole) unfold(description);
  return { label, description, view: undefined, live: undefined };
}

/** Whether an argument is a call that has printed all there is to say. */
function isPrinted(source: Argument | undefined): boolean {
  return source !== undefined && source.text.startsWith("dbg.time(");
}

/** The entries for the first `count` arguments. */
export function entriesOf(
  name: string,
  site: Site,
  args: unknown[],
  output: Output,
  count = args.length,
): Entry[] {
  const sources = sourcesOf(site.args, args.length);
  const entries: Entry[] = [];
  let how: unknown;
  for (let index = 0; index < count; index++) {
    const value = args[index];
    const source = sources[index];
    const form = source?.form ?? name;
    if (source?.how || (name === "dbg.as" && index === 0 && args.length > 1)) {
      how = value;
      continue;
    }
    if (value === undefined && isPrinted(source)) continue;
    const walk = startWalk(output, output.bytes / args.length);
    const view = viewOf(form);
    const isMessage = source?.message && typeof value === "string";
    const label = source && !(isMessage && view === "pretty") ? escapeLine(source.text) : undefined;
    if (form === "dbg.as")
      entries.push(entryFor(label, walk.fit(walk.describeAs(how ?? "?", value)), output));
    else if (isMessage && view !== "pretty" && view !== "json" && view !== "type")
      entries.push({ ...message(value, walk), leads: true });
    else {
      const entry = entryFor(label, describeIn(view, value, walk), output);
      entry.view = view;
      const isInBase = view === "hex" || view === "oct" || view === "bin";
      if (isInBase && typeof value === "number" && value < 0 && (value | 0) === value)
        entry.description.text += ` (${describeIn(view, value >>> 0, walk).text} in 32 bits)`;
      // A console would unfold it with no regard to what shapes hide.
      if (
        isObject(value) &&
        view !== "type" &&
        !walk.progress.hasSubstitute &&
        !(walk.hasShapes && hidesAnything())
      )
        entry.live = value;
      entries.push(entry);
    }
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
    run(site, args) {
      if (args.length !== 1 || args[0] !== undefined || !isPrinted(site.args?.[0]))
        print(site, (output) => entriesOf(name, site, args, output));
    },
    result: last,
    passesThrough: name !== "dbg.as",
  });
}
