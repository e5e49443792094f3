import type { FunctionSite } from "../../syntax/sites/site.js";
import { TreeNode, type Tree } from "../output/frame.js";
import type { Test } from "../output/test.js";
import type { Preview } from "../trace/preview.js";

/** The calls of one test. With no tests, an outermost call and all that it led to. */
export class CallTree implements Tree {
  isPrinted = false;
  /** In the order in which they started. */
  readonly calls: CallNode[] = [];
  /** How many of those have an outcome still to come. */
  open = 0;
  /** Whether more calls may come when none is open. */
  defers = false;
  /** How many have had their values described. */
  described = 0;

  constructor(
    readonly test: Test | undefined,
    /** Called each time that its last open call ends. */
    readonly onIdle?: (tree: CallTree) => void,
  ) {}

  /** A timer that is left running holds on to one call, and so must not hold all the others. */
  release(): void {
    this.isPrinted = true;
    for (const call of this.calls.splice(0)) call.entries.length = 0;
  }
}

/** Stands for a large argument that the caller was given too. */
export const HANDED_ON = Symbol();
/** Stands for the result of a call that has none to show. */
export const NO_RESULT = Symbol();

let clock = 0;

/** Numbers the starts and the ends of calls, in all trees together. */
export const tick = (): number => ++clock;

export class CallNode extends TreeNode<CallNode, CallTree> {
  readonly startedAt = tick();
  endedAt = Infinity;
  /** One that is `paused` has yielded, and may never go on. */
  state: "running" | "waiting" | "paused" | "ended" = "running";
  values: Preview[] = [];
  /** What it came to, or the text of what it threw. */
  result: Preview = NO_RESULT;
  readonly isInHook: boolean;
  /** The outermost call that it is under, which may be itself. */
  readonly root: CallNode;

  constructor(
    readonly site: FunctionSite,
    tree: CallTree,
    readonly parent: CallNode | undefined,
  ) {
    super(tree, parent);
    this.root = parent?.root ?? this;
    this.isInHook = parent?.isInHook ?? tree.test?.isInHook() ?? false;
    parent?.entries.push(this);
    tree.calls.push(this);
  }
}
