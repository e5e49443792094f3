import type { Callback, Statement, Step } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import { thrownText } from "../inspect/core/hooks.js";
import { currentOutput } from "../output/output.js";
import { Branch } from "./branches.js";
import { noteOf, remark, type CallState, type Note } from "../kept/notes.js";
import { type Steps, type Loop } from "../kept/steps.js";
import { Operands, type Operand } from "./operands.js";
import { RowWriter } from "./row-writer.js";
import type { FunctionHistory, OpenCall, Run } from "./run.js";
import { Variables } from "./variables.js";

/** Where a call stands among the others. */
export interface Setting {
  steps: Steps;
  run: Run;
  /** The recorder whose row this call is shown under. */
  parent: Recorder | undefined;
  callback?: CallbackCall;
  /** Gives the recorder for a call of a callback that `creator` made. */
  startCallback(creator: Recorder, id: number, values: unknown[]): Recorder | undefined;
}

/** One call of a callback. */
export interface CallbackCall {
  head: Callback;
  statement: Statement;
  /** The recorder of the traced function that it is in, and that of the function right round it. */
  enclosing: Recorder;
  creator: Recorder;
  /** The list of this callback's calls, if they are shown under a row of the function that made it. */
  loop: Loop | undefined;
}

/**
 * Records the expressions of one call, and how it ends. Instrumented code calls the methods from `step` on.
 */
export abstract class Recorder implements OpenCall {
  readonly steps: Steps;
  readonly run: Run;
  readonly callback: CallbackCall | undefined;
  readonly variables: Variables;
  readonly rows: RowWriter;
  /** It counts as `ended` until it starts. */
  protected state: CallState = "ended";
  protected parent: Recorder | undefined;
  protected readonly operands: Operands;
  protected readonly statements: Statement[];
  readonly #history: FunctionHistory;
  readonly #startCallback: Setting["startCallback"];

  constructor({ steps, run, parent, callback, startCallback }: Setting, describesResults: boolean) {
    const { outline } = steps;
    this.steps = steps;
    this.run = run;
    this.parent = parent;
    this.callback = callback;
    this.#startCallback = startCallback;
    this.statements = outline.statements;
    this.rows = new RowWriter(steps, outline.statements);
    this.variables = new Variables(outline, currentOutput(), run.budget);
    this.operands = new Operands(outline.steps ?? [], this.variables, describesResults);
    this.#history = run.historyOf(callback?.enclosing.steps.site ?? steps.site);
  }

  /** Whether its rows are worth writing. */
  protected abstract get isShown(): boolean;
  /** Whether a callback that runs now is shown under its current row. */
  abstract get takesCallbacks(): boolean;
  protected abstract noteVariables(statement: Statement, values: unknown[]): void;
  /** The test of a `?:` has been evaluated. */
  protected abstract noteChoice(test: Operand): void;
  /** Passes the ended call to whatever will print it. */
  protected abstract submit(): void;

  get isSuspended(): boolean {
    return this.state === "waiting" || this.state === "paused";
  }

  noteProgress(): void {
    const { steps, rows } = this;
    const line = this.statements[rows.current]?.line;
    steps.isCut ||= this.variables.isCut;
    if (line) rows.notes();
    steps.progress = `still ${this.state === "running" ? "running" : "waiting"}${line ? ` at line ${line}` : ""}`;
  }

  become(state: CallState): void {
    this.state = state;
  }

