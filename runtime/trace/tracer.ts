import type { Statement } from "../../syntax/sites/site.js";
import type { Output } from "../output/output.js";
import { Call, foldCall, KEPT, Loop, Row, type Event, type Note, type Turn } from "./events.js";
import { host } from "../host/index.js";
import { thrownText } from "../inspect/core/hooks.js";
import { Variables, type Spent } from "./variables.js";

/** What the calls under one outermost call share. */
export interface Run {
  root: Call;
  /** For a function, the ways that its branches have gone, how often it was called, and its latest calls. */
  seenOf(outline: unknown): Seen;
  spent: Spent;
  startedAt: number;
  /** Called when it has run for a second, and with each call that ends and has nobody to print it. */
  onSlow(): void;
  onEnd(call: Call): void;
  onWait(): void;
}

export interface Seen {
  ways: Set<number>;
  /** The same, counting the outermost calls that came just before. */
  waysOfBurst: Set<number>;
  calls: number;
  latest: Call[];
}

export const SLOW = 1000;
/** A recursion of no more calls than this is shown whole. */
const FEW_CALLS = 12;
const WAYS = 64;
/** Other numbers are those of an `if`, and of each `?:`. */
const [THREW, NEW_TYPE] = [WAYS - 1, WAYS - 2];
const TURNS_BETWEEN_LOOKS = 255;

/** The tracer whose function is running now. */
export let active: Tracer | undefined;

/** Records one call. Instrumented code calls its methods, which are named for what the function does. */
export class Tracer {
  isSuspended = false;
  readonly #variables: Variables;
  readonly #statements: Statement[];
  readonly #seen: Seen;
  readonly #loops: Loop[] = [];
  #events: Event[];
  /** The statement that has started and not ended, and its row once that has something in it. */
  #current = -1;
  #row: Row | undefined;
  /** Who was running before this function started, or went on after a wait. */
  #previous: Tracer | undefined;
  #isAway = true;
  #isAwaiting = false;
  #hasEnded = false;

  constructor(
    readonly call: Call,
    values: unknown[],
    readonly run: Run,
    private readonly parent: Tracer | undefined,
    private readonly output: Output,
  ) {
    const { outline } = call;
    this.#statements = outline.statements;
    this.#events = call.events;
    this.#variables = new Variables(outline, values, output, run.spent);
    call.parameters = this.#variables.parameters;
    this.#seen = run.seenOf(outline);
    call.isKept = ++this.#seen.calls <= KEPT && parent !== undefined;
    if (parent) (call.home = parent.#notes()).push(call);
    this.#resume();
  }

  /** Brings what is shown of an unfinished call up to date. */
  showPlace(): void {
    const { call } = this;
    call.isCut = this.#variables.isCut;
    call.isTired = call === this.run.root && this.run.spent.isTired;
    if (call.state !== "running") return;
    const line = this.#statements[this.#current]?.line;
    if (line) this.#notes();
    call.outcome = `still ${this.#isAway ? "waiting" : "running"}${line ? ` at line ${line}` : ""}`;
  }

  #resume(): void {
    if (!this.#isAway) return;
    this.#isAway = this.isSuspended = false;
    this.#previous = active;
    if (this.call.outline.isParent) setActive(this);
  }

  #leave(): void {
    if (this.#isAway) return;
    this.#isAway = true;
    setActive(this.#previous);
    this.#previous = undefined;
  }

  #notes(turn = 0): Note[] {
    if (!this.#row) this.#events.push((this.#row = new Row(this.#current, turn)));
    return this.#row.notes;
  }

  #finish(id: number, values: unknown[]): void {
    const statement = this.#statements[id] as Statement;
    const variables = this.#variables;
    this.#current = id;
    try {
      variables.note(statement, values, this.#notes());
    } catch {
      // The program is at the very end of its stack.
    }
    if (variables.hasNewType) this.#took(NEW_TYPE);
    variables.hasNewType = false;
    this.#row = undefined;
    this.#current = -1;
    if (statement.reaches) this.#lookAtClock();
  }

  #lookAtClock(): void {
    if (host.now() - this.run.startedAt > SLOW) this.run.onSlow();
  }

  /** A way that has not been gone before keeps this call, and each turn that led to it. */
  #took(way: number): void {
    const key = this.#current * WAYS + way;
    const { ways, waysOfBurst } = this.#seen;
    if (ways.has(key)) return;
    ways.add(key);
    if (this.parent) this.call.isKept = true;
    if (!waysOfBurst.has(key)) this.run.root.isKept = true;
    waysOfBurst.add(key);
    for (let tracer = this as Tracer | undefined; tracer; tracer = tracer.parent)
      for (const { latest } of tracer.#loops) (latest.at(-1) as Turn).isNew = true;
  }

  #say(mark: string, value: unknown): void {
    try {
      this.#notes().push(this.output.paint("keyword", mark) + this.run.spent.abbreviate(value, this.output));
    } catch {
      // As above.
    }
  }

