import type { Site } from "../../../syntax/sites/site.js";
import { host } from "../../host/index.js";
import type { Entry } from "../../output/entry.js";
import type { Output } from "../../output/output.js";
import { print } from "../../output/print.js";
import { Description } from "../../render/description.js";
import { escapeLine } from "../../render/escape.js";
import { masking } from "../../secrets/mask.js";
import { KEPT, type Steps } from "../../kept/steps.js";
import { remarkRow, rowsOf } from "./json.js";
import { foldedText } from "../text/line-text.js";
import { callText } from "./text.js";

export const entryOf = (text: string, rows: Entry["rows"]): Entry => ({
  description: new Description(text, "plain", "trace", text),
  view: "message",
  rows,
});

export function printSteps(steps: Steps, number = 0): void {
  const { site, origin } = steps;
  const entriesOf = (output: Output): Entry[] => {
    const remarks = [number > KEPT && `call ${number.toLocaleString("en")}`, origin?.()].filter(Boolean);
    const tail = escapeLine(remarks.map((text) => `, ${text}`).join(""));
    const [heading, ...rest] = callText(
      steps,
      output,
      `[${site.file}:00:0 (${site.function ?? ""})] ${tail}`.length,
    );
    const text = [heading + (tail && output.paint("note", tail)), ...rest].join("\n");
    return [{ ...entryOf(text, output.wantsData ? rowsOf(steps, output) : undefined), call: steps.call }];
  };
  print(site, (output) => masking(() => entriesOf(output)));
  // Until it is read, a captured stack holds the `this` of its frames.
  if (!steps.isOpen) steps.origin = undefined;
}

export function printFolded(site: Site, count: number, which = ""): void {
  if (site.probe) host.notePlace(site.probe.place, "folded");
  const source = foldedText(count, "call") + which;
  print(site, ({ paint }) => [entryOf(paint("note", source), [remarkRow(source)])]);
}
