import type { Reply } from "../../protocol/recording.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import type { Owner } from "../output/owner.js";
import { tick, type CallState } from "../kept/notes.js";
import type { Steps } from "../kept/steps.js";
import type { Kept } from "../kept/copy.js";
import type { Assertion } from "./compared.js";
import type { Counter } from "./counter.js";
import { forget, hold, shrinkAll } from "./memory.js";
import type { Thrown } from "./thrown.js";

/** About how many bytes a call takes, without its values. */
const CALL_BYTES = 400;
/** Of a test's passing assertions, the first and the last so many are remembered. */
const MOST_ASSERTIONS = 200;

/** A row of a tree: a call, an error that a function has caught, an `await`, or a query. */
export class TreeCall {
  startedAt = tick();
  endedAt = Infinity;
  state: CallState = "running";
  values: Kept[] | undefined = undefined;
  handedOn = 0;
  result: Kept = ABSENT;
  reply: Reply | undefined = undefined;
  error: Thrown | undefined = undefined;
  milliseconds: number | undefined = undefined;
  steps: Steps | undefined = undefined;
  dropped = 0;
  bytes = CALL_BYTES;
  readonly depth: number;
  /** Whether a `beforeEach` or its like made it. */
  isInHook: boolean;

  constructor(
    readonly site: FunctionSite,
    public parent: TreeCall | undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.isInHook = parent?.isInHook ?? false;
  }

  get root(): TreeCall {
    let root = this as TreeCall;
    while (root.parent) root = root.parent;
    return root;
  }

  end(): void {
    this.state = "ended";
    this.endedAt = tick();
  }

  /** Lets go of all that it holds. A timer that the call has left behind still holds the call itself. */
  release(): void {
    this.parent = this.values = this.error = this.steps = undefined;
    this.result = ABSENT;
  }
}

/** The calls of one test or request. With neither, an outermost call and all that it led to. */
export class CallTree {
  isReleased = false;
  calls: TreeCall[] = [];
  /** How many calls have been recorded, and how many outermost ones let go, with those under them. */
  recorded = 0;
  dropped = 0;
  bytes = 0;
  /** How many of its calls have an outcome still to come. */
  open = 0;
  /** Whether more calls may come when none is open, as from a timer. */
  defers = false;
  /** Counts the times that each function has been allowed a few more calls. */
  renewals = 0;
  /** Whether its calls are hardly ever printed, as those of a file that loads are. */
  isRarelyShown = false;
  isTimed = false;
  queries = 0;
  /** The last error to leave the body of a test. A runner may give us only a copy of it. */
  escaped: Thrown | undefined = undefined;
  /** The `expect` that is running, or that has failed. */
  assertion: Assertion | undefined = undefined;
  /** Gives the error that the runner has noted for a soft assertion, which does not throw. */
  softError: (() => unknown) | undefined = undefined;
  readonly assertions: [start: number, end: number][] = [];
  /** The rows of the awaits that have not come back. Each joins `calls` then, if it has something to say. */
  waits: Set<TreeCall> | undefined = undefined;
  /** For each object that a call has returned, the `startedAt` of the first such call. */
  makers: WeakMap<object, number> | undefined = undefined;

  constructor(
    readonly owner: Owner | undefined,
    readonly counters = new Map<FunctionSite, Counter>(),
  ) {}

  add(call: TreeCall): void {
    if (this.isReleased) return;
    this.calls.push(call);
    this.recorded++;
    this.grow(call, 0, call.bytes);
  }

  /** One of its calls has kept more values. */
  grow(call: TreeCall, bytes: number, total = bytes): void {
    call.bytes += bytes;
    if (!this.isReleased && hold(this, total)) shrinkAll();
  }

  noteAssertion(start: number): void {
    if (this.assertions.push([start, tick()]) > MOST_ASSERTIONS * 3)
      this.assertions.splice(MOST_ASSERTIONS, MOST_ASSERTIONS);
  }

  /** One of its calls has ended, or has yielded for the last time. */
  noteEnd?(call: TreeCall): void;

  release(): void {
    this.isReleased = true;
    this.makers = this.waits = this.escaped = this.assertion = this.softError = undefined;
    forget(this);
    for (const call of this.calls.splice(0)) call.release();
  }
}
