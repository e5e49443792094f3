import { host } from "../host/index.js";
import { hasReadableSlots, isObject } from "../inspect/core/reflect.js";
import { currentContext, enterContext, type Context } from "../output/context.js";
import { reportOwnError, safely } from "../output/print.js";
import { tick, type CallState } from "../kept/notes.js";
import { AFTER_CALL, AT_ASSERTION, renew } from "./budget.js";
import { Copier } from "../kept/copy.js";
import { addCatchRow, cannotIterate, type Counter } from "./counter.js";
import { thrownOf } from "./thrown.js";
import { TreeCall, type CallTree } from "./tree.js";
import { inContext, isLazy, Wait } from "./waits.js";

// The methods from `starts` on are called by instrumented code.

const NONE: never[] = [];
/** A call gets at most so many rows for the errors that it catches, and for its awaits. */
const MOST_OWN_ROWS = 2000;

export const listeners: {
  /** Hears that control is about to pass to other code. It is given the call that was running until now, if any. */
  onSwitch?: (running: TreeCall | undefined) => void;
  /** Hears that a function is about to run for the first time, so that its file's imports have loaded. */
  onFirstCall?: () => void;
  /** A suspended caller and its callee's name: in `yield* rows()`, `rows` starts after its caller is marked suspended. */
  awaited?: [caller: CallRecorder, callee: string];
} = {};

/** The program may have wrapped a built-in that a recorder uses. A call of that wrapper from a recorder is not recorded. */
export const recorders = { areBusy: false };

export const isNamed = ({ function: name }: TreeCall["site"], callee: string | undefined): boolean =>
  name === callee || name.endsWith(`.${callee}`);

/** Records one call: its arguments, when it is running, what it waits for, which branches it takes, and what it comes to. */
export class CallRecorder extends TreeCall {
  isDetailed = false;
  /** The call that was running when it started, which may be the body of a test. */
  #caller: CallRecorder | undefined;
  #lastChild: CallRecorder | undefined = undefined;
  readonly #context: { -readonly [Field in keyof Context]: Context[Field] };
  /** The context to go back to when it stops running. */
  #outer: Context;
  #arguments: unknown[] = NONE;
  #wait: Wait | undefined = undefined;
  /** A wait that has thrown, until the error reaches a probe. */
  #rejected: Wait | undefined = undefined;
  /** What the latest of its calls to settle has given or thrown. */
  #handed: unknown = undefined;
  #isLazy = false;
  #hasGivenLazy = false;
  #hasThrown = false;
  #ownRows = 0;
  #since = 0;
  #assertedFrom = 0;

  /** `owner` is what the work that it starts belongs to. */
  constructor(
    readonly counter: Counter,
    readonly tree: CallTree,
    caller: CallRecorder | undefined,
    outer: Context,
    owner: object | undefined,
  ) {
    super(counter.site, caller?.row);
    this.#caller = caller;
    this.#outer = outer;
    this.#context = { owner, span: outer.span, call: this, tree: outer.tree, wait: undefined };
    tree.defers ||= counter.site.defers === true;
  }

  /** The row that its calls go under. */
  get row(): TreeCall | undefined {
    return this.site.isTestBody ? this.parent : this;
  }

