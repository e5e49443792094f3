import type { Site } from "../../syntax/sites/site.js";
import { note } from "../render/description.js";
import type { Entry } from "./entry.js";
import { atExit } from "./exit.js";
import { currentOutput, type Output } from "./output.js";
import { emit, prepare } from "./record.js";
import { currentOwner, perOwner } from "./owner.js";
import { warn } from "../host/warn.js";
import { host } from "../host/index.js";

// The setting `repeats`: past so many records from one call, the rest are counted and only the last is kept.

interface RepeatCount {
  /** The site of the last record. */
  site: Site;
  printed: number;
  /** The errors whose records have printed past the limit. */
  errors: Set<string>;
  held: number;
  writeLast?: () => void;
}

const MOST_ERRORS = 1000;

const currentCounts = perOwner(() => new Map<Site | number, RepeatCount>());

function printHeld(): void {
  for (const count of currentCounts().values()) {
    const { site, held, writeLast } = count;
    const text = `… ${held.toLocaleString("en")} more record${held === 1 ? "" : "s"} from this ${site.probe ? "place" : "call"}, past DBG_REPEATS. The last:`;
    if (writeLast) emit(site, () => [{ description: note(text), view: "message" }], currentOutput());
    writeLast?.();
    if (site.probe) host.notePlace(site.probe.place, "counted");
    count.held = 0;
    count.writeLast = undefined;
  }
}

/** Says whether the record is one too many. Its text is made now all the same, since its values may change. */
export function holdIfRepeated(
  site: Site,
  entriesOf: () => Entry[],
  output: Output,
  error: string | undefined,
): boolean {
  const { repeats = site.probe?.repeats ?? Infinity } = output.settings;
  if (repeats === Infinity) return false;
  // Within a test, one busy function must not use up the records of the others.
  const key = site.probe?.sharesRepeats && !currentOwner() ? site.probe.place : site;
  const counts = currentCounts();
  let count = counts.get(key);
  if (!count) counts.set(key, (count = { site, printed: 0, errors: new Set(), held: 0 }));
  if (count.printed++ < repeats) return false;
  if (error !== undefined && !count.errors.has(error)) {
    if (count.errors.size >= MOST_ERRORS) count.errors.clear();
    count.errors.add(error);
    return false;
  }
  if (count.held++ === 0) atExit("repeats", printHeld);
  if (site.probe && count.held === 1) {
    host.notePlace(site.probe.place, "limited");
    if (site.probe.sharesRepeats && "parameters" in site && !currentOwner())
      warn(
        `the place of ${site.file} has printed its ${repeats} records (DBG_REPEATS). From here on it prints only new errors, and at the end its last record.`,
      );
  }
  count.site = site;
  count.writeLast = prepare(site, entriesOf(), output);
  return true;
}
