import type { Site } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { asOwner } from "../output/owner.js";
import { SeenBranches, type Branch } from "./branches.js";
import { printFolded, printSteps } from "../views/steps/entry.js";
import { burstFor, Pending, pendingCalls, submit, type Burst } from "./schedule.js";
import { foldCall, KEPT, type Steps } from "../kept/steps.js";
import { TraceBudget } from "./watcher.js";

/** A trace that has not ended after this many milliseconds prints as far as it has got. */
const PATIENCE = 1000;
/** A recursion of no more calls than this is shown whole. */
const FEW_CALLS = 12;

/** A call that has not ended. */
export interface OpenCall {
  readonly steps: Steps;
  readonly run: Run;
  readonly isSuspended: boolean;
  /** Brings the call's steps up to date, before they print. */
  noteProgress(): void;
  threw(error: unknown): void;
  ends(): void;
}

/** What the traces of one burst share: their budget, and for each function the ways that its branches have gone. */
const histories = new WeakMap<Burst, { branches: Map<Site, SeenBranches>; budget: TraceBudget }>();

/** What is known of one function in one run. */
export class FunctionHistory {
  readonly #branches = new SeenBranches();
  readonly #latest: Steps[] = [];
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

  noteEnd(nested: Steps): void {
    if (!nested.isKept) this.#latest.push(nested);
    while (this.#calls > FEW_CALLS && this.#latest.length > KEPT) foldCall(this.#latest.shift() as Steps);
  }
}

/** Takes the name of a probe's variable out of an error, as the `catch` of a guarded function does. */
function restoreMessage(error: unknown): void {
  const PROBE = /\b_dbg_{0,9}\d{1,9}\./g;
  if (!(error instanceof TypeError) || !PROBE.test(error.message)) return;
  error.stack = error.stack?.replace(PROBE, "");
  error.message = error.message.replace(PROBE, "");
}

let isListening = false;

/** A function whose body could not go in a `try`, such as the top level, hears of a throw only here. */
function endUnguardedCalls(error: unknown): void {
  const open = pendingCalls().flatMap((pending) => (pending instanceof Run ? [...pending.open] : []));
  for (const call of open.filter(({ steps }) => !steps.outline.isGuarded)) {
    restoreMessage(error);
    call.threw(error);
    call.ends();
  }
}

function submitSteps(steps: Steps, burst: Burst): void {
  submit({ site: steps.site, isNotable: steps.isKept, print: (number) => printSteps(steps, number) }, burst);
}

/** An outermost traced call, with all the traced calls under it. It makes one record. */
export class Run extends Pending {
  readonly open = new Set<OpenCall>();
  readonly budget: TraceBudget;
  readonly #branches: Map<Site, SeenBranches>;
  readonly #functions = new Map<Site, FunctionHistory>();

  /** A run that `isDetail` has no record: its steps are only shown with the call tree of a failure. */
  constructor(
    readonly root: Steps,
    readonly isDetail = false,
  ) {
    super(root.site, isDetail ? Infinity : PATIENCE);
    const history = histories.get(this.burst) ?? { branches: new Map(), budget: new TraceBudget(isDetail) };
    histories.set(this.burst, history);
    this.budget = history.budget;
    this.#branches = history.branches;
    if (!isListening) host.onCrash(endUnguardedCalls);
    isListening = true;
  }

  get isOpen(): boolean {
    return this.root.isOpen;
  }

  historyOf(site: Site): FunctionHistory {
    let history = this.#functions.get(site);
    if (!history) {
      const branches = this.#branches.get(site) ?? new SeenBranches();
      this.#branches.set(site, branches);
      this.#functions.set(site, (history = new FunctionHistory(this, branches)));
    }
    return history;
  }

  printOpen(): void {
    for (const open of this.open) open.noteProgress();
    if (this.root.isOpen) return printSteps(this.root);
    const calls = [...this.open].map(({ steps }) => steps);
    for (const steps of calls.slice(0, KEPT)) printSteps(steps);
    if (calls[KEPT]) printFolded(calls[KEPT].site, calls.length - KEPT);
  }

  /** A call has ended. If it has outlived the outermost call, it gets a record of its own. */
  noteEnd(call: OpenCall): void {
    const { steps } = call;
    this.open.delete(call);
    if (this.isDetail) return;
    if (steps === this.root) {
      for (const inner of this.open) {
        // At the very end of the stack, a call cannot even say that it has ended.
        if (inner.isSuspended) inner.noteProgress();
        else this.open.delete(inner);
      }
      submitSteps(steps, this.burst);
    } else if (!this.root.isOpen)
      submitSteps(
        steps,
        asOwner(this.burst.owner, () => burstFor(steps.site)),
      );
    if (this.open.size === 0) this.close();
  }
}
