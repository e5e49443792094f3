import type { Site } from "../../syntax/sites/site.js";
import type { Timer } from "../host/timer.js";
import type { Test } from "../output/test.js";
import { SeenBranches, type Branch } from "./branches.js";
import { foldCall, KEPT, type Call } from "./events.js";
import { TraceBudget } from "./watcher.js";

/** A recursion of no more calls than this is shown whole. */
const FEW_CALLS = 12;

/** A call that has not ended. */
export interface OpenCall {
  readonly call: Call;
  readonly run: Run;
  readonly isSuspended: boolean;
  /** Brings what is shown of it up to date. */
  showPlace(): void;
  threw(error: unknown): void;
  ends(): void;
}

/** Outermost calls of one function that follow each other closely. They fold as the turns of a loop do. */
export class Burst {
  /** For each function that they have called, the ways that its branches have gone. */
  readonly branches = new Map<Site, SeenBranches>();
  readonly budget = new TraceBudget();
  calls = 0;
  /** The latest calls, which are held back, and how many before those were only counted. */
  readonly held: Call[] = [];
  folded = 0;
  /** How many of its calls have taken long. */
  overdue = 0;
  hasTimer = false;
  /** When one of its calls last started or ended. */
  activeAt = 0;

  constructor(readonly test: Test | undefined) {}
}

/** What is known of one function in one run. */
export class FunctionHistory {
  readonly #branches = new SeenBranches();
  readonly #latest: Call[] = [];
  #calls = 0;

  constructor(
    private readonly run: Run,
    private readonly branchesOfBurst: SeenBranches,
  ) {}

  /** Says whether the branch is new in this run. If it is new in the burst too, the run is printed. */
  noteBranch(statement: number, branch: Branch): boolean {
    if (!this.#branches.add(statement, branch)) return false;
    if (this.branchesOfBurst.add(statement, branch)) this.run.root.isKept = true;
    return true;
  }

  /** Says whether the call is one of the first. */
  noteStart(): boolean {
    return ++this.#calls <= KEPT;
  }

  noteEnd(nested: Call): void {
    if (!nested.isKept) this.#latest.push(nested);
    while (this.#calls > FEW_CALLS && this.#latest.length > KEPT) foldCall(this.#latest.shift() as Call);
  }
}

/** An outermost traced call, with all the traced calls under it. It makes one record. */
export class Run {
  readonly open = new Set<OpenCall>();
  readonly #functions = new Map<Site, FunctionHistory>();
  /** Whether it has been printed before its end, for taking long. */
  isOverdue = false;
  timer: Timer | undefined;

  constructor(
    readonly root: Call,
    readonly burst: Burst,
    readonly startedAt: number,
  ) {}

  historyOf(site: Site): FunctionHistory {
    let history = this.#functions.get(site);
    if (!history) {
      const { branches } = this.burst;
      if (!branches.has(site)) branches.set(site, new SeenBranches());
      this.#functions.set(site, (history = new FunctionHistory(this, branches.get(site) as SeenBranches)));
    }
    return history;
  }
}
