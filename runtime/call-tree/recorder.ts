import type { FunctionSite } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import { host } from "../host/index.js";
import { hasReadableSlots, isObject } from "../inspect/core/reflect.js";
import { currentContext, enterContext, type Context } from "../output/context.js";
import { reportOwnError, safely } from "../output/print.js";
import { Call, noteOf, remark, tick, type CallState } from "../trace/call.js";
import type { Preview } from "../trace/preview.js";
import { NOT_FOLLOWED, type CallTree, type TreeCall, type Way } from "./tree.js";
import { errorText, isHandedOn, keep, thenableOf, wantsData, type ReadCounts } from "./values.js";

// Generated code calls the methods of a recorder from `waits` on, so they keep their names in every release.

const NONE: never[] = [];
/** A call with more rows under it than this gets no more for the errors that it catches. */
const MOST_CAUGHT = 10_000;

/** A function's site, with the two ways of each of its branches. */
export interface Branching {
  readonly site: FunctionSite;
  readonly ways: Way[];
}

export const listeners: {
  /** Hears that control is about to pass to other code. It is given the call that was running until now, if any. */
  onSwitch?: (running: TreeCall | undefined) => void;
  /** A suspended caller and its callee's name: in `yield* rows()`, `rows` starts after its caller is marked suspended. */
  awaited?: [caller: CallRecorder, callee: string];
} = {};

/** Records one call: its arguments, when it is running, which branches it takes, and what it comes to. */
export class CallRecorder extends Call<FunctionSite> implements TreeCall {
  declare readonly children: TreeCall[];
  declare readonly parent: CallRecorder | undefined;
  declare readonly root: TreeCall;
  error: string | undefined = undefined;
  isDescribed = false;
  /** Whether it should get steps, if its function has been changed. */
  wantsSteps = false;
  readonly #context: Context;
  /** The context to go back to when it stops running. */
  #outer: Context;
  /** Its arguments and how they looked, until it ends. */
  #arguments: unknown[] = NONE;
  #previews: Preview[] = NONE;

  /** `owner` is what the work that it starts belongs to. */
  constructor(
    private readonly branching: Branching,
    readonly tree: CallTree,
    parent: CallRecorder | undefined,
    outer: Context,
    owner: object | undefined,
  ) {
    super(branching.site, parent);
    this.#outer = outer;
    this.#context = { owner, span: outer.span, call: this, tree: outer.tree };
    tree.defers ||= branching.site.defers === true;
  }

