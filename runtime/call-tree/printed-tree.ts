import { NO_RECORDING } from "../../protocol/recording.js";
import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { after } from "../host/timer.js";
import { warn } from "../host/warn.js";
import { runOutside } from "../output/context.js";
import { atExit } from "../output/exit.js";
import { print } from "../output/print.js";
import { settings } from "../output/settings.js";
import { masking } from "../secrets/mask.js";
import { Pending, QUIET, submit, type Finished } from "../trace/schedule.js";
import { countedIn, MOST_CALLS, resumeCountdowns } from "./budget.js";
import { holdsNaN } from "../kept/copy.js";
import type { Counter } from "./counter.js";
import { packCalls } from "./pack.js";
import { countedText, treeEntry } from "../views/tree/entry.js";
import { unpackRows } from "../views/tree/rows.js";
import { CallTree, type TreeCall } from "./tree.js";

/** A tree that has not ended after this many milliseconds prints as far as it has got. Later calls start other trees. */
const PATIENCE = 3000;

/** The trees that belong to no test and no request share one bound. */
export const countersOfProgram = new Map<FunctionSite, Counter>();

function warnOfCounted(): void {
  resumeCountdowns();
  const text = countedText(countedIn(countersOfProgram.values()));
  if (text)
    warn(
      `a wide place follows at most ${MOST_CALLS.toLocaleString("en")} calls of each function, and fewer in a very large tree. It left out ${text}.`,
    );
  countersOfProgram.clear();
}

class PendingTree extends Pending {
  constructor(
    private readonly tree: PrintedTree,
    site: FunctionSite,
  ) {
    super(site, PATIENCE);
  }

  get isOpen(): boolean {
    return !this.tree.isReleased;
  }

  printOpen(): void {
    this.close();
    this.tree.print();
  }

  override beforeExit(): void {
    if (this.tree.open === 0) this.finish();
  }

  finish(): void {
    if (this.tree.isSubmitted || this.tree.isReleased) return;
    this.tree.isSubmitted = true;
    this.close();
    submit(this.tree, this.burst);
  }
}

/** A call tree with no `--failed`. It goes to the scheduler once no more calls are likely to join it. */
export class PrintedTree extends CallTree implements Finished {
  isSubmitted = false;
  #pending: PendingTree | undefined;
  #isWaitingForQuiet = false;

  /** A tree with a `heading` is a request's. It stays open until its `end`, and has a bound of its own. */
  constructor(public heading?: string) {
    super(undefined, heading ? new Map() : countersOfProgram);
    if (heading) this.open++;
  }

  get site(): FunctionSite {
    return (this.calls[0] as TreeCall).site;
  }

  get isNotable(): boolean {
    return this.calls.some(({ error, result }) => error !== undefined || holdsNaN(result));
  }

  override add(call: TreeCall): void {
    super.add(call);
    if (this.#pending) return;
    this.#pending = new PendingTree(this, call.site);
    atExit("call counts", warnOfCounted);
    this.#pending.startTimer();
  }

  end(heading: string): void {
    this.heading = heading;
    if (this.calls.length === 0) this.release();
    else if (--this.open === 0) this.#pending?.finish();
  }

  override noteEnd(call: TreeCall): void {
    // An outermost call that was printed while it waited now shows what it came to.
    if (this.isReleased) return void (call.depth === 0 && call.state === "ended" && this.#print([call]));
    if (this.open > 0 || this.#isWaitingForQuiet) return;
    if (!this.defers || this.heading) return this.#pending?.finish();
    this.#isWaitingForQuiet = true;
    const { length } = this.calls;
    runOutside(() =>
      after(QUIET, () => {
        this.#isWaitingForQuiet = false;
        if (this.open > 0 || this.isReleased) return;
        if (this.calls.length === length) this.#pending?.finish();
        else this.noteEnd(call);
      }),
    );
  }

  #print(calls: TreeCall[]): void {
    const [{ site }] = calls as [TreeCall];
    if (site.probe && calls.length > settings().lines) host.notePlace(site.probe.place, "folded");
    const entries: Parameters<typeof print>[1] = (output) => {
      const { rows } = unpackRows({ ...NO_RECORDING, ...masking(() => packCalls(calls, [], output)) });
      return [treeEntry(rows, output, { heading: this.heading })];
    };
    const error = calls.findLast((call) => call.error)?.error;
    print(site, entries, error && `${error.name}: ${error.message}`);
  }

  print(): void {
    this.#print([...this.calls, ...(this.waits ?? [])]);
    // An outermost call that still waits prints again when it ends.
    this.calls = this.calls.filter(({ depth, state }) => depth > 0 || state === "ended");
    this.discard();
  }

  discard(): void {
    this.release();
    resumeCountdowns();
  }
}
