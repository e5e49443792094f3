import type { Failure, RunEvent, TestInfo } from "../protocol/events.js";
import { groupBy } from "../syntax/tree/group-by.js";
import { Baseline } from "./baseline.js";
import type { Changes } from "./changes.js";
import { FailureReport } from "./failure-report.js";
import { printUnfinished, type Stop } from "./hangs.js";
import { merged } from "./merge.js";
import { mayBeOurTimeout, notesOn, OUR_TIMEOUT } from "./notes.js";
import { printFailures } from "./print-failures.js";
import { Printer, type Console, type Writer } from "./printer.js";
import { Processes, type OpenProcess } from "./processes.js";
import { frameOf, nameOf, RequestCounts } from "./requests.js";
import { Silence, unfollowedText, type NamedPlace } from "./silence.js";

/** In milliseconds: how long a runner that has ended may go on printing, and how long a busy process may take to describe itself. */
const [SETTLE, LONGEST_WAIT] = [1200, 3500];
const NO_CHANGES: Changes = { hunks: new Map() };

export interface JudgeOptions {
  root: string;
  places: NamedPlace[];
  /** Those of `--request`. */
  patterns: string[];
  isFailedOnly: boolean;
  /** Under `--why`. */
  followsValues?: boolean;
  /** In milliseconds, from any start. */
  now(): number;
  /** Whether the process with this id still exists. */
  isAlive(id: string): boolean;
  say(message: string): void;
  write?: Writer;
  /** These are missing where there is no CLI. */
  commandFor?(places: string[]): string;
  changes?(): Changes;
}

/** One run of a runner's tests, or all that one other process does. */
interface Run {
  owner: string;
  passing: Baseline;
  endedAt?: number;
}

interface Failed {
  test: TestInfo;
  failure: Failure;
  run: Run;
}

const hasContent = ({ recording }: Failure): boolean =>
  Boolean(recording && recording.calls.length + recording.records.length > 0);
const hasProbes = ({ recording }: Failure): boolean => recording?.sites.some(({ probe }) => probe) === true;
const hasError = ({ recording }: Failure): boolean => recording?.error !== undefined;

/** Hears every event of a run, and alone decides what prints, when, and what silence means. */
export class Judge {
  readonly #processes: Processes;
  readonly #silence: Silence;
  readonly #requests: RequestCounts;
  readonly #console: Console;
  /** By their owners. A server's requests are a run of their own. */
  readonly #runs = new Map<string, Run>();
  /** What has not been printed. */
  #failures: Failed[] = [];
  #exchanges: (RunEvent & { type: "request" })[] = [];
  readonly #succeeded = new Set<string>();
  readonly #said = new Set<string>();
  readonly #failedFiles = new Set<string>();
  #hasPrinted = false;
  #hasUnfollowed = false;
  /** Set from a signal until the command is seen to go on. `stopped` has the processes that are still to be reported. */
  #interruption: { at: number; stopped?: OpenProcess[] } | undefined;

  constructor(private readonly options: JudgeOptions) {
    const { say, write, commandFor = (places) => `set DBG_TRACE='${places.join(";")}'` } = options;
    this.#console = { say, write, commandFor };
    this.#processes = new Processes(options.now, options.isAlive);
    this.#silence = new Silence(options.places, options.isFailedOnly);
    this.#requests = new RequestCounts(options.patterns);
  }

  #runOf(process: string, kind?: TestInfo["kind"]): Run {
    const owner = kind === "request" ? `${process} requests` : this.#processes.ownerOf(process);
    if (!this.#runs.has(owner)) this.#runs.set(owner, { owner, passing: new Baseline() });
    return this.#runs.get(owner) as Run;
  }

  #isNew = (note: string): boolean => !this.#said.has(note) && !!this.#said.add(note);