  get #reads(): ReadCounts | undefined {
    return this.isDescribed ? this.tree.reads : undefined;
  }

  start(given: unknown[]): this {
    const { parent, site, isDescribed } = this;
    this.#arguments = given;
    this.#previews = given.map((value) => keep(value, site, this.#reads));
    this.parameters = this.#previews.map((preview, index) => {
      const name = site.parameters[index] ?? "";
      const above =
        isDescribed && name && isObject(given[index]) ? (parent?.site.parameters.indexOf(name) ?? -1) : -1;
      const isSame =
        parent &&
        above >= 0 &&
        parent.#arguments[above] === given[index] &&
        isHandedOn(preview, parent.#previews[above]);
      return noteOf("parameter", name, isSame && !wantsData() ? ABSENT : preview);
    });
    if (isDescribed) this.tree.described++;
    if (!this.tree.isReleased) this.tree.add(this);
    this.tree.open++;
    enterContext(this.#context);
    return this;
  }

  #leave(state: CallState, callee?: string): void {
    if (this.state === "running") {
      listeners.onSwitch?.(this);
      enterContext(this.#outer);
    }
    if (this.state === "paused") this.tree.open++;
    if (state === "paused") this.tree.open--;
    this.state = state;
    listeners.awaited = callee ? [this, callee] : undefined;
  }

  /** An `await` starts. */
  waits(callee?: string): void {
    this.#leave("waiting", callee);
  }

  yields(callee?: string): void {
    this.tree.defers = true;
    this.#leave("paused", callee);
    this.tree.noteEnd?.(this);
  }

  /** The call resumes after an `await` or a `yield`. */
  back(): void {
    if (this.state === "paused") this.tree.open++;
    if (this.state !== "running") {
      this.#outer = currentContext();
      listeners.onSwitch?.(this.#outer.call as TreeCall | undefined);
    }
    this.state = "running";
    enterContext(this.#context);
  }

  /** The condition of a branch has been evaluated. `of` is given for a callback that has no row of its own. */
  took(value: unknown, branch: number, of = this.branching): void {
    if (!this.tree.isReleased) this.tree.ways.set(of.ways[branch * 2 + (value ? 1 : 0)] as Way, this);
  }

  /** A `catch` block starts. The error becomes a row. */
  caught(error: unknown, branch: number, of = this.branching): void {
    try {
      this.took(true, branch, of);
      if (this.tree.isReleased || this.children.length > MOST_CAUGHT) return;
      const { file, probe, branches } = of.site;
      const site = {
        file,
        probe,
        line: branches?.[branch]?.[0],
        function: "catch",
        parameters: [],
        isCatch: true,
      };
      const row = new Call<FunctionSite>(site, this) as TreeCall;
      row.error = errorText(error) ?? "an error";
      row.outcome = remark(`caught ${row.error}`);
      row.state = "ended";
      row.endedAt = tick();
      this.tree.add(row);
    } catch (own) {
      reportOwnError(own);
    }
  }

  #noteThrow(text: string | undefined): void {
    this.error = text;
    this.outcome = noteOf("threw", `threw ${text ?? "an error"}`, ABSENT);
  }

  threw(error: unknown): void {
    try {
      const text = errorText(error);
      this.#noteThrow(text);
      // At the end of the stack, a call has no room to describe its error, or even to say that it has ended.
      const isLost = (call: TreeCall | undefined): call is CallRecorder =>
        call !== undefined && (call.state === "running" || (call.hasThrown && call.error === undefined));
      for (let call = this.children.at(-1); text !== undefined && isLost(call); call = call.children.at(-1)) {
        call.#noteThrow(text);
        if (call.state === "running") call.#settle(undefined);
      }
    } catch (own) {
      reportOwnError(own);
    }
  }

  ends(value?: unknown): void {
    try {
      this.#leave("waiting");
      this.#arguments = this.#previews = NONE;
      this.#outer = this.#context;
      if (this.hasThrown || !isObject(value) || !this.#watch(value)) this.#settle(value);
    } catch (own) {
      reportOwnError(own);
    }
  }

  /** Says whether the value is a promise whose result will be recorded. */
  #watch(value: object): boolean {
    return (
      (this.isDescribed || this.site.isAsync === true) &&
      host.kindOf(value) === "Promise" &&
      hasReadableSlots(value) &&
      host.watchPromise(value as Promise<unknown>, (rejected, outcome) => {
        if (rejected) this.threw(outcome);
        safely(() => this.#settle(outcome));
      })
    );
  }

  #settle(value: unknown): void {
    const { tree, site } = this;
    if (site.isOpaque) this.outcome = NOT_FOLLOWED;
    else if (!this.hasThrown && site.returns && (!tree.isReleased || this.depth === 0))
      this.outcome = noteOf(
        "returned",
        "",
        (site.isAsync && thenableOf(value)) || keep(value, site, this.#reads),
      );
    this.state = "ended";
    this.endedAt = tick();
    tree.open--;
    tree.noteEnd?.(this);
  }
}

/** Stands in for the recorder of a callback that runs while the function round it does. Its branches are that call's. */
export class InlineRecorder {
  constructor(
    private readonly host: CallRecorder,
    private readonly branching: Branching,
  ) {}

  waits(): void {}
  yields(): void {}
  back(): void {}
  threw(): void {}
  ends(): void {}

  took(value: unknown, branch: number): void {
    this.host.took(value, branch, this.branching);
  }

  caught(error: unknown, branch: number): void {
    this.host.caught(error, branch, this.branching);
  }
}
