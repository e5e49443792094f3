import type { Callback, Outline, Site, Statement, Step } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import type { Callable } from "../host/host.js";
import { host } from "../host/index.js";
import { thrownText } from "../inspect/core/hooks.js";
import { currentOutput } from "../output/output.js";
import { isOn } from "../output/print.js";
import { Branch } from "./branches.js";
import { Call, noteOf, remark, Turn, type Loop, type Note } from "./events.js";
import { Operands } from "./operands.js";
import { RowWriter } from "./row-writer.js";
import type { FunctionHistory, OpenCall, Run } from "./run.js";
import { noteEnd, noteWait, printIfSlow, startRun } from "./schedule.js";
import { Variables } from "./variables.js";

const TURNS_BETWEEN_LOOKS = 255;

/** The tracer whose function is running now. */
let active: Tracer | undefined;
const setActive = (tracer: Tracer | undefined): void => void (active = tracer);

/** Records one call. Generated code calls the methods below `at`, so those keep their names and arguments in every release. */
class Tracer implements OpenCall {
  isSuspended = false;
  readonly variables: Variables;
  readonly rows: RowWriter;
  readonly #operands: Operands;
  readonly #statements: Statement[];
  readonly #history: FunctionHistory;
  /** Who was running before this function started, or went on after a wait. */
  #previous: Tracer | undefined;
  #isAway = true;
  #isAwaiting = false;

  constructor(
    readonly call: Call,
    readonly run: Run,
    /** The tracer whose row this call is shown under. */
    private parent: Tracer | undefined,
    private readonly callback?: CallbackCall,
  ) {
    const { outline } = call;
    const output = currentOutput();
    this.#statements = outline.statements;
    this.rows = new RowWriter(call, outline.statements);
    this.variables = new Variables(outline, output, run.burst.budget);
    this.#operands = new Operands(outline.steps ?? [], this.variables, this.#isQuiet);
    this.#history = run.historyOf(callback?.maker.call.site ?? call.site);
    if (!this.#isQuiet) run.open.add(this);
    if (parent && !callback?.loop) {
      call.isKept = run.historyOf(call.site).noteStart();
      (call.home = parent.rows.inner()).push(call);
    }
  }

  /** A callback with no braces shows only its odd turns, while the function that made it is running. */
  get #isQuiet(): boolean {
    return this.callback?.loop?.isSparse === true;
  }

  showPlace(): void {
    const { call, rows } = this;
    const line = this.#statements[rows.current]?.line;
    call.isCut ||= this.variables.isCut;
    if (line) rows.notes();
    call.outcome = remark(`still ${this.#isAway ? "waiting" : "running"}${line ? ` at line ${line}` : ""}`);
  }