  hear(event: RunEvent): void {
    switch (event.type) {
      case "runner":
        this.#processes.runners.set(event.process, event.name);
        if (event.reach && this.options.isFailedOnly)
          [unfollowedText(event)].filter(this.#isNew).forEach(this.options.say);
        this.#hasUnfollowed ||= event.reach !== undefined;
        return this.#silence.hear(event);
      case "run-end":
        return void (this.#runOf(event.process).endedAt = this.options.now());
      case "start":
        return this.#hearStart(event.test, event.isThread === true);
      case "end":
        return this.#hearEnd(event);
      case "request":
        return this.#hearRequest(event);
      case "passed":
        return this.#runOf(event.process, event.kind).passing.add(event.count, Object.entries(event.keys));
      case "busy":
        return this.#processes.setBusy(event.process, event.busy);
      case "snapshot": {
        const stopped = this.#interruption?.stopped?.find(({ info }) => info.id === event.process);
        if (stopped && (event.snapshot.frames || stopped.busy))
          stopped.snapshot = { ...event.snapshot, takenAt: this.options.now() };
        return this.#processes.setSnapshot(event.process, event.snapshot);
      }
      default:
        return this.#silence.hear(event);
    }
  }

  #hearStart(test: TestInfo, isThread: boolean): void {
    this.#processes.start(test, isThread);
    const run = test.kind === "process" ? undefined : this.#runOf(test.parent ?? "");
    if (run?.endedAt === undefined) return;
    // The next run in watch mode is of other code.
    this.#runs.delete(run.owner);
    this.#failures = this.#failures.filter((failed) => failed.run !== run || !failed.failure.isTentative);
  }

  #hearEnd({ test, hasPassed, failure }: RunEvent & { type: "end" }): void {
    if (test.within)
      return void (failure?.recording && this.#processes.addChild(test.within, failure.recording));
    this.#processes.end(test);
    // A process that has run tests ends as a suite.
    const run = this.#runOf(test.id.split("-", 2).join("-"));
    for (const recording of hasPassed ? this.#processes.childrenOf(test.id) : [])
      run.passing.addRecording(recording, 0);
    if (test.kind === "process") this.#succeeded[failure ? "delete" : "add"](test.id);
    // After Ctrl-C, what was running has been reported already, and fails only because it is being stopped.
    if (!failure || this.#interruption || (this.#silence.isMeasured && !hasProbes(failure))) return;
    this.#silence.notePrinted(failure.recording);
    if (failure.isPrinted) this.#hasPrinted = true;
    else this.#failures.push({ test, failure, run });
  }

  #hearRequest(event: RunEvent & { type: "request" }): void {
    const { test, exchange, report } = event;
    const owner = this.#processes.ownerOf(test.parent ?? "");
    // Whether a server that a runner has started may answer 500 is for the tests to say. Playwright's run where we cannot see.
    if (exchange.failure && (this.#processes.runners.get(owner) ?? "playwright") !== "playwright") {
      const [only, other] = this.#processes.openTestsOf(owner);
      if (only && !other && report?.recording) this.#processes.addChild(only.id, report.recording);
      return void (
        exchange.patterns.length > 0 &&
        this.#hearRequest({ ...event, exchange: { ...exchange, failure: undefined } })
      );
    }
    this.#requests.add(event);
    this.#silence.notePrinted(report?.recording);
    this.#hasPrinted ||= exchange.failure !== undefined;
    if (report && !report.isPrinted) this.#exchanges.push(event);
  }

  /**
   * A process that has failed is reported only if the command has, and its parent has not gone on to succeed. It is
   * a part of its parent's report if that has one. A process that has nothing to show only passes a failure on.
   */
  #worthReporting(failures: Failed[], hasCommandFailed: boolean): Failed[] {
    const shown = failures.filter(({ test, failure }) =>
      test.kind === "process"
        ? hasCommandFailed &&
          (hasContent(failure) || hasError(failure)) &&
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

  #printFailures(given: Failed[], hasCommandFailed = true): void {
    this.#failures = this.#failures.filter((failed) => !given.includes(failed));
    const failures = this.#worthReporting(given, hasCommandFailed).sort((a, b) =>
      a.test.file.localeCompare(b.test.file, "en"),
    );
    if (failures.length === 0) return;
    for (const { test } of failures) this.#failedFiles.add(test.file);
    const changes = this.options.changes?.() ?? NO_CHANGES;
    const reports = [...groupBy(failures, ({ test }) => test.file).values()].flatMap((own) => {
      const failing = new Baseline();
      const recordings = own.map(
        ({ test, failure: { recording } }) =>
          recording && merged(recording, this.#processes.childrenOf(test.id)),
      );
      for (const recording of recordings) if (recording) failing.addRecording(recording, 1);
      return own.map(
        ({ test, failure, run: { passing } }, index) =>
          new FailureReport(
            test,
            { ...failure, recording: recordings[index] },
            { root: this.options.root, passing, failing, changes },
          ),
      );
    });
    reports.sort((a, b) => Number(mayBeOurTimeout(a)) - Number(mayBeOurTimeout(b)));
    const hasPassing = failures.some(({ run }) => run.passing.count > 0);
    printFailures(reports, notesOn(reports, changes, hasPassing).filter(this.#isNew), this.#console);
    this.#hasPrinted = true;
  }

  #printRequests(now: number): void {
    for (const { test, exchange, report } of this.#exchanges.splice(0)) {
      const failure = report as Failure;
      const changes = (exchange.failure && this.options.changes?.()) || NO_CHANGES;
      const comparison = {
        root: this.options.root,
        passing: this.#runOf(test.parent ?? "", "request").passing,
        failing: new Baseline(),
        changes,
      };
      const frame = frameOf(exchange, new Printer(failure.settings, undefined).output);
      const reports = [new FailureReport({ ...test, name: nameOf(exchange) }, failure, comparison, frame)];
      printFailures(reports, notesOn(reports, changes, true).filter(this.#isNew), this.#console);
    }
    this.#requests.takeRepeats(now).forEach(this.options.say);
  }

  #printUnfinished(all: OpenProcess[], stop: Stop): void {
    const comparison = {
      root: this.options.root,
      passing: new Baseline(),
      failing: new Baseline(),
      changes: NO_CHANGES,
    };
    this.#silence.wasStopped ||= all.length > 0;
    for (const own of all) {
      const runner = this.#processes.runners.get(this.#processes.ownerOf(own.info.id));
      // Jest and Vitest kill a worker that has done its work. `node --test` kills only one that is overdue.
      const isDismissed = runner !== undefined && runner !== "node --test" && own.tests.length === 0;
      if (isDismissed && !stop.isSignal) continue;
      if (printUnfinished(own, runner !== undefined, stop, comparison, this.#console))
        this.#hasPrinted = true;
    }
    if (this.options.followsValues && all.some(({ busy }) => busy)) this.options.say(OUR_TIMEOUT);
  }

  #printInterruption(): void {
    const { at = 0, stopped } = this.#interruption ?? {};
    if (!stopped) return;
    this.#interruption = { at };
    this.#printFailures(this.#failures);
    this.#printUnfinished(stopped, { at, isSignal: true, failedFiles: new Set() });
  }

  /** Call this a few times a second. A request prints at once, and tests once their runner has said that the run is over. */
  tick(): void {
    const now = this.options.now();
    this.#printRequests(now);
    if (!this.isWaiting) this.#printInterruption();
    this.#processes.forgetDead();
    const due = this.#failures.filter(({ test, failure, run }) => {
      if (this.#processes.hasEnded(run.owner)) run.endedAt ??= now;
      // These may yet turn out to be no failures of the command.
      const isDoubtful = failure.isTentative || (test.kind === "process" && !hasError(failure));
      return !isDoubtful && now - (run.endedAt ?? now) >= SETTLE;
    });
    this.#printFailures(due);
  }

  /** Prints all that is waiting. */
  flush(): void {
    this.#printRequests(this.options.now());
    this.#printFailures(this.#failures);
  }

  /** A signal has come. The command may not end of it, so a tick will soon say what each process was doing. */
  interrupt(): void {
    this.#interruption ??= { at: this.options.now(), stopped: this.#processes.takeUnfinished(true) };
  }

  /** Whether a process that was busy at the signal has yet to say where. */
  get isWaiting(): boolean {
    const { at = 0, stopped = [] } = this.#interruption ?? {};
    const isAwaited = ({ info, busy, snapshot }: OpenProcess): boolean =>
      !!busy && !busy.obstacle && !snapshot?.frames && this.options.isAlive(info.id);
    return this.options.now() - at < LONGEST_WAIT && stopped.some(isAwaited);
  }

  /** The command has gone on for a while after a signal, so that did not mean it to stop. */
  resume(): void {
    this.#printInterruption();
    this.#interruption = undefined;
  }

  /** `status` is that of the command. With `isSignal`, a signal has ended it. */
  finish(status: number, isSignal = false): void {
    const { say, isFailedOnly, now } = this.options;
    const reasons = (): void => [...this.#silence.reasons(status), ...this.#requests.reasons()].forEach(say);
    const hadFailures = this.#failures.length > 0 && !this.#interruption;
    this.#printRequests(Infinity);
    // The last line is then the command that a report suggests.
    if (hadFailures) reasons();
    this.#printInterruption();
    this.#printFailures(this.#failures, status !== 0);
    if (status !== 0 && !this.#interruption)
      this.#printUnfinished(this.#processes.takeUnfinished(false), {
        at: now(),
        isSignal,
        failedFiles: this.#failedFiles,
      });
    if (
      isFailedOnly &&
      !this.#hasPrinted &&
      !this.#silence.isMeasured &&
      !(this.#hasUnfollowed && status !== 0)
    )
      say(
        status === 0
          ? "no test failed"
          : this.#interruption
            ? "the command was interrupted, and nothing had failed"
            : "the command failed, but we saw no test fail",
      );
    if (!hadFailures) reasons();
  }
}
