import type { Site } from "../../syntax/sites/site.js";
import { keepingGroups } from "../host/last-match.js";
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

/** Says once that we have failed, unless the cause is that the program is at the end of its stack. */
export function reportOwnError(error: unknown): void {
  try {
    if (!(error instanceof RangeError && /call stack/.test(error.message)))
      warn(`could not print (${thrownText(error)})`);
  } catch {
    // There is no room on the stack even for this.
  }
}

/** Runs printing code, which must never throw into the program. */
export function safely(work: () => void): void {
  const isOutermost = depth++ === 0;
  try {
    if (isOutermost) keepingGroups(work);
    else work();
  } catch (error) {
    reportOwnError(error);
  } finally {
    depth--;
  }
}

/** Lets traces print the calls that they have held back, which came before any record that is not a trace. */
export function beforeOtherRecords(listener: () => void): void {
  beforeRecord = listener;
}

/** A record with a new `error` prints even when its place has used up its records. */
export function print(site: Site, entriesOf: (output: Output) => Entry[], error?: string): void {
  safely(() => {
    const output = currentOutput();
    const entries = (): Entry[] => entriesOf(output);
    if (site.probe) host.notePlace(site.probe.place, "printed");
    if (holdIfRepeated(site, entries, output, error)) return;
    if (!site.outline && !("parameters" in site)) beforeRecord?.();
    emit(site, entries, output);
  });
}
