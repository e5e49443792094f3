import type { Site } from "../../syntax/sites/site.js";
import type { Entry } from "./entry.js";
import { deliver, type Output } from "./output.js";
import { jsonOf } from "./record-json.js";
import { textOf } from "./record-text.js";

/** Takes a record's text instead of the output, and says whether it did. */
export type Collector = (text: () => string) => boolean;

let collector: Collector | undefined;

export function collectWith(next: Collector): void {
  collector = next;
}

/** Prints a record, or hands it to the span that is running. Its entries are made only if they will be shown. */
export function emit(site: Site, entriesOf: () => Entry[], output: Output): void {
  const isJson = output.settings.format === "json";
  if (!isJson && collector?.(() => textOf(site, entriesOf(), output))) return;
  const entries = entriesOf();
  const text = isJson ? jsonOf(site, entries, output) : textOf(site, entries, output);
  deliver(
    `${text}\n`,
    () => jsonOf(site, entries, output),
    () => entries.flatMap(({ live }) => (live ? [live] : [])),
    output,
  );
}
