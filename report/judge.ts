import type { Failure, RunEvent, TestInfo } from "../protocol/events.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { Baseline } from "./baseline.js";
import type { Changes } from "./changes.js";
import { FailureReport, NO_RECORDING, type Comparison } from "./failure-report.js";
import { printUnfinished } from "./hangs.js";
import { merged } from "./merge.js";
import { printFailures, type Console } from "./print-failures.js";
import type { Writer } from "./printer.js";
import { Processes } from "./processes.js";
import { RepeatedRequests } from "./requests.js";
import { Silence, type NamedPlace } from "./silence.js";

/** In watch mode the command never ends, so reports also print once no test has run for this many milliseconds. */
const IDLE = 1500;
/** The key of the baseline of all passing tests. Each server has a baseline of its own, under its process's id. */
const TESTS = "tests";

export interface JudgeOptions {
  root: string;
  places: NamedPlace[];
  isFailedOnly: boolean;
  say(message: string): void;
  write?: Writer;
  /** These are missing where there is no CLI. */
  commandFor?(places: string[]): string;
  changes?(): Changes;
}

interface Failed {
  test: TestInfo;
  failure: Failure;
}

const hasContent = ({ recording }: Failure): boolean =>
  Boolean(recording && recording.calls.length + recording.records.length > 0);

/** Hears every event of a run, and alone decides what prints, when, and what silence means. */
export class Judge {
  readonly #processes = new Processes();
  readonly #silence: Silence;
  readonly #repeats = new RepeatedRequests();
  readonly #baselines = new Map<string, Baseline>();
  readonly #console: Console;
  /** The failures that have not been printed. */
  #failures: Failed[] = [];
  readonly #succeeded = new Set<string>();
  readonly #notes = new Set<string>();
  #hasPrinted = false;
  #activeAt = performance.now();
  #isInterrupted = false;

  constructor(private readonly options: JudgeOptions) {
    const { say, write, commandFor = (places) => `set DBG_TRACE='${places.join(";")}'` } = options;
    this.#console = { say, write, commandFor };
    this.#silence = new Silence(options.places, options.isFailedOnly);
  }

  #baselineOf(key: string): Baseline {
    if (!this.#baselines.has(key)) this.#baselines.set(key, new Baseline());
    return this.#baselines.get(key) as Baseline;
  }

