import type { Statement } from "../../syntax/sites/site.js";
import { Branch } from "./branches.js";
import { noteOf, remark } from "../kept/notes.js";
import { Iteration } from "../kept/steps.js";
import type { Operand } from "./operands.js";
import { Recorder, type Setting } from "./recorder.js";

const TURNS_BETWEEN_LOOKS = 255;

let active: Recorder | undefined;
const setActive = (recorder: Recorder | undefined): void => void (active = recorder);

/** The recorder whose function is running now. */
export const activeRecorder = (): Recorder | undefined => active;

/** Records each statement of one call. Instrumented code calls the methods from `at` on. */
export class StatementRecorder extends Recorder {
  /** The recorder that was running before this function started or resumed. */
  #previous: Recorder | undefined;
  #isInEmptyCase = false;

  constructor(setting: Setting) {
    super(setting, true);
    const { steps, run, parent, callback } = setting;
    run.open.add(this);
    if (parent && !callback?.loop) {
      steps.isKept = run.historyOf(steps.site).noteStart();
      (steps.home = parent.rows.inner()).push(steps);
    }
  }

  protected get isShown(): boolean {
    return true;
  }

  get takesCallbacks(): boolean {
    const isWaitingUnseen = this.state === "paused" || (this.state === "waiting" && this.run.isOverdue);
    return this.steps.isOpen && this.rows.current >= 0 && !isWaitingUnseen;
  }

  override become(state: Recorder["state"]): void {
    if (state === this.state) return;
    if (state === "running") {
      this.#previous = active;
      if ((this.callback?.head ?? this.steps.outline).isParent) setActive(this);
    } else if (this.state === "running") {
      setActive(this.#previous);
      this.#previous = undefined;
    }
    this.state = state;
  }

  protected noteVariables(statement: Statement, values: unknown[]): void {
    this.variables.note(statement, values, this.rows.notes());
  }

  protected noteChoice(test: Operand): void {
    this.way(test.value, test.id);
    this.operands.showDeciders(test, this.rows.notes());
  }

  protected submit(): void {
    this.run.noteEnd(this);
    if (this.parent && !this.callback?.loop) this.run.historyOf(this.steps.site).noteEnd(this.steps);
  }

  /** A statement starts. */
  at(id: number): void {
    this.become("running");
    this.#isInEmptyCase &&= this.statements[id]?.fallsThrough === true;
    this.rows.leaveLoops(id, false);
    this.rows.moveTo(id);
    this.operands.clear();
    const { reads } = this.statements[id] ?? {};
    if (reads) this.variables.noteOuter(reads, this.rows.notes());
  }

  /** A statement has ended, and these are the values of its variables. */
  did(id: number, ...values: unknown[]): void {
    this.finish(id, values);
  }

  way(value: unknown, choice: number): void {
    this.rows.notes().push(noteOf("test", "?", Boolean(value)));
    this.took(Branch.ofChoice(choice, value));
  }

  /** The test of an `if` has been evaluated. */
  tests(value: unknown, id: number, ...values: unknown[]): void {
    this.rows.current = id;
    this.add("test", Boolean(value));
    this.took(Branch.ofTest(value));
    this.finish(id, values);
  }

  /** The value of a `switch` has been evaluated. */
  picks(value: unknown, id: number, ...values: unknown[]): void {
    this.add("test", value);
    this.finish(id, values);
  }

  /** A `case`, an `else` or a `finally` starts. */
  enters(id: number): void {
    const hasFallenThrough = this.#isInEmptyCase;
    this.#isInEmptyCase = this.statements[id]?.fallsThrough === true;
    if (hasFallenThrough) return;
    this.markThrow("threw");
    this.at(id);
    this.took(Branch.ofTest(true));
    this.finish(id, []);
  }

  catches(id: number, ...values: unknown[]): void {
    this.markThrow("threw");
    this.at(id);
    this.steps.outcome = undefined;
    this.finish(id, values);
  }

  /** An iteration of a loop starts. */
  turns(id: number, ...values: unknown[]): void {
    this.become("running");
    const number = this.rows.startIteration(id, new Iteration());
    this.finish(id, values, false);
    if ((number & TURNS_BETWEEN_LOOKS) === 0) this.run.printIfSlow();
  }

  /** A loop has ended. Its head gets a row if it had no iteration, or its last test failed or changed something. */
  exits(loop: number, id: number, ...values: unknown[]): void {
    const { rows } = this;
    const hasTurned = rows.isInLoop(loop);
    this.become("running");
    rows.leaveLoops(id, false);
    rows.moveTo(id);
    const notes = rows.notes();
    const { hasFailedTest } = this.operands;
    if (hasFailedTest || !hasTurned) notes.push(hasTurned ? noteOf("test", "", false) : remark("no turns"));
    this.finish(id, values, hasFailedTest);
    if (notes.length === 0) rows.dropLast();
  }

  yields(value: unknown): void {
    this.add("yielded", value);
    this.leaves();
  }

  /** The function stops, and may go on later. */
  leaves(): void {
    this.become("paused");
  }
}