  /** A new branch keeps this call from being folded, and each iteration that led to it. Says whether the branch was new. */
  protected took(branch: Branch): boolean {
    if (!this.#history.noteBranch(this.rows.current, branch)) return false;
    if (this.parent) this.steps.isKept = true;
    for (let recorder = this as Recorder | undefined; recorder; recorder = recorder.parent) {
      recorder.rows.keepIterations();
      if (recorder.callback?.loop) recorder.steps.isKept = true;
    }
    return true;
  }

  protected add(kind: Note["kind"], value: unknown): void {
    if (this.isShown) this.rows.notes().push(noteOf(kind, "", this.variables.preview(value)));
  }

  /** Ends a statement's row, with what the statement changed and why. */
  protected finish(id: number, values: unknown[], showsOutcome = true): void {
    const { variables, rows, operands } = this;
    const statement = this.statements[id] as Statement;
    rows.current = id;
    this.noteVariables(statement, values);
    const isOdd = operands.odd !== undefined && this.took(Branch.odd);
    if ((variables.hasNewType && this.took(Branch.newType)) || isOdd) operands.showOddInputs(rows.notes());
    variables.hasNewType = false;
    if (showsOutcome && this.isShown) operands.showOutcome(rows.notes());
    operands.clear();
    rows.moveTo(-1);
    if (statement.reaches) this.run.printIfSlow();
  }

  protected markThrow(text: string): Note {
    const note = noteOf("threw", text, ABSENT);
    if (this.rows.current < 0) return note;
    this.took(Branch.threw);
    this.operands.showFault(this.rows.notes());
    this.rows.notes().push(note);
    return note;
  }

  /** An operand has been evaluated. */
  step(value: unknown, id: number): void {
    const step = this.steps.outline.steps?.[id] as Step;
    // A compiler may have moved it into a function that runs later, as Solid's does with JSX.
    if (!this.steps.isOpen) return;
    // The head of a loop runs between statements.
    if (this.rows.current < 0) this.rows.moveTo(step.at as number);
    const operand = this.operands.record(id, step, value);
    if (step.role === "branch") this.noteChoice(operand);
  }

  /** The test of a `?:` has been evaluated, and has no steps. */
  abstract way(value: unknown, choice: number): void;

  /** An `await` starts. */
  waits(): void {
    this.become("waiting");
    this.run.startTimer();
  }

  /** The call resumes after an `await` or a `yield`. */
  back(value: unknown): void {
    const hasAwaited = this.state === "waiting";
    this.become("running");
    if (hasAwaited) this.add("awaited", value);
  }

  returns(value: unknown, id: number, ...values: unknown[]): void {
    const { steps, rows, parent, callback } = this;
    rows.current = id;
    if (callback?.loop && (callback.loop.noteResult(value) || (value !== value && this.took(Branch.odd))))
      steps.isKept = this.variables.hasNewType = true;
    const notes = this.isShown || this.operands.odd ? rows.notes() : undefined;
    this.finish(id, values);
    if (this.isShown) notes?.push((steps.outcome = noteOf("returned", "", this.variables.preview(value))));
    if (parent?.state === "running" && !callback?.loop) parent.operands.nestedResult = value;
    // An async generator waits for what it returns.
    if (this.state === "running") this.become("ended");
    if (!steps.outline.isGuarded && !callback) this.ends();
  }

  threw(error: unknown): void {
    const { rows } = this;
    if (rows.current < 0) rows.moveTo(this.statements.length);
    this.steps.outcome = this.markThrow(`threw ${thrownText(error)}`);
    rows.moveTo(-1);
  }

  ends(): void {
    const { steps, parent, rows, callback } = this;
    if (!steps.isOpen) return;
    if (rows.current >= 0) rows.notes().push(remark("closed here"));
    steps.isOpen = false;
    (callback?.loop && parent ? parent.steps : steps).isCut ||= this.variables.isCut || steps.isCut;
    if (this.state === "running") this.become("ended");
    if (parent) parent.steps.count += steps.count - (callback?.loop ? 1 : 0);
    callback?.loop?.end(steps);
    this.submit();
    this.variables.release();
    this.operands.clear();
    this.parent = undefined;
  }

  /** A callback that this function made has been called. Gives the recorder for that call. */
  calls(id: number, ...values: unknown[]): Recorder | undefined {
    return this.#startCallback(this, id, values);
  }
}
