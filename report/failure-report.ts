import type { Failure, Recording, TestInfo } from "../protocol/events.js";
import { treeEntry } from "../runtime/call-tree/record.js";
import { placeOf, wrapped } from "../runtime/call-tree/text.js";
import { unpackCalls, type UnpackedCall } from "../runtime/call-tree/transfer.js";
import type { TreeCall } from "../runtime/call-tree/tree.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { cutIn } from "../runtime/trace/call-row.js";
import { entryOf } from "../runtime/trace/record.js";
import type { FunctionSite } from "../syntax/sites/site.js";
import type { Baseline } from "./baseline.js";
import { callsToShow, stepsText } from "./changed-steps.js";
import { changedLinesOf, type Changes } from "./changes.js";
import { throwerIn } from "./facts/bad-values.js";
import type { Fact } from "./facts/fact.js";
import { withinRoom } from "./held-records.js";
import { findLeads } from "./leads.js";
import type { Block, Printer } from "./printer.js";
import { sourceLine } from "./source-lines.js";

export const REPORT_LINES = 60;
/** In a report of fewer lines, a lead does not quote its line, and an error is cut short. */
const CRAMPED = 24;
const SMALLEST_TREE = 4;
/** The share of a report that the steps of changed functions may take. */
const STEPS_SHARE = 0.45;

export const NO_RECORDING: Recording = {
  records: [],
  sites: [],
  calls: [],
  branches: [],
  footnotes: [],
  isMixed: false,
};

export interface Comparison {
  root: string;
  passing: Baseline;
  failing: Baseline;
  changes: Changes;
}

const blockOf = (lines: string[], json?: string): Block => ({
  text: lines.map((line) => `${line}\n`).join(""),
  json,
});

export const heightOf = (blocks: Block[]): number =>
  blocks.reduce((sum, { text }) => sum + text.split("\n").length - 1, 0);

/** The report of one failure: its error, its records, its call tree, the steps of what was changed, and its leads. */
export class FailureReport {
  readonly leads: Fact[];
  readonly calls: UnpackedCall[];
  /** The functions that the user has changed, and that ran. */
  readonly changed: Map<FunctionSite, number[]>;
  readonly #recording: Recording;
  readonly #ranked: TreeCall[];
  readonly #thrower: TreeCall | undefined;

  constructor(
    readonly test: TestInfo,
    readonly failure: Failure,
    private readonly comparison: Comparison,
  ) {
    const recording = (this.#recording = failure.recording ?? NO_RECORDING);
    this.calls = unpackCalls(recording);
    this.changed = changedLinesOf(recording.sites, comparison.root, comparison.changes);
    const evidence = {
      ...comparison,
      test,
      recording,
      calls: this.calls,
      message: failure.error?.message,
      changed: this.changed,
    };
    this.#thrower = throwerIn(evidence);
    ({ leads: this.leads, ranked: this.#ranked } = findLeads(evidence, this.#thrower));
  }

  /** Two reports have the same key if the second would say nothing new. A report with records of its own has no key. */
  get leadsKey(): string | undefined {
    const places = this.leads.map(({ call }) => placeOf(call.site)).sort();
    return places.length > 0 && this.#recording.records.length === 0
      ? `${places} ${this.#thrower?.error}`
      : undefined;
  }

  heading({ paint }: Output, word = "FAILED"): string {
    const mixed = this.#recording.isMixed
      ? paint("note", " (with what may be the work of tests that ran beside it)")
      : "";
    return `${paint("error", word)} ${escapeLine(this.test.name)}${mixed}`;
  }

  /** An error that a row shows is not given a second time. */
  #errorLines(lines: number, output: Output): string[] {
    const { text = "" } = this.failure.error ?? {};
    if (!text || this.#thrower?.error?.endsWith(this.failure.error?.message ?? "")) return [];
    const room = output.width - 1;
    return (lines < CRAMPED ? [cutIn(text, room, output)] : wrapped(text, room, output)).map(
      (line) => ` ${line}`,
    );
  }

  #leadLines(lines: number, output: Output): string[] {
    const { paint, width } = output;
    const all = this.leads.flatMap(({ call: { site }, text, line }, index) => {
      const quoted = lines >= CRAMPED && sourceLine(this.comparison.root, site.file, line);
      return [
        ` ${index + 1}. ${paint("location", placeOf(site))} (${paint("name", escapeLine(site.function))}) ${escapeLine(text)}`,
        ...(quoted ? [paint("source", cutIn(`     ${quoted}`, width, output))] : []),
      ];
    });
    return all.length > 0 ? [" Look first at:", ...all] : [];
  }

  #stepBlocks(lines: number, printer: Printer): Block[] {
    const { output } = printer;
    const calls = callsToShow(this.calls, this.#ranked, this.changed);
    if (calls.length === 0) return [];
    const { lines: text, shown } = stepsText(
      calls,
      this.changed,
      Math.floor(lines * STEPS_SHARE) - 1,
      output,
    );
    const others = [...this.changed.keys()].filter(
      (site) => !shown.some((call) => call.site === site),
    ).length;
    const rest =
      others > 0
        ? `; ${others} more changed ${others === 1 ? "function has only its row" : "functions have only their rows"} marked`
        : "";
    const rows = shown.flatMap(({ packedSteps }) => packedSteps?.rows ?? []);
    const json = printer.jsonOf((shown[0] as TreeCall).site, entryOf(text.join("\n"), rows));
    return [blockOf([` The steps of what you changed, at each ">"${rest}:`, ...text], json)];
  }

  /** The call tree alone, in at most `lines`. */
  treeBlock(lines: number, printer: Printer, fields?: object): Block {
    const { output } = printer;
    const { footnotes } = this.#recording;
    const priorities = { leads: this.leads.map(({ call }) => call), ranked: this.#ranked };
    const isChanged = ({ site }: TreeCall): boolean => this.changed.has(site);
    const entry =
      this.calls.length > 0
        ? treeEntry(this.calls, output, {
            lines: Math.max(SMALLEST_TREE, lines),
            footnotes,
            priorities,
            isChanged,
          })
        : entryOf([" nothing was recorded in it", ...footnotes].join("\n "), undefined);
    return blockOf([entry.description.text], printer.jsonOf(this.calls[0]?.site ?? {}, entry, fields));
  }

  recordBlocks(printer: Printer): Block[] {
    return withinRoom(this.#recording.records, printer.lines ?? REPORT_LINES);
  }

  /** All of it. The records of the user's own `dbg` calls and places do not count towards `lines`. */
  blocks(lines: number, printer: Printer): Block[] {
    const { output } = printer;
    const records = this.recordBlocks(printer);
    const hasTree = this.calls.length > 0 || records.length === 0;
    const head = blockOf([this.heading(output), ...(hasTree ? this.#errorLines(lines, output) : [])]);
    if (!hasTree) return [head, ...records];
    const tail = [...this.#stepBlocks(lines, printer), blockOf(this.#leadLines(lines, output))];
    const leads = this.leads.map(({ call: { site }, kind, text }) => {
      const { file, line, column, function: name } = site;
      return { file, line, column, function: name, kind, text };
    });
    const tree = this.treeBlock(lines - heightOf([head, ...tail]), printer, {
      error: this.failure.error?.text,
      leads,
    });
    return [head, ...records, tree, ...tail];
  }
}
