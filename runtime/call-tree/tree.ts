import type { FunctionSite } from "../../syntax/sites/site.js";
import type { Owner } from "../output/owner.js";
import { ReadCounts } from "./values.js";
import { remark, type Call } from "../trace/call.js";

/** The outcome of a call whose function can have a probe only at its start. */
export const NOT_FOLLOWED = remark("(not followed: its calls stand beside it)");

/** A call that is a row of a tree. An error that a function has caught is one too. */
export interface TreeCall extends Call<FunctionSite> {
  /** The text of what it threw or caught. */
  error?: string;
  readonly children: TreeCall[];
  readonly parent: TreeCall | undefined;
  readonly root: TreeCall;
}

/** One way that a branch of a function can go. */
export interface Way {
  readonly site: FunctionSite;
  /** An index of the site's `branches`. */
  readonly branch: number;
  readonly isTrue: boolean;
}

/** How many calls of one function have been recorded, and how many only counted. */
export class CallCount {
  recorded = 0;
  counted = 0;
  /** When the latest outermost call that it ran under started. */
  root = 0;
}

/** The calls of one test or request. With neither, an outermost call and all that it led to. */
export class CallTree {
  isReleased = false;
  /** In the order in which they started. */
  readonly calls: TreeCall[] = [];
  /** The ways that its branches have gone, each with the last call in which it did. */
  readonly ways = new Map<Way, TreeCall>();
  /** How many of its calls have an outcome still to come. */
  open = 0;
  /** Whether more calls may come when none is open, as from a timer. */
  defers = false;
  /** How many of its calls have had their values described. */
  described = 0;
  readonly reads = new ReadCounts();

  constructor(
    readonly owner: Owner | undefined,
    readonly counts = new Map<FunctionSite, CallCount>(),
  ) {}

  add(call: TreeCall): void {
    call.parent?.children.push(call);
    this.calls.push(call);
  }

  /** One of its calls has ended, or has yielded for the last time. */
  noteEnd?(call: TreeCall): void;

  /** A timer that is left running holds on to one call, and so must not hold all the others. */
  release(): void {
    this.isReleased = true;
    this.ways.clear();
    for (const call of this.calls.splice(0)) call.children.length = 0;
  }
}
