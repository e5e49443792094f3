import type { TestInfo, TestKind } from "../../protocol/events.js";
import type { HeldRecord } from "../../protocol/recording.js";
import { resumeCountdowns } from "../../runtime/call-tree/budget.js";
import { treeOf, type TreeOwner } from "../../runtime/call-tree/function-probe.js";
import type { CallTree } from "../../runtime/call-tree/tree.js";
import { isWatchPlace, lookForChanges } from "../../runtime/calls/watch.js";
import { noteTests } from "../../runtime/links/program.js";
import { enterContext, runIn, runOutside } from "../../runtime/output/context.js";
import { flush } from "../../runtime/output/exit.js";
import { asOwner } from "../../runtime/output/owner.js";
import { safely } from "../../runtime/output/print.js";
import { displayed, thisProcess } from "./this-process.js";

/** Past this many records, or this much text, a test keeps only its first and its last records. */
const MOST_RECORDS = 1000;
const MOST_CHARACTERS = 4_000_000;
/** A runner may blame a test that has ended, so the latest few keep their calls. */
const MOST_RECENT = 5;
const MOST_EARLIER_CHANGES = 20;

let [serial, openTests] = [0, 0];

export const recentTests: Test[] = [];
export const openRequests = new Set<Test>();
/** The latest records of `--watch`, each with the id of the test that made the change. */
export const earlierChanges: [id: string, record: HeldRecord][] = [];

/** Anything that passes or fails as a whole: a test, a suite's hooks, a request, or the process itself. */
export class Test implements TreeOwner {
  readonly info: TestInfo;
  readonly title: string | undefined;
  keepsCalls = thisProcess.config.failed;
  readonly holdsRecords: boolean;
  readonly isShared: boolean;
  isOpen = true;
  /** Whether it has been counted among the passing tests, or reported. */
  verdict: "passed" | "failed" | undefined;
  isInHook = (): boolean => false;
  readonly state = new Map<unknown, unknown>();
  readonly tree: CallTree = treeOf(this);
  /** The open tests and suites inside it. */
  readonly children = new Set<Test>();
  /** Holds the calls that ran while this test and others were open, and that could belong to any of them. */
  concurrent: Test | undefined;
  /** Holds the calls that earlier tests had left running, and that ran during this test. */
  leftovers: Test | undefined;
  /** Whether some of that work has been taken for this test's, since it went through the same code. */
  hasAdopted = false;
  readonly records: HeldRecord[] = [];
  /** How many records were left out, and where. */
  readonly gap = { count: 0, at: 0 };
  #characters = 0;

  constructor(
    kind: TestKind,
    file: string | undefined,
    titles: string[],
    readonly parent?: Test,
  ) {
    const shown = file ? displayed(file) : "";
    this.info = {
      id: kind === "process" ? thisProcess.id : `${thisProcess.id}-${++serial}`,
      kind,
      name: [shown, ...titles].filter(Boolean).join(" > "),
      file: shown,
      parent: kind === "process" ? thisProcess.parent : thisProcess.id,
      within: thisProcess.outerTest,
    };
    this.title =
      kind === "test" ? `test "${titles.join(" > ")}"` : kind === "request" ? titles[0] : undefined;
    this.isShared = kind === "suite" || kind === "process";
    this.holdsRecords = kind === "request" ? thisProcess.config.hasReports : thisProcess.config.failed;
    this.tree.isRarelyShown = kind === "suite";
  }

  get isAlone(): boolean {
    if (openRequests.size > 0) return openRequests.size === 1 && openRequests.has(this);
    return !this.parent || (this.parent.children.size <= 1 && this.parent.isAlone);
  }

  open(): this {
    resumeCountdowns();
    lookForChanges(undefined, this.info.kind !== "request");
    (this.info.kind === "request" ? openRequests : this.parent?.children)?.add(this);
    if (this.info.kind === "test") noteTests(++openTests, true);
    return this;
  }

  /** What runs from here on belongs to it, across `await` too. `isInHook` tells if a `beforeEach` or its like is running. */
  enter(isInHook?: () => boolean): void {
    if (isInHook) this.isInHook = isInHook;
    enterContext({ owner: this });
  }

  /** Runs one function as a part of this test. */
  run<T>(work: () => T): T {
    return runIn({ owner: this }, work);
  }

  hold(record: HeldRecord): void {
    const { records, gap } = this;
    if (isWatchPlace(record.place) && earlierChanges.push([this.info.id, record]) > MOST_EARLIER_CHANGES)
      earlierChanges.shift();
    records.push(record);
    this.#characters += record.text.length;
    // The open requests share one bound.
    const most = MOST_CHARACTERS / Math.max(1, openRequests.size);
    const isOver = (): boolean => records.length > MOST_RECORDS || this.#characters > most;
    if (isOver()) gap.at ||= records.length >> 1;
    while (gap.at && records.length > gap.at + 1 && isOver()) {
      this.#characters -= (records.splice(gap.at, 1)[0] as HeldRecord).text.length;
      gap.count++;
    }
  }

  /** Has its traces and spans print what they have held back. */
  flush(): void {
    safely(() => asOwner(this, () => runOutside(flush)));
  }

  /** Ends the test. Says whether it was open. */
  close(): boolean {
    if (!this.isOpen) return false;
    resumeCountdowns();
    asOwner(this, () => lookForChanges(undefined, this.info.kind !== "request"));
    if (!this.holdsRecords) this.flush();
    this.isOpen = false;
    if (this.info.kind === "test") noteTests(--openTests, false);
    if (this.leftovers) this.leftovers.isOpen = false;
    (this.info.kind === "request" ? openRequests : this.parent?.children)?.delete(this);
    // A subtest that outlives its parent is still running.
    for (const child of this.children) this.parent?.children.add(child);
    if (recentTests.push(this) > MOST_RECENT) recentTests.shift()?.release();
    return true;
  }

  release(): void {
    this.tree.release();
    this.tree.counters.clear();
    this.leftovers?.release();
    this.concurrent = this.leftovers = undefined;
    this.records.length = 0;
    this.state.clear();
  }
}

const script = process.argv[1];

/** The process counts as one test itself, and a runner's tests are inside that one. */
export const processTest = new Test("process", script, script ? [] : ["node"]);

/** The innermost open tests inside a test, or else that test itself. */
export function innermostIn(test: Test): Test[] {
  const children = [...test.children].filter(({ isOpen }) => isOpen);
  return children.length === 0 ? [test] : children.flatMap(innermostIn);
}
