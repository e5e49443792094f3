import type { Site } from "../../syntax/sites/site.js";
import { note } from "../render/description.js";
import type { Entry } from "./entry.js";
import { atExit } from "./exit.js";
import { currentOutput, type Output } from "./output.js";
import { emit, prepare } from "./record.js";
import { perTest } from "./test.js";
import { host } from "../host/index.js";

// The setting `repeats`: past so many records from one call, the rest are counted and only the last is kept.

interface Tally {
  /** The site of the last record. */
  site: Site;
  printed: number;
  held: number;
  writeLast?: () => void;
}

const currentTallies = perTest(() => new Map<Site | number, Tally>());

function printHeld(): void {
  for (const tally of currentTallies().values()) {
    const { site, held, writeLast } = tally;
    const text = `… ${held.toLocaleString("en")} more record${held === 1 ? "" : "s"} from this ${site.probe ? "place" : "call"}, past DBG_REPEATS. The last:`;
    if (writeLast) emit(site, () => [{ description: note(text), view: "message" }], currentOutput());
    writeLast?.();
    if (site.probe) host.mark(site.probe.place, "counted");
    tally.held = 0;
    tally.writeLast = undefined;
  }
}

/** Says whether the record is one too many. Its text is made now all the same, since its values may change. */
export function holdIfRepeated(site: Site, entriesOf: () => Entry[], output: Output): boolean {
  const { repeats = site.probe?.repeats ?? Infinity } = output.settings;
  if (repeats === Infinity) return false;
  const key = site.probe?.sharesRepeats ? site.probe.place : site;
  const tallies = currentTallies();
  let tally = tallies.get(key);
  if (!tally) tallies.set(key, (tally = { site, printed: 0, held: 0 }));
  if (tally.printed++ < repeats) return false;
  if (tally.held++ === 0) atExit("repeats", printHeld);
  if (site.probe) host.mark(site.probe.place, "limited");
  tally.site = site;
  tally.writeLast = prepare(site, entriesOf(), output);
  return true;
}
