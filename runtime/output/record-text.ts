import type { Site } from "../../syntax/sites/site.js";
import type { Description } from "../render/description.js";
import { typeName } from "../render/type-name.js";
import { host } from "../host/index.js";
import { cutTo } from "../render/abbreviate.js";
import { clockText, durationText } from "../render/clock.js";
import { columnsOf } from "../render/columns.js";
import { cutToSize } from "../render/cut.js";
import { renderDense } from "../render/dense.js";
import { escapeLine } from "../render/escape.js";
import { renderJson } from "../render/json.js";
import { plain } from "../render/paint.js";
import { isUncut, renderIn } from "../render/view.js";
import type { Entry } from "./entry.js";
import type { Output } from "./output.js";
import { currentOwner } from "./owner.js";

const LONGEST_TEST = 60;

let lastTime: number | undefined;
const locations = new WeakMap<Site, string>();

function locationOf(site: Site): string {
  let location = locations.get(site);
  if (location === undefined) {
    const place = [site.file ?? "unknown", site.line, site.column]
      .filter((part) => part !== undefined)
      .join(":");
    location = escapeLine(`[${place}${site.function ? ` (${site.function})` : ""}] `);
    locations.set(site, location);
  }
  return location;
}

function timeText(kind: string): string {
  if (kind === "clock") return clockText(host.date());
  if (kind === "iso") return host.date().toISOString();
  const now = host.now();
  const since = lastTime ?? now;
  lastTime = now;
  return kind === "delta" ? `+${durationText(now - since)}` : durationText(now);
}

/** What comes before a line's label, with the space after it. */
function leadOf(site: Site, { settings, ascii }: Output, hasPlaces = false): string {
  let location = settings.location && !hasPlaces ? locationOf(site) : "";
  // A report has its test in its heading.
  const test = location && !site.probe && !currentOwner()?.holdsRecords && host.runningTest();
  if (test)
    location = `${location.slice(0, -2)} ${ascii ? ">" : "›"} ${escapeLine(cutTo(test, LONGEST_TEST))}] `;
  if (!settings.time && !settings.thread) return location;
  const ids = settings.thread ? host.thread() : undefined;
  const time = settings.time ? `${timeText(settings.time)} ` : "";
  return `${time}${ids ? `pid ${ids.pid} thread ${ids.thread} ` : ""}${location}`;
}

const IN_ASCII: Record<string, string> = { "…": "...", "→": "->", "×": "x", µ: "u" };

/** Our own marks in ASCII. Strings have had their characters escaped already. */
export function asAscii(text: string): string {
  return text.replace(/[\u2026\u2192\u00d7\u00b5]/g, (mark) => IN_ASCII[mark] ?? mark);
}

function lineOf(
  { label, description, view, hasPlaces }: Entry,
  lead: string,
  plainLead: string,
  output: Output,
): string {
  const { paint } = output;
  if (hasPlaces) return (lead && `${lead.trimEnd()}\n`) + description.text;
  if (view === "message") return lead + paint(description.style, description.text);
  if (view === "type") {
    return `${lead}${label ? `${paint("source", label)} ` : ""}${paint("type", `(${typeName(description)})`)}`;
  }
  const isDrawn = view === "tree" || (view === "table" && description.style === "plain");
  const hasType = output.types && view !== "json" && view !== "pretty" && !isDrawn && !isMasked(description);
  const type = hasType ? ` (${typeName(description)})` : "";
  const isShown = label !== undefined && !repeats(label, description, view);
  // Only a value that can break needs to know its room.
  const canBreak = description.items !== undefined || description.expanded !== undefined;
  const before = canBreak ? columnsOf(plainLead) + (isShown ? columnsOf(label) + 3 : 0) : 0;
  const options = { width: output.width, paint, types: output.types === "all", before, after: type.length };
  const value = renderIn(view, description, options, output.ascii);
  return `${lead}${isShown ? `${paint("source", label)} = ` : ""}${value}${type && paint("type", type)}`;
}

function isMasked({ style, type }: Description): boolean {
  return style === "note" && type === "unknown";
}

/** `dbg(42)` and `dbg([1, 2])` print their text once. */
function repeats(label: string, description: Description, view: Entry["view"]): boolean {
  if (view === "json" || view === "pretty") {
    // A string may be megabytes long, and is not quoted a second time just to find that it differs.
    const isLonger = typeof description.data === "string" && description.data.length > label.length;
    return !description.items && !isLonger && label === renderJson(description);
  }
  if (!description.items) return label === description.text;
  return !view && /^[[{]/.test(label) && label === renderDense(description, { width: Infinity });
}

function isJoined(entries: Entry[], index: number): boolean {
  return index >= 0 && entries[index]?.leads === true && entries[index + 1]?.view !== "message";
}

/** A record as text, with no line break at its end. */
export function textOf(site: Site, entries: Entry[], output: Output): string {
  const plainLead = leadOf(site, output, entries[0]?.hasPlaces);
  const lead =
    output.paint === plain || !plainLead ? plainLead : `${output.paint("location", plainLead.trimEnd())} `;
  let text = entries.length === 0 ? lead.trimEnd() : "";
  let isWhole = false;
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index] as Entry;
    isWhole ||= isUncut(entry.view);
    if (entry.isDetail) text += `\n${lineOf(entry, "", "  ", output)}`.replaceAll("\n", "\n  ");
    else if (isJoined(entries, index - 1))
      text += lineOf(entry, " ", `${plainLead}${entries[index - 1]?.description.text} `, output);
    else text += (index > 0 ? "\n" : "") + lineOf(entry, lead, plainLead, output);
  }
  if (entries.some(({ description }) => description.whole)) {
    const advice = `folded to ${output.lines} lines: dbg.all() or a higher DBG_LINES shows more`;
    text += ` ${output.paint("note", `${output.ascii ? "..." : "…"} ${advice}`)}`;
  }
  if (output.settings.sourceLine && site.sourceLine) {
    text += `\n${output.paint("note", `  ${site.line} | ${escapeLine(site.sourceLine)}`)}`;
  }
  if (output.ascii) text = asAscii(text);
  return isWhole ? text : cutToSize(text, output.bytes - 1, output.ascii);
}