  /** A function counts as suspended while the subject of its `for await` is evaluated. This gives its context for that time. */
  static contextOfWork(): Context {
    const [context, [looping] = []] = [currentContext(), listeners.awaited];
    if (looping?.state !== "waiting" || looping.#outer !== context) return context;
    return looping.#wait?.context ?? looping.#context;
  }

  start(given: unknown[]): this {
    const { site, tree } = this;
    const caller = this.#caller;
    if (caller?.state === "running") caller.#lastChild = this;
    if (!site.isTestBody && !tree.isReleased) {
      const copier = new Copier(site, this.isDetailed ? "full" : "brief");
      this.#arguments = given;
      // What a closure has captured is worth a copy only where its row is likely to be shown.
      const kept = site.captured && !this.isDetailed ? given.slice(0, -site.captured) : given;
      this.values = kept.map((value) => copier.keep(value));
      for (let index = 0; caller && index < given.length; index++) {
        const above = isObject(given[index])
          ? caller.site.parameters.indexOf(site.parameters[index] || " ")
          : -1;
        if (above >= 0 && caller.#arguments[above] === given[index]) this.handedOn |= 1 << index;
      }
      this.bytes += copier.bytes;
      if (tree.isTimed) this.#since = host.now();
      tree.add(this);
    }
    tree.open++;
    enterContext(this.#context);
    return this;
  }

  override release(): void {
    super.release();
    this.#caller = this.#lastChild = undefined;
  }

  #leave(state: CallState, callee?: string): void {
    if (this.state === "running") {
      listeners.onSwitch?.(this.row);
      enterContext(this.#outer);
    }
    if (this.state === "paused") this.tree.open++;
    if (state === "paused") this.tree.open--;
    this.state = state;
    listeners.awaited = callee === undefined ? undefined : [this, callee];
  }

  #resume(): void {
    if (this.state === "paused") this.tree.open++;
    if (this.state !== "running") {
      listeners.awaited = undefined;
      this.#outer = currentContext();
      listeners.onSwitch?.((this.#outer.call as CallRecorder | undefined)?.row);
    }
    this.state = "running";
    enterContext(this.#wait?.context ?? this.#context);
  }

  /** An error has reached this call. Its wait may have thrown it, or a call that had no room on the stack to say so. */
  #receive(error: unknown): void {
    const wait = this.#rejected ?? (this.state === "waiting" ? this.#wait : undefined);
    this.#wait = this.#rejected = undefined;
    wait?.reject(error, this.#handed === error);
    const record = this.#lastChild && thrownOf(error, this.tree);
    for (let call = this.#lastChild; record && call; call = call.#lastChild) {
      if (call.state !== "running" && (!call.#hasThrown || call.error)) break;
      call.error = record;
      call.#hasThrown = true;
      if (call.state === "running") call.#settle(undefined);
    }
  }

  /** An expression that the function will wait for is about to be evaluated. `index` is -1 if it gets no row. */
  starts(index: number): void {
    this.#lastChild = undefined;
    this.#wait = new Wait(this.site.waits?.[index], this.tree, this.#wait, this.#context);
    if (this.state === "running") enterContext(this.#wait.context);
  }

  /** An argument of the call that it will wait for has been evaluated. */
  passes(value: unknown): void {
    try {
      recorders.areBusy = true;
      if (this.isDetailed && this.#ownRows < MOST_OWN_ROWS) this.#wait?.pass(value, this.site);
    } catch (error) {
      reportOwnError(error);
    } finally {
      recorders.areBusy = false;
    }
  }

  /** An `await` starts. Gives what to wait for. */
  awaits(value: unknown): unknown {
    const wait = this.#wait;
    try {
      const isOwnCall = this.#lastChild && isNamed(this.#lastChild.site, wait?.site?.[2]);
      const lazy = isObject(value) && isLazy(value);
      if ((lazy || !isOwnCall) && this.#ownRows++ < MOST_OWN_ROWS) wait?.start(value, this.site, this.row);
      return lazy && wait ? inContext(value, wait.context) : value;
    } catch (error) {
      reportOwnError(error);
      return value;
    } finally {
      this.#leave("waiting");
    }
  }

  /** An async function is about to return a value that may be lazy. Gives what to return. */
  gives(value: unknown): unknown {
    const wait = this.#wait;
    this.#wait = undefined;
    this.#resume();
    if (!wait || !isObject(value) || !isLazy(value)) return value;
    this.#hasGivenLazy = true;
    return inContext(
      value,
      wait.context,
      (isRejected, outcome) => this.#isLazy && this.#settleLater(isRejected, outcome),
    );
  }

  /** The call goes on after an `await` or a `yield`, which has given a value. */
  resumes(value: unknown): void {
    try {
      const wait = this.state === "waiting" ? this.#wait : undefined;
      if (wait) this.#wait = wait.outer;
      this.#resume();
      wait?.resolve(
        value,
        value !== undefined && Object.is(value, this.#handed),
        this.site.isTestBody === true,
      );
      this.#handed = undefined;
    } catch (error) {
      reportOwnError(error);
    }
  }

  cannotIterate(value: unknown): boolean {
    return cannotIterate(value);
  }

  /** The call is suspended where no probe can go round the expression, as by `for await`. */
  waits(callee?: string): void {
    this.#leave("waiting", callee);
  }

  yields(callee?: string): void {
    this.tree.defers = true;
    this.#leave("paused", callee);
    this.tree.noteEnd?.(this);
  }

  /** The call is running, whether or not it was: after such a wait, and as a `catch` or a `finally` starts. */
  back(): void {
    if (this.state === "waiting") this.#rejected ??= this.#wait;
    this.#wait = undefined;
    this.#resume();
  }

  /** The condition of a branch has been evaluated. */
  took(value: unknown, branch: number): void {
    this.counter.took(value, branch, this);
  }

  asserts(): void {
    this.#assertedFrom = tick();
    this.counter.asserts();
    renew(this.tree, AT_ASSERTION);
  }

  expects(subject: unknown, matcher: string, source: string): void {
    this.counter.expects(subject, matcher, source);
  }

  wants(value: unknown): void {
    this.counter.wants(value);
  }

  /** An assertion has ended without a throw. */
  asserted(): void {
    this.tree.noteAssertion(this.#assertedFrom || tick());
    this.#assertedFrom = 0;
    this.counter.asserted();
  }

  /** A call that may be of a mock has ended. `root` is the variable that its callee starts from. */
  called(root: unknown, index: number): void {
    this.counter.called(root, index, this);
  }

  /** A `catch` block starts. The error becomes a row. */
  caught(error: unknown, branch: number): void {
    try {
      this.took(true, branch);
      this.#receive(error);
      if (this.#ownRows++ < MOST_OWN_ROWS) addCatchRow(this.tree, this.site, branch, error, this.row);
    } catch (failure) {
      reportOwnError(failure);
    }
  }

  threw(error: unknown): void {
    try {
      this.#hasThrown = true;
      this.error = thrownOf(error, this.tree);
      if (this.site.isTestBody && this.error) this.tree.escaped = this.error;
      if (this.#caller) this.#caller.#handed = error;
      this.#receive(error);
    } catch (failure) {
      reportOwnError(failure);
    }
  }

  ends(value?: unknown): void {
    try {
      recorders.areBusy = true;
      this.#leave("waiting");
      this.#arguments = NONE;
      this.#outer = this.#context;
      this.#handed = this.#wait = this.#rejected = undefined;
      if (this.#hasThrown || !isObject(value) || !this.#follow(value)) this.#settle(value);
    } catch (error) {
      reportOwnError(error);
    } finally {
      recorders.areBusy = false;
    }
  }

  #settleLater(isRejected: boolean, outcome: unknown): void {
    if (this.state === "ended") return;
    if (isRejected) this.threw(outcome);
    safely(() => this.#settle(outcome));
  }

  /** Says whether the value is a promise, or a lazy value that `gives` has seen, whose result will be recorded. */
  #follow(value: object): boolean {
    if (this.site.isAsync && isLazy(value)) return (this.#isLazy = this.#hasGivenLazy);
    return (
      (this.isDetailed || this.site.isAsync === true) &&
      host.kindOf(value) === "Promise" &&
      hasReadableSlots(value) &&
      !isLazy(value) &&
      host.watchPromise(value as Promise<unknown>, (isRejected, outcome) =>
        this.#settleLater(isRejected, outcome),
      )
    );
  }

  #settle(value: unknown): void {
    const { tree, site } = this;
    const caller = this.#caller;
    const hasResult = !this.#hasThrown && site.returns && !site.isOpaque && !site.isTestBody;
    if (hasResult && (!tree.isReleased || (this.depth === 0 && !tree.owner))) {
      const copier = new Copier(site, this.isDetailed ? "full" : "brief");
      this.result = copier.keep(value);
      if (isObject(value) && tree.owner && !(tree.makers ??= new WeakMap()).has(value))
        tree.makers.set(value, this.startedAt);
      if (copier.bytes > 0) tree.grow(this, copier.bytes);
    }
    if (hasResult && caller?.state === "waiting") caller.#handed = value;
    if (this.#since) this.milliseconds = host.now() - this.#since;
    this.end();
    tree.open--;
    if (this.depth === 0) renew(tree, AFTER_CALL);
    tree.noteEnd?.(this);
  }
}
