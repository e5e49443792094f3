import type { ReportSettings } from "../protocol/events.js";
import { host } from "../runtime/host/index.js";
import type { Settings } from "../runtime/output/options.js";
import type { Entry } from "../runtime/output/entry.js";
import { openOutput, send, type Output } from "../runtime/output/output.js";
import { jsonOf } from "../runtime/output/record-json.js";
import { asAscii } from "../runtime/output/record-text.js";
import { DEFAULTS, readOption } from "../runtime/output/settings.js";
import { escapeLine } from "../runtime/render/escape.js";
import type { Site } from "../syntax/sites/site.js";

/** Takes a record in the place of the usual outputs, for a process whose output is a function. */
export type Writer = (text: string, json: string | undefined) => void;

/** Some text of a report. In JSON Lines it is a record if it has `json`, and is otherwise left out. */
export interface Block {
  text: string;
  json?: string;
}

export const blockOf = (lines: string[], json?: string): Block => ({
  text: lines.map((line) => `${line}\n`).join(""),
  json,
});

export const heightOf = (blocks: Block[]): number =>
  blocks.reduce((sum, { text }) => sum + text.split("\n").length - 1, 0);

/** Where reports and notes go. */
export interface Console {
  say(message: string): void;
  write?: Writer;
  /** The command that would show the steps of some places. */
  commandFor(places: string[]): string;
}

/** Prints reports as the process that sent them would have, with its settings. */
export class Printer {
  readonly output: Output;
  /** The user's own `lines`, if they have set it. */
  readonly lines: number | undefined;

  constructor(
    { wantsData, lines, ...settings }: ReportSettings,
    private readonly write: Writer | undefined,
  ) {
    const given = Object.entries(settings).filter(([, value]) => value !== undefined);
    const own = {
      ...DEFAULTS,
      ...Object.fromEntries(
        given.map(([name, value]) => [name, readOption(name as keyof Settings, value, name)]),
      ),
    };
    if (typeof own.output === "string") host.shareRun(own.output);
    this.output = openOutput(own);
    this.output.width = own.width ?? this.output.width;
    this.output.wantsData ||= wantsData === true;
    this.lines = settings.format === "json" ? Infinity : lines === undefined ? undefined : Number(lines);
  }

  /** A record's JSON, with `fields` added, if anything will read it. */
  jsonOf(site: Site, entry: Entry, fields: object = {}): string | undefined {
    if (!this.output.wantsData) return undefined;
    const more = escapeLine(JSON.stringify(fields)).slice(1, -1);
    return `${jsonOf(site, [entry], this.output).slice(0, -1)}${more && `,${more}`}}`;
  }

  /** Writes the blocks of one test's report. */
  print(name: string, blocks: Block[]): void {
    const { output } = this;
    const { enabled, format } = output.settings;
    const write = this.write ?? ((text: string) => send(text, undefined, () => [], output));
    const named = (json: string): string => `{"test":${escapeLine(JSON.stringify(name))},${json.slice(1)}`;
    const textOf = (text: string): string => (output.ascii ? asAscii(text) : text);
    if (!enabled) return;
    if (!output.wantsData) return write(textOf(blocks.map(({ text }) => text).join("")), undefined);
    for (const { text, json } of blocks)
      if (json) write(format === "json" ? `${named(json)}\n` : textOf(text), named(json));
  }
}
