import type { Site } from "../../syntax/sites/site.js";
import type { Entry } from "../output/entry.js";
import { print } from "../output/print.js";
import { Description } from "../render/description.js";
import { escapeLine } from "../render/escape.js";
import { KEPT, type Call } from "./events.js";
import { rowsOf } from "./json.js";
import { foldedText } from "./lines.js";
import { callText } from "./text.js";
import type { Output } from "../output/output.js";

const entryOf = (text: string, rows: Entry["rows"]): Entry => ({
  description: new Description(text, "plain", "trace", text),
  view: "message",
  rows,
});

/** A tree of calls that is too long loses its middle. */
function withinLines(lines: string[], { lines: most, paint }: Output): string[] {
  if (lines.length < most) return lines;
  const tail = Math.floor(most / 3);
  const head = Math.max(0, most - tail - 2);
  const note = ` ${foldedText(lines.length - head - tail, "line")}: a narrower place or a higher DBG_LINES shows them`;
  return [...lines.slice(0, head), paint("note", note), ...lines.slice(lines.length - tail)];
}

export function printCall(call: Call): void {
  const { site, number, origin } = call;
  print(site, (output) => {
    const remarks = [number > KEPT && `call ${number.toLocaleString("en")}`, origin?.()].filter(Boolean);
    const tail = escapeLine(remarks.map((text) => `, ${text}`).join(""));
    const [heading, ...all] = callText(
      call,
      output,
      `[${site.file}:00:0 (${site.function ?? ""})] ${tail}`.length,
    );
    const rest = call.outline.isCallsOnly ? withinLines(all, output) : all;
    return [
      entryOf(
        [heading + (tail && output.paint("note", tail)), ...rest].join("\n"),
        output.wantsData ? rowsOf(call, output) : undefined,
      ),
    ];
  });
  // Until it is read, a captured stack holds the `this` of its frames.
  if (!call.isOpen) call.origin = undefined;
}

export function printFolded(site: Site, count: number, which = ""): void {
  const source = foldedText(count, "call") + which;
  print(site, ({ paint }) => [
    entryOf(paint("note", source), [{ kind: "remark", line: null, source, depth: 0, values: [] }]),
  ]);
}