  hear(event: RunEvent): void {
    switch (event.type) {
      case "place":
      case "host":
        return this.#silence.hear(event);
      case "start":
        this.#activeAt = performance.now();
        return this.#processes.start(event.test, event.isThread === true);
      case "passed":
        return this.#baselineOf(event.kind === "request" ? event.process : TESTS).add(
          event.count,
          Object.entries(event.keys),
        );
      case "snapshot":
        return this.#processes.setSnapshot(event.process, event.snapshot);
      case "end":
        return this.#hearEnd(event);
    }
  }

  #hearEnd({ test, hasPassed, failure }: RunEvent & { type: "end" }): void {
    if (test.within)
      return void (failure?.recording && this.#processes.addChild(test.within, failure.recording));
    this.#processes.end(test);
    if (test.kind !== "request") this.#activeAt = performance.now();
    for (const recording of hasPassed ? this.#processes.childrenOf(test.id) : [])
      this.#baselineOf(TESTS).addRecording(recording, 0);
    if (test.kind === "process") this.#succeeded[failure ? "delete" : "add"](test.id);
    // After Ctrl-C, what was running has been reported already, and fails only because it is being stopped.
    if (!failure || this.#isInterrupted || (test.kind === "request" && this.#repeats.add(test, failure)))
      return;
    this.#silence.notePrinted(failure.recording);
    if (failure.isPrinted) this.#hasPrinted = true;
    else this.#failures.push({ test, failure });
  }

  /**
   * A process that has failed is reported only if the command has, and its parent has not gone on to succeed. It is
   * a part of its parent's report if that has one. A process that has nothing to show only passes a failure on.
   */
  #worthReporting(failures: Failed[], hasCommandFailed: boolean): Failed[] {
    const shown = failures.filter(({ test, failure }) =>
      test.kind === "process"
        ? hasCommandFailed &&
          (hasContent(failure) || failure.error) &&
          !this.#succeeded.has(test.parent ?? "")
        : hasCommandFailed || !failure.isTentative,
    );
    return shown.filter(({ test, failure }) => {
      const parent =
        test.kind === "process" &&
        shown.find((other) => other.test.id === test.parent && hasContent(other.failure));
      if (parent && failure.recording) this.#processes.addChild(parent.test.id, failure.recording);
      return !parent;
    });
  }

  #comparison(baseline: string, changes: Changes, failing = new Baseline()): Comparison {
    return { root: this.options.root, passing: this.#baselineOf(baseline), failing, changes };
  }

  /** What some reports had to do without. Each is said once. */
  #notesOn(reports: FailureReport[], changes: Changes): string[] {
    const withTree = reports.filter(({ calls }) => calls.length > 0);
    const lacks = [
      withTree.some(({ test }) => test.kind === "test") &&
        this.#baselineOf(TESTS).count === 0 &&
        "no test passed, to compare with",
      withTree.length > 0 && changes.problem,
    ].filter(Boolean);
    const notes = [
      lacks.length > 0 && `the leads have less to go on: ${lacks.join("; ")}`,
      changes.isTooLarge &&
        withTree.some(({ changed }) => changed.size > 0) &&
        "too much has changed to show its steps, so its rows are only marked",
      reports.some(({ failure }) => failure.error?.message.includes("Maximum call stack size")) &&
        "our probes make each call take more of the stack, so they may be the cause of this overflow",
    ];
    return notes.filter(
      (note): note is string => typeof note === "string" && !this.#notes.has(note) && !!this.#notes.add(note),
    );
  }

  #print(failures: Failed[]): void {
    if (failures.length === 0) return;
    const changes = this.options.changes?.() ?? { hunks: new Map() };
    const byFile = groupBy(
      failures.toSorted((a, b) => a.test.file.localeCompare(b.test.file, "en")),
      ({ test }) => test.file,
    );
    const reports = [...byFile.values()].flatMap((own) => {
      const failing = new Baseline();
      const whole = own.map(({ test, failure }) => {
        const recording = failure.recording && merged(failure.recording, this.#processes.childrenOf(test.id));
        failing.addRecording(recording ?? NO_RECORDING, recording ? 1 : 0);
        return { test, failure: { ...failure, recording } };
      });
      return whole.map(({ test, failure }) =>
        test.kind === "request"
          ? new FailureReport(test, failure, this.#comparison(test.parent ?? "", changes))
          : new FailureReport(test, failure, this.#comparison(TESTS, changes, failing)),
      );
    });
    printFailures(reports, this.#notesOn(reports, changes), this.#console);
    this.#hasPrinted = true;
  }

  /** Prints all that is waiting. */
  printFailures(hasCommandFailed = true): void {
    const failures = this.#worthReporting(this.#failures.splice(0), hasCommandFailed);
    this.#printRequests(failures, true);
    this.#print(failures.filter(({ test }) => test.kind !== "request"));
  }

  #printRequests(failures: Failed[], isLast: boolean): void {
    for (const failed of failures) if (failed.test.kind === "request") this.#print([failed]);
    this.#repeats.take(isLast && this.options.commandFor !== undefined).forEach(this.options.say);
  }

  /** Call this a few times a second. A request prints at once, and tests when that cannot tangle with a runner's output. */
  tick(): void {
    this.#printRequests(this.#failures, false);
    this.#failures = this.#failures.filter(({ test }) => test.kind !== "request");
    this.#processes.forgetDead(IDLE);
    if (performance.now() - this.#activeAt < IDLE || this.#processes.isRunningTests) return;
    // A run that is not over may yet succeed.
    const tentative = this.#failures.filter(({ failure }) => failure.isTentative);
    this.#failures = this.#failures.filter(({ failure }) => !failure.isTentative);
    if (this.#failures.length > 0) {
      this.printFailures();
      // The next run in watch mode is of other code.
      this.#baselines.delete(TESTS);
    }
    this.#failures.push(...tentative);
  }

  #printUnfinished(isInterrupted: boolean): void {
    const all = this.#processes.takeUnfinished(isInterrupted);
    this.#silence.wasStopped ||= all.length > 0;
    for (const unfinished of all)
      if (printUnfinished(unfinished, this.#comparison(TESTS, { hunks: new Map() }), this.#console))
        this.#hasPrinted = true;
  }

  /** A signal has come. The command may not end of it, so this says now what each process was doing. */
  interrupt(): void {
    if (this.#isInterrupted) return;
    this.printFailures();
    this.#printUnfinished(true);
    this.#isInterrupted = true;
  }

  /** The command has gone on for a while after a signal, so that did not mean it to stop. */
  resume(): void {
    this.#isInterrupted = false;
  }

  /** `status` is that of the command. */
  finish(status: number): void {
    const { say, isFailedOnly } = this.options;
    const reasons = (): void => this.#silence.reasons(status).forEach(say);
    if (this.#failures.length > 0) reasons();
    const hadFailures = this.#failures.length > 0;
    this.printFailures(status !== 0);
    if (status !== 0) this.#printUnfinished(false);
    if (isFailedOnly && !this.#hasPrinted)
      say(
        status === 0
          ? "no test failed"
          : this.#isInterrupted
            ? "the command was interrupted, and nothing had failed"
            : "the command failed, but we saw no test fail",
      );
    if (!hadFailures) reasons();
  }
}
