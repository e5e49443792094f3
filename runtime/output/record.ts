import type { Site } from "../../syntax/sites/site.js";
import type { Entry } from "./entry.js";
import { send, type Output } from "./output.js";
import { currentOwner } from "./owner.js";
import { jsonOf } from "./record-json.js";
import { textOf } from "./record-text.js";

/** Takes a record's text instead of the output, and says whether it did. */
export type Collector = (text: () => string) => boolean;

let collector: Collector | undefined;

export function collectWith(next: Collector): void {
  collector = next;
}

/** Makes a record's text now, and gives the function that writes it, or leaves it with the test that is running. */
export function prepare(site: Site, entries: Entry[], output: Output): () => void {
  const json = output.wantsData ? jsonOf(site, entries, output) : undefined;
  const text = output.settings.format === "json" ? json : textOf(site, entries, output);
  return () => {
    const owner = currentOwner();
    if (!owner?.holdsRecords || entries[0]?.isNeverHeld)
      return send(`${text}\n`, json, () => entries.flatMap(({ live }) => (live ? [live] : [])), output);
    owner.hold({
      text: `${text}\n`,
      json,
      place: site.probe?.place,
      function: site.outline && `${site.enclosing ?? site.function} in ${site.file}`,
      isCallback: site.enclosing !== undefined,
      call: entries[0]?.call,
    });
  };
}

/** Prints a record, or hands it to the span that is running. Its entries are made only if they will be shown. */
export function emit(site: Site, entriesOf: () => Entry[], output: Output): void {
  if (output.settings.format === "json" || !collector?.(() => textOf(site, entriesOf(), output)))
    prepare(site, entriesOf(), output)();
}
