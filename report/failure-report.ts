import { branchKey, functionKey, type Failure, type TestInfo } from "../protocol/events.js";
import { NO_RECORDING, type Recording } from "../protocol/recording.js";
import { treeEntry } from "../runtime/views/tree/entry.js";
import { placeText } from "../runtime/views/tree/row-text.js";
import { unpackRows, type Row, type RowError } from "../runtime/views/tree/rows.js";
import type { Output } from "../runtime/output/output.js";
import { escapeLine } from "../runtime/render/escape.js";
import { rowsOfLines } from "../runtime/views/steps/json.js";
import { entryOf } from "../runtime/views/steps/entry.js";
import type { FunctionSite } from "../syntax/sites/site.js";
import type { Baseline } from "./baseline.js";
import { callsToShow, linesOfSteps, stepsText } from "./changed-steps.js";
import { originLines } from "../runtime/views/chain/text.js";
import { changedLinesOf, type Changes } from "./changes.js";
import { errorLines, failureText } from "./error-text.js";
import { throwerIn } from "./facts/errors.js";
import type { Fact } from "./facts/fact.js";
import { footnotesOf } from "./footnotes.js";
import { withinRoom } from "./held-records.js";
import { leadLines } from "./lead-lines.js";
import { findLeads } from "./leads.js";
import { blockOf, heightOf, type Block, type Printer } from "./printer.js";
import { WrongValue } from "./wrong-value.js";

export const REPORT_LINES = 40;
/** The traces of one test share so many lines. */
const TRACE_LINES = 80;
/** In a report of fewer lines, a lead does not quote its line, and an error is cut short. */
const CRAMPED = 20;
const [ERROR_LINES, CRAMPED_ERROR_LINES, SMALLEST_TREE] = [6, 2, 4];
/** The share of a report that the steps of changed functions may take. */
const STEPS_SHARE = 0.4;
const MOST_TRACED = 3;

export interface Comparison {
  root: string;
  passing: Baseline;
  failing: Baseline;
  changes: Changes;
}

/** What the report of a request has that a test's lacks. */
export interface Frame {
  heading?: string;
  above?: string[];
  below?: string[];
  isTimed?: boolean;
  /** For its JSON record. */
  fields?: object;
  /** A request that has not failed has no leads. */
  hasPassed?: boolean;
}

/** The report of one failure: its error, its records, its call tree, the steps of what was changed, and its leads. */
export class FailureReport {
  readonly leads: Fact[] = [];
  /** The rows of its tree. It has none if it was asked for traces alone. */
  readonly rows: Row[];
  readonly error: RowError | undefined;
  /** The functions that the user has changed, and that ran. */
  readonly changed: Map<FunctionSite, number[]>;
  readonly #recording: Recording;
  readonly #ranked: Row[] = [];
  readonly #thrower: Row | undefined;
  readonly #wrong: WrongValue;
  /** The calls that the leads are about. */
  readonly #vital: Row[];

