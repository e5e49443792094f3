import type { Site } from "../../syntax/sites/site.js";
import { group, keyed, leaf, copyOf, Description, more } from "../render/description.js";
import type { Output } from "../output/output.js";
import type { Entry } from "../output/entry.js";
import { perOwner } from "../output/owner.js";
import { compare, type Difference } from "../diff/compare.js";
import { takeSnapshot, type Snapshot } from "../diff/snapshot.js";
import { differenceText } from "../diff/difference-text.js";

const MOST_VALUES = 100_000;
const CUT = "only the first 100,000 values are compared";

const currentlyWatched = perOwner(() => new WeakMap<Site, { calls: number; copy: Snapshot }>());

function dataOf({ path, from, to }: Difference): Description {
  const sides = Object.entries({ path: leaf(path, "string", "string"), from, to });
  return group(
    "object",
    "",
    "object",
    sides.flatMap(([key, side]) => (side ? [keyed(key, copyOf(side))] : [])),
  );
}

/** Notes a value. Gives what to add to its first printing, or else the report of what differs, which may be empty. */
export function watch(
  site: Site,
  label: string | undefined,
  value: unknown,
  output: Output,
): { isFirst: boolean; entries: Entry[] } {
  const { paint } = output;
  const copy = takeSnapshot(value, output, MOST_VALUES);
  const watched = currentlyWatched();
  const last = watched.get(site);
  const calls = (last?.calls ?? 0) + 1;
  watched.set(site, { calls, copy });
  const differences: Difference[] = [];
  if (last) compare(last.copy.description, copy.description, "", differences);
  const shown = differences.slice(0, Math.min(output.items, output.lines - 1));
  const lines = shown.map((difference) => differenceText(difference, output.width - 2, paint, "  "));
  if (shown.length < differences.length)
    lines.push(paint("note", more(differences.length - shown.length, "change", "…").text));
  const saysCut = copy.isCut && (differences.length > 0 || !last?.copy.isCut);
  const remarks: Entry[] = saysCut
    ? [{ description: leaf(CUT, "note", ""), view: "message", isDetail: true }]
    : [];
  if (!last || (differences.length === 0 && !saysCut)) return { isFirst: !last, entries: remarks };
  const heading = `${paint("source", label ?? "the value")} changed ${paint("note", `(call ${calls})`)}`;
  const description = new Description(
    [heading, ...lines].join("\n  "),
    "plain",
    "changes",
    group("list", "", "Array", shown.map(dataOf)),
  );
  return { isFirst: false, entries: [{ label, description, view: "message" }, ...remarks] };
}