  resume(): void {
    if (!this.#isAway) return;
    this.#isAway = this.isSuspended = false;
    this.#previous = active;
    if ((this.callback?.head ?? this.call.outline).isParent && !this.#isQuiet) setActive(this);
  }

  #leave(): void {
    if (this.#isAway) return;
    this.#isAway = true;
    setActive(this.#previous);
    this.#previous = undefined;
  }

  /** A branch that has not been taken before keeps this call, and each turn that led to it. Says whether it was new. */
  #took(branch: Branch): boolean {
    if (!this.#history.noteBranch(this.rows.current, branch)) return false;
    if (this.parent) this.call.isKept = true;
    for (let tracer = this as Tracer | undefined; tracer; tracer = tracer.parent) {
      tracer.rows.keepTurns();
      if (tracer.callback?.loop) tracer.call.isKept = true;
    }
    return true;
  }

  #add(kind: Note["kind"], value: unknown): void {
    if (!this.#isQuiet || this.call.isKept)
      this.rows.notes().push(noteOf(kind, "", this.variables.preview(value)));
  }

  /** Ends a statement's row, with what the statement changed and why. */
  #finish(id: number, values: unknown[], showsOutcome = true): void {
    const { variables, rows } = this;
    const operands = this.#operands;
    const statement = this.#statements[id] as Statement;
    rows.current = id;
    if (!this.#isQuiet) variables.note(statement, values, rows.notes());
    const isOdd = operands.odd !== undefined && this.#took(Branch.odd);
    if ((variables.hasNewType && this.#took(Branch.newType)) || isOdd) operands.showOddInputs(rows.notes());
    variables.hasNewType = false;
    if (showsOutcome && (!this.#isQuiet || this.call.isKept)) operands.showOutcome(rows.notes());
    operands.clear();
    rows.moveTo(-1);
    if (statement.reaches) printIfSlow(this.run);
  }

  #markThrow(text: string): Note {
    const note = noteOf("threw", text, ABSENT);
    if (this.rows.current < 0) return note;
    this.#took(Branch.threw);
    this.#operands.showFault(this.rows.notes());
    this.rows.notes().push(note);
    return note;
  }

  /** A statement starts. */
  at(id: number): void {
    this.resume();
    this.rows.leaveLoops(id, false);
    this.rows.moveTo(id);
    this.#operands.clear();
  }

  /** A statement has ended, and these are the values of its variables. */
  did(id: number, ...values: unknown[]): void {
    this.#finish(id, values);
  }

  /** An operand has been evaluated. */
  step(value: unknown, id: number): void {
    const step = this.call.outline.steps?.[id] as Step;
    // A compiler may have moved it into a function that runs later, as Solid's does with JSX.
    if (!this.call.isOpen) return;
    // The head of a loop runs between statements.
    if (this.rows.current < 0) this.rows.moveTo(step.at as number);
    const operand = this.#operands.record(id, step, value);
    if (step.role !== "branch") return;
    this.way(value, id);
    if (!this.#isQuiet) this.#operands.showDeciders(operand, this.rows.notes());
  }

  /** The test of a `?:` has been evaluated. */
  way(value: unknown, place: number): void {
    if (this.#isQuiet) return;
    this.rows.notes().push(noteOf("test", "?", Boolean(value)));
    this.#took(Branch.ofChoice(place, value));
  }

  /** The test of an `if` has been evaluated. */
  tests(value: unknown, id: number, ...values: unknown[]): void {
    this.rows.current = id;
    this.#add("test", Boolean(value));
    this.#took(Branch.ofTest(value));
    this.#finish(id, values);
  }

  /** The value of a `switch` has been evaluated. */
  picks(value: unknown, id: number, ...values: unknown[]): void {
    this.#add("test", value);
    this.#finish(id, values);
  }

  /** A `case` or a `finally` starts. */
  enters(id: number): void {
    this.#markThrow("threw");
    this.at(id);
    this.#took(Branch.ofTest(true));
    this.#finish(id, []);
  }

  catches(id: number, ...values: unknown[]): void {
    this.#markThrow("threw");
    this.at(id);
    this.call.outcome = undefined;
    this.#finish(id, values);
  }

  /** A turn of a loop starts. */
  turns(id: number, ...values: unknown[]): void {
    this.resume();
    const number = this.rows.startTurn(id, new Turn());
    this.#finish(id, values, false);
    if ((number & TURNS_BETWEEN_LOOKS) === 0) printIfSlow(this.run);
  }

  /** A loop has ended. Its head gets a row if it never turned, or its last test failed or changed something. */
  exits(loop: number, id: number, ...values: unknown[]): void {
    const { rows } = this;
    const hasTurned = rows.isInLoop(loop);
    this.resume();
    rows.leaveLoops(id, false);
    rows.moveTo(id);
    const notes = rows.notes();
    const { hasFailedTest } = this.#operands;
    if (hasFailedTest || !hasTurned) notes.push(hasTurned ? noteOf("test", "", false) : remark("no turns"));
    this.#finish(id, values, hasFailedTest);
    if (notes.length === 0) rows.dropLast();
  }

  /** An `await` starts. */
  waits(): void {
    this.#isAwaiting = true;
    this.leaves();
    noteWait(this.run);
  }

  yields(value: unknown): void {
    this.#add("yielded", value);
    this.leaves();
  }

  /** The function stops, and may go on later. */
  leaves(): void {
    this.isSuspended = true;
    this.#leave();
  }

  /** It goes on after an `await` or a `yield`. */
  back(value: unknown): void {
    this.resume();
    if (this.#isAwaiting && !this.call.outline.isCallsOnly) this.#add("awaited", value);
    this.#isAwaiting = false;
  }

  returns(value: unknown, id: number, ...values: unknown[]): void {
    const { call, rows, parent, callback } = this;
    rows.current = id;
    if (callback?.loop && (callback.loop.noteResult(value) || (value !== value && this.#took(Branch.odd))))
      this.#keepForNewType();
    const notes = this.#isQuiet && !call.isKept && !this.#operands.odd ? undefined : rows.notes();
    this.#finish(id, values);
    if (!this.#isQuiet || call.isKept)
      notes?.push((call.outcome = noteOf("returned", "", this.variables.preview(value))));
    if (parent && !callback?.loop && !parent.#isAway) parent.#operands.nestedResult = value;
    // An async generator waits for what it returns.
    this.#leave();
    if (!call.outline.isGuarded && !callback) this.ends();
  }

  #keepForNewType(): void {
    this.call.isKept = this.variables.hasNewType = true;
  }

  threw(error: unknown): void {
    const { rows } = this;
    if (rows.current < 0) rows.moveTo(this.#statements.length);
    this.call.outcome = this.#markThrow(`threw ${thrownText(error)}`);
    rows.moveTo(-1);
  }

  ends(): void {
    const { call, run, parent, rows, callback } = this;
    if (!call.isOpen) return;
    if (rows.current >= 0 && !call.outline.isCallsOnly) rows.notes().push(remark("closed here"));
    if (call.outcome?.kind === "remark") call.outcome = undefined;
    if (callback?.values && call.isKept) {
      call.parameters = this.variables
        .startCallback(callback.statement, callback.values, undefined)
        .filter(({ kind }) => kind === "parameter");
      rows.addHeading(call.parameters);
    }
    call.isOpen = false;
    (callback?.loop && parent ? parent.call : call).isCut ||= this.variables.isCut || call.isCut;
    this.#leave();
    this.variables.release();
    this.#operands.clear();
    if (callback) callback.values = undefined;
    if (parent) parent.call.count += call.count - (callback?.loop ? 1 : 0);
    callback?.loop?.end(call);
    if (!this.#isQuiet || (call.isKept && !run.root.isOpen)) noteEnd(this);
    if (parent && !callback?.loop) run.historyOf(call.site).noteEnd(call);
    this.parent = undefined;
  }

  /** A callback that this function made has been called. Gives the tracer for that call. */
  calls(id: number, ...values: unknown[]): Tracer | undefined {
    const { site, outline } = this.call;
    if (!isOn(site)) return undefined;
    const statement = this.#statements[id] as Statement;
    const head = statement.callback as Callback;
    const maker = this.callback?.maker ?? this;
    const call = new Call(callbackSite(maker.call.site, statement), outline);
    const above = this.#openMaker();
    const loop = above?.rows.callsOf(id, !head.hasBraces);
    const details = {
      head,
      statement,
      maker,
      creator: this,
      loop,
      values: loop?.isSparse ? values : undefined,
    };
    const tracer = above ? new Tracer(call, above.run, above, details) : nestedTracer(call, details);
    loop?.start(call);
    call.origin = () =>
      `made in ${maker.call.site.function ?? "the code"} at ${[site.file, statement.line].filter(Boolean).join(":")}`;
    if (!loop?.isSparse)
      call.parameters = tracer.variables.startCallback(statement, values, above?.variables);
    if (!head.hasBraces) tracer.rows.moveTo(id);
    else if (loop) tracer.rows.addHeading(call.parameters, id);
    tracer.resume();
    return tracer;
  }

  /** The nearest of this call and those that made it which is in the middle of a statement, and has not been printed. */
  #openMaker(): Tracer | undefined {
    const isWaitingUnseen = this.isSuspended && (this.run.isOverdue || !this.#isAwaiting);
    if (this.call.isOpen && this.rows.current >= 0 && !isWaitingUnseen && !this.#isQuiet) return this;
    return this.callback ? this.callback.creator.#openMaker() : undefined;
  }
}

/** One call of a callback. */
interface CallbackCall {
  head: Callback;
  statement: Statement;
  /** The tracer of the traced function that it is in, and that of the function right round it. */
  maker: Tracer;
  creator: Tracer;
  /** The list of this callback's calls, if they are shown under a row of the function that made it. */
  loop: Loop | undefined;
  /** Its arguments, while it is not known whether it will be shown. */
  values: unknown[] | undefined;
}

const callbackSites = new WeakMap<Statement, Site>();

function callbackSite(maker: Site, statement: Statement): Site {
  const { line, callback } = statement;
  if (!callbackSites.has(statement))
    callbackSites.set(statement, {
      ...maker,
      line: line || undefined,
      column: callback?.column || undefined,
      function: callback?.name,
      sourceLine: undefined,
    });
  return callbackSites.get(statement) as Site;
}

/** A tracer under the one that is running, or else the first of a new run. */
function nestedTracer(call: Call, callback?: CallbackCall): Tracer {
  const parent = active?.run.root.isOpen && active.call.isOpen ? active : undefined;
  return new Tracer(call, parent?.run ?? startRun(call), parent, callback);
}

export function startTrace(site: Site, values: unknown[], callee: Callable): object {
  const outline = site.outline as Outline;
  const call = new Call(site, outline);
  const tracer = nestedTracer(call);
  const caller = tracer.run.root === call && outline.isGuarded ? host.noteCaller(callee) : undefined;
  call.origin = caller && (() => caller()?.replace(/^/, "called at "));
  call.parameters = tracer.variables.start(values);
  if (outline.isCallsOnly) tracer.rows.moveTo(0);
  tracer.resume();
  return tracer;
}
