import type { Site } from "../../syntax/sites/site.js";
import { restoreGroups, saveGroups } from "../host/last-match.js";
import { warn } from "../host/warn.js";
import { thrownText } from "../inspect/core/hooks.js";
import type { Entry } from "./entry.js";
import { currentOutput, type Output } from "./output.js";
import { emit } from "./record.js";
import { holdIfRepeated } from "./repeats.js";
import { settings } from "./settings.js";
import { host } from "../host/index.js";

/** Printing may run the program's code, such as a `toString`. A `dbg` call or a trace in that code stays silent. */
let depth = 0;
let beforeRecord: (() => void) | undefined;

export const isPrinting = (): boolean => depth > 0;

export function isOn(site: Site): boolean {
  const { enabled, only } = settings();
  return enabled && depth === 0 && (!only || only(site.file));
}

/** Runs printing code, which must never throw into the program. */
export function safely(work: () => void): void {
  const isOutermost = depth++ === 0;
  try {
    const groups = isOutermost ? saveGroups() : undefined;
    work();
    restoreGroups(groups);
  } catch (error) {
    try {
      if (!(error instanceof RangeError && /call stack/.test(error.message)))
        warn(`could not print (${thrownText(error)})`);
    } catch {
      // The program is at the very end of its stack.
    }
  } finally {
    depth--;
  }
}

/** Lets traces print the calls that they have held back, which came before any record that is not a trace. */
export function beforeOtherRecords(listener: () => void): void {
  beforeRecord = listener;
}

export function print(site: Site, entriesOf: (output: Output) => Entry[]): void {
  safely(() => {
    const output = currentOutput();
    const entries = (): Entry[] => entriesOf(output);
    if (site.probe) host.mark(site.probe.place, "printed");
    if (holdIfRepeated(site, entries, output)) return;
    if (!site.outline) beforeRecord?.();
    emit(site, entries, output);
  });
}
