import type { ReportSettings } from "../protocol/events.js";
import type { Entry } from "../runtime/output/entry.js";
import { currentOutput, send, type Output } from "../runtime/output/output.js";
import { jsonOf } from "../runtime/output/record-json.js";
import { asAscii } from "../runtime/output/record-text.js";
import { configure } from "../runtime/output/settings.js";
import { escapeLine } from "../runtime/render/escape.js";
import type { Site } from "../syntax/sites/site.js";

/** Takes a record in the place of the usual outputs, for a process whose output is a function. */
export type Writer = (text: string, json: string | undefined) => void;

/** Some text of a report. In JSON Lines it is a record if it has `json`, and is otherwise left out. */
export interface Block {
  text: string;
  json?: string;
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
    configure({ output: undefined, color: undefined, ...settings });
    this.output = { ...currentOutput() };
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
