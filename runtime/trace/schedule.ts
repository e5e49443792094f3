import type { Site } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { after, stop, type Timer } from "../host/timer.js";
import { runOutside } from "../output/context.js";
import { atExit } from "../output/exit.js";
import { asOwner, currentOwner, perOwner, type Owner } from "../output/owner.js";
import { beforeOtherRecords } from "../output/print.js";
import { printFolded } from "../views/steps/entry.js";
import { KEPT } from "../kept/steps.js";

// Decides when a trace or a call tree prints: as its outermost call ends, unless that is one of very many or takes long.

/** A function that has not been called for this many milliseconds starts a new burst. */
export const QUIET = 500;

/** An outermost call that has ended, ready to print. */
export interface Finished {
  readonly site: Site;
  /** Whether it prints however many others there are, as one that threw does. */
  readonly isNotable: boolean;
  /** `number` counts the calls of its burst. */
  print(number: number): void;
  /** It was only counted, and will never print. */
  discard?(): void;
}

/** Outermost calls of one function that follow each other closely. The first and the last few print, and the rest are counted. */
export class Burst {
  calls = 0;
  /** The latest calls, which are held back, and how many before those were only counted. */
  readonly held: [call: Finished, number: number][] = [];
  folded = 0;
  /** How many of its calls have taken long. */
  overdue = 0;
  hasTimer = false;
  /** When one of its calls last started or ended. */
  activeAt = 0;

  constructor(
    readonly site: Site,
    readonly owner: Owner | undefined,
  ) {}
}

const current = perOwner(() => ({
  bursts: new Map<Site, Burst>(),
  /** The bursts that hold calls back, in the order in which they started to. */
  holding: new Set<Burst>(),
  pending: new Set<Pending>(),
}));
let isListening = false;

const later = (milliseconds: number, work: () => void): Timer => runOutside(() => after(milliseconds, work));

function printHeld(burst: Burst): void {
  if (burst.folded > 0) printFolded(burst.site, burst.folded);
  burst.folded = 0;
  current().holding.delete(burst);
  for (const [call, number] of burst.held.splice(0)) call.print(number);
}

const printAllHeld = (): void => current().holding.forEach(printHeld);

function printWhenQuiet(burst: Burst): void {
  burst.hasTimer = host.now() - burst.activeAt < QUIET;
  if (burst.hasTimer) later(QUIET, () => printWhenQuiet(burst));
  else asOwner(burst.owner, () => printHeld(burst));
}

function foldHeld(burst: Burst, count: number): void {
  for (const [call] of burst.held.splice(0, count)) {
    burst.folded++;
    call.discard?.();
  }
}

function printAtExit(): void {
  for (const pending of current().pending) pending.beforeExit();
  printAllHeld();
  const counts = new Map<Site, number>();
  for (const pending of current().pending) {
    const count = (counts.get(pending.burst.site) ?? 0) + 1;
    counts.set(pending.burst.site, count);
    if (count <= KEPT) pending.printOpen();
  }
  for (const [site, count] of counts)
    if (count > KEPT) printFolded(site, count - KEPT, " that had not ended");
  current().pending.clear();
}

export function burstFor(site: Site): Burst {
  if (!isListening) {
    isListening = true;
    beforeOtherRecords(printAllHeld);
    atExit("calls", printAtExit);
  }
  const { bursts } = current();
  const now = host.now();
  const known = bursts.get(site);
  const isCurrent = known && (now - known.activeAt <= QUIET || known.held.length > 0);
  const burst = isCurrent ? known : new Burst(site, currentOwner());
  burst.activeAt = now;
  bursts.set(site, burst);
  return burst;
}

/** Prints a call that has ended, or holds it back to see whether it is one of the last of its burst. */
export function submit(call: Finished, burst: Burst): void {
  asOwner(burst.owner, () => {
    const number = ++burst.calls;
    if (number <= KEPT || call.isNotable) {
      // After a fold, the held calls are no longer the last three, so they are folded too.
      if (burst.folded > 0) foldHeld(burst, KEPT);
      printHeld(burst);
      call.print(number);
    } else {
      if (burst.held.push([call, number]) > KEPT) foldHeld(burst, 1);
      current().holding.add(burst);
    }
    // Taken last, since the first record loads our tools, which is no pause of the program's.
    burst.activeAt = host.now();
    if (burst.held.length > 0 && !burst.hasTimer) printWhenQuiet(burst);
  });
}

export const pendingCalls = (): Pending[] => [...current().pending];

/** An outermost call that has started. If it takes long, or the program ends first, it prints as far as it has got. */
export abstract class Pending {
  readonly burst: Burst;
  isOverdue = false;
  readonly #startedAt = host.now();
  #timer: Timer | undefined;

  /** The call prints unfinished after `patience` milliseconds, or never if that is `Infinity`. */
  constructor(
    site: Site,
    private readonly patience: number,
  ) {
    this.burst = burstFor(site);
    if (patience < Infinity) current().pending.add(this);
  }

  abstract get isOpen(): boolean;
  abstract printOpen(): void;

  /** The program is about to exit, and this is the last chance to submit the call. */
  beforeExit(): void {}

  /** Of very many calls that are slow together, only the first few print before they end. */
  protected becomeOverdue(): void {
    if (this.isOverdue || !this.isOpen) return;
    this.isOverdue = true;
    if (++this.burst.overdue <= KEPT) asOwner(this.burst.owner, () => this.printOpen());
  }

  /** Prints the call if it is overdue. A busy call must ask for itself, since no timer can run. */
  printIfSlow(): void {
    if (host.now() - this.#startedAt > this.patience) this.becomeOverdue();
  }

  /** Has a timer print the call once it is overdue. A call starts this when it is about to wait. */
  startTimer(): void {
    if (this.patience < Infinity) this.#timer ??= later(this.patience, () => this.becomeOverdue());
  }

  /** The call has nothing left to print at the program's end. */
  protected close(): void {
    stop(this.#timer);
    current(this.burst.owner).pending.delete(this);
  }
}