  constructor(
    readonly test: TestInfo,
    readonly failure: Failure,
    private readonly comparison: Comparison,
    private readonly frame: Frame = {},
  ) {
    const recording = (this.#recording = failure.recording ?? NO_RECORDING);
    const { rows, error } = unpackRows(recording);
    const wrong = (this.#wrong = new WrongValue(rows, error, recording.assertions));
    this.error = error;
    this.changed = changedLinesOf(recording.sites, comparison.root, comparison.changes);
    const evidence = { ...comparison, test, recording, rows, error, wrong, changed: this.changed };
    this.#thrower = throwerIn(evidence);
    const { leads, ranked } = frame.hasPassed
      ? { leads: [], ranked: [] }
      : findLeads(evidence, this.#thrower);
    const [first, ...others] = leads.map(({ row }) => row);
    const last = rows.findLast((row) => !row.parent && !wrong.aside.has(row));
    this.#vital = [
      ...new Set([first, this.#thrower, wrong.giver, wrong.maker, ...others, wrong.holder, last]),
    ].filter((row) => row !== undefined);
    const isListed =
      rows.some(({ site }) => !site.kind && !site.probe?.isUnlisted) || recording.records.length === 0;
    this.rows = isListed ? rows : [];
    if (isListed) [this.leads, this.#ranked] = [leads, ranked];
  }

  /** Two failures have the same key if they have the same thrown error from the same place. */
  get errorKey(): string | undefined {
    const { error, site } = this.#thrower ?? {};
    if (!error || !site || error.isAssertion || this.#recording.records.length > 0) return undefined;
    const causes =
      this.#recording.errors.length > 1 && error.cause ? `${error.cause.name} ${error.cause.message}` : "";
    return `${functionKey(site)} ${error.name} ${error.message} ${causes}`;
  }

  /** Whether `--why` would have a value to start from, and was not given. */
  get wantsWhy(): boolean {
    return this.#wrong.value !== undefined && !this.#recording.origin && this.rows.length > 0;
  }

  /** Whether its error stands under the heading, and not in a row of the tree. */
  get #isTold(): boolean {
    return Boolean(this.error?.isAssertion || this.#recording.origin?.length);
  }

  heading({ paint }: Output, word = "FAILED"): string {
    const mixed = this.#recording.gaps.isMixed
      ? paint("note", " (with what may be the work of tests that ran beside it)")
      : "";
    const title = escapeLine(this.frame.heading ?? this.test.name);
    return `${this.frame.hasPassed ? paint("name", title) : `${paint("error", word)} ${title}`}${mixed}`;
  }

  /** The places of the first leads, for `--trace`. */
  get places(): string[] {
    return [...new Set(this.leads.map(({ row }) => placeText(row.site)))].slice(0, MOST_TRACED);
  }

  /** The share of the passing tests that ran a line: that took its rarest branch of this test's, or else that ran its function. */
  readonly #shareOf = (file: string, line: number): number => {
    const { sites, branches } = this.#recording;
    const { passing } = this.comparison;
    const site = sites.findLast(
      (own) => own.file === file && !own.kind && (own.line ?? 0) <= line && line <= (own.lastLine ?? 0),
    );
    if (!site || passing.count === 0) return 1;
    const keys = branches.flatMap(({ site: index, branch, isTrue }) =>
      sites[index] === site && site.branches?.[branch]?.[0] === line ? branchKey(site, branch, isTrue) : [],
    );
    return Math.min(...[functionKey(site), ...keys].map((key) => passing.of(key))) / passing.count;
  };

  #stepBlocks(lines: number, printer: Printer): Block[] {
    const { output } = printer;
    const rows = callsToShow(this.rows, this.#ranked, this.changed);
    if (rows.length === 0 || lines < CRAMPED * 0.75) return [];
    const { lines: text, shown } = stepsText(rows, this.changed, Math.floor(lines * STEPS_SHARE) - 1, output);
    const others = [...this.changed.keys()].filter((site) => !shown.some((row) => row.site === site)).length;
    const rest =
      others > 0
        ? `; ${others} more changed ${others === 1 ? "function has only its row" : "functions have only their rows"} marked`
        : "";
    const data = output.wantsData
      ? shown.flatMap((row) => [
          {
            kind: "call" as const,
            line: row.site.line ?? null,
            source: row.site.function,
            depth: 0,
            values: [],
          },
          ...rowsOfLines(linesOfSteps(row), output),
        ])
      : undefined;
    const json = printer.jsonOf((shown[0] as Row).site, entryOf(text.join("\n"), data));
    return [blockOf([` The steps of what you changed, at each ">"${rest}:`, ...text], json)];
  }

  /** What hooks did folds away, unless it has failed, or has a row that the report is about, or is all that there is. */
  #setUpRows(): Row[] {
    const needed = new Set(
      this.rows
        .filter((row) => row.error || row.state || this.#vital.includes(row) || this.changed.has(row.site))
        .map(({ root }) => root),
    );
    return this.rows.some(({ isInHook }) => !isInHook)
      ? this.rows.filter((row) => row.isInHook && !needed.has(row.root))
      : [];
  }

  /** The call tree alone, in at most `lines`. */
  treeBlock(lines: number, printer: Printer, fields?: object): Block {
    const [wrong, vital] = [this.#wrong, this.#vital];
    const footnotes = footnotesOf(this.#recording.gaps);
    const entry =
      this.rows.length > 0
        ? treeEntry(this.rows, printer.output, {
            lines: Math.max(SMALLEST_TREE, lines),
            footnotes,
            focus: { vital, ranked: this.#ranked, aside: new Set([...wrong.aside, ...this.#setUpRows()]) },
            isChanged: ({ site }) => this.changed.has(site),
            isVital: (row) => vital.includes(row),
            isWrong: (value) => wrong.isIn(value),
            isTimed: this.frame.isTimed,
            told: this.#isTold ? this.error : undefined,
          })
        : entryOf([" nothing was recorded in it", ...footnotes].join("\n "), undefined);
    return blockOf([entry.description.text], printer.jsonOf(this.rows[0]?.site ?? {}, entry, fields));
  }

  recordBlocks(printer: Printer): Block[] {
    return withinRoom(
      this.#recording.records,
      printer.lines ?? TRACE_LINES,
      this.#vital.map(({ startedAt }) => startedAt),
    );
  }

  /** All of it. The records of the user's own `dbg` calls and places do not count towards `lines`. With `quotesLeads`, even a short report quotes the lines of its leads. */
  blocks(lines: number, printer: Printer, quotesLeads: boolean): Block[] {
    const { output } = printer;
    const { above = [], below = [], fields } = this.frame;
    const records = this.recordBlocks(printer);
    const hasTree = this.rows.length > 0 || (records.length === 0 && !this.#recording.origin?.length);
    const error = this.error && failureText(this.error, this.#wrong);
    // A thrown error is in the row of its thrower.
    const isInRow = this.#thrower?.error === this.error && !this.#isTold;
    const said =
      error && !(hasTree && isInRow)
        ? errorLines(error, lines < CRAMPED || !hasTree ? CRAMPED_ERROR_LINES : ERROR_LINES, output)
        : [];
    const { origin } = this.#recording;
    const chain = origin ? originLines(origin, output, this.#shareOf) : [];
    const head = blockOf([this.heading(output), ...above, ...said, ...chain]);
    if (!hasTree) return [head, ...records, blockOf(below)];
    const tail = [
      blockOf(below),
      ...this.#stepBlocks(lines, printer),
      blockOf(
        leadLines(this.leads, this.#recording, this.comparison.root, quotesLeads || lines >= CRAMPED, output),
      ),
    ];
    const leads = this.leads.map(({ row: { site }, kind, text }) => {
      const { file, line, column, function: name } = site;
      return { file, line, column, function: name, kind, text };
    });
    return [
      head,
      ...records,
      this.treeBlock(lines - heightOf([head, ...tail]), printer, {
        error,
        leads,
        why: origin && chain.map((line) => line.trim()),
        ...fields,
      }),
      ...tail,
    ];
  }
}