  /** Closes the loops that a statement is not inside. */
  #leaveLoops(id: number, keepsOwn: boolean): void {
    const loops = this.#loops;
    for (
      let loop;
      (loop = loops[loops.length - 1]) && (id < loop.statement + (keepsOwn ? 0 : 1) || id > loop.last);
    ) {
      loops.pop();
      this.#events = loops.at(-1)?.latest.at(-1)?.events ?? this.call.events;
    }
  }

  #markThrow(text: string): void {
    if (this.#current < 0) return;
    this.#notes().push(this.output.paint("error", text));
    this.#took(THREW);
  }

  at(id: number): void {
    this.#resume();
    this.#leaveLoops(id, false);
    this.#current = id;
    this.#row = undefined;
  }

  did(id: number, ...values: unknown[]): void {
    this.#finish(id, values);
  }

  /** The test of a `?:`. */
  way(value: unknown, place: number): void {
    this.#notes().push(this.output.paint("keyword", `? ${Boolean(value)}`));
    this.#took(Math.min(place * 2, NEW_TYPE - 2) + (value ? 1 : 0));
  }

  tests(value: unknown, id: number, ...values: unknown[]): void {
    this.#current = id;
    this.#notes().push(this.output.paint("keyword", value ? "true" : "false"));
    this.#took(value ? 1 : 0);
    this.#finish(id, values);
  }

  picks(value: unknown, id: number, ...values: unknown[]): void {
    this.#say("", value);
    this.#finish(id, values);
  }

  /** A `case`, or a `finally`. */
  enters(id: number): void {
    this.#markThrow("threw");
    this.at(id);
    this.#took(0);
    this.#finish(id, []);
  }

  catches(id: number, ...values: unknown[]): void {
    this.#markThrow("threw");
    this.at(id);
    this.call.outcome = "";
    this.#finish(id, values);
  }

  turns(id: number, ...values: unknown[]): void {
    this.#resume();
    this.#leaveLoops(id, true);
    let loop = this.#loops[this.#loops.length - 1];
    if (loop?.statement !== id) {
      this.#loops.push((loop = new Loop(id, this.#statements[id]?.last ?? id)));
      this.#events.push(loop);
    }
    this.#events = loop.startTurn().events;
    this.#current = id;
    this.#row = undefined;
    this.#notes(loop.count);
    this.#finish(id, values);
    if ((loop.count & TURNS_BETWEEN_LOOKS) === 0) this.#lookAtClock();
  }

  /** After a loop, its head gets a row only if it never turned or its last test changed something. */
  exits(loop: number, id: number, ...values: unknown[]): void {
    const hasTurned = this.#loops.some(({ statement }) => statement === loop);
    this.at(id);
    const notes = this.#notes();
    if (!hasTurned) notes.push(this.output.paint("note", "no turns"));
    this.#finish(id, values);
    if (notes.length === 0) this.#events.pop();
  }

  waits(): void {
    this.#isAwaiting = true;
    this.leaves();
    this.run.onWait();
  }

  yields(value: unknown): void {
    this.#say("yield ", value);
    this.leaves();
  }

  /** It stops, and may go on later. */
  leaves(): void {
    this.isSuspended = true;
    this.#leave();
  }

  back(value: unknown): void {
    this.#resume();
    if (this.#isAwaiting) this.#say("awaited ", value);
    this.#isAwaiting = false;
  }

  returns(value: unknown, id: number, ...values: unknown[]): void {
    this.#current = id;
    const notes = this.#notes();
    this.#finish(id, values);
    try {
      notes.push((this.call.outcome = `→ ${this.run.spent.abbreviate(value, this.output)}`));
    } catch {
      // As above.
    }
    // An async generator waits for what it returns.
    this.#leave();
    if (!this.call.outline.isGuarded) this.ends();
  }

  threw(error: unknown): void {
    const text = `threw ${thrownText(error)}`;
    this.#current = this.#current < 0 ? this.#statements.length : this.#current;
    this.#markThrow(text);
    this.call.outcome = this.output.paint("error", text);
    this.call.state = "threw";
    this.#current = -1;
  }

  ends(): void {
    const { call, run, parent } = this;
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    if (this.#current >= 0) this.#notes().push(this.output.paint("note", "closed here"));
    if (call.state === "running") call.state = "ended";
    if (call.outcome.startsWith("still")) call.outcome = "";
    this.showPlace();
    this.#leave();
    if (parent) parent.call.count += call.count;
    run.onEnd(call);
    const { latest, calls } = this.#seen;
    if (parent && !call.isKept) latest.push(call);
    while (calls > FEW_CALLS && latest.length > KEPT) foldCall(latest.shift() as Call);
  }
}

function setActive(tracer: Tracer | undefined): void {
  active = tracer;
}
