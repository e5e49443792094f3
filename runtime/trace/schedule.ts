import type { Site } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { after, stop } from "../host/timer.js";
import { atExit } from "../output/exit.js";
import { beforeOtherRecords } from "../output/print.js";
import { asTest, currentTest, perTest } from "../output/test.js";
import { KEPT, type Call } from "./events.js";
import { printCall, printFolded } from "./record.js";
import { Burst, Run, type OpenCall } from "./run.js";

// When a trace is printed: as its outermost call ends, unless that is one of very many or takes long.

/** A function that has not been called for this many milliseconds starts afresh. */
const QUIET = 500;
/** A call that has not ended after this many is printed as far as it has got. */
const SLOW = 1000;

const current = perTest(() => ({
  bursts: new Map<Site, Burst>(),
  /** The bursts that hold calls back, in the order in which they started to. */
  holding: new Map<Burst, Site>(),
  openRuns: new Set<Run>(),
}));
let isWatching = false;

function printHeld(site: Site, burst: Burst): void {
  if (burst.folded > 0) printFolded(site, burst.folded);
  burst.folded = 0;
  current().holding.delete(burst);
  for (const call of burst.held.splice(0)) printCall(call);
}

function printAllHeld(): void {
  for (const [burst, site] of current().holding) printHeld(site, burst);
}

function printWhenQuiet(site: Site, burst: Burst): void {
  burst.hasTimer = host.now() - burst.activeAt < QUIET;
  if (burst.hasTimer) after(QUIET, () => printWhenQuiet(site, burst));
  else asTest(burst.test, () => printHeld(site, burst));
}

/** Prints a call that has ended, or holds it back to see whether it is one of the last. */
function submit(call: Call, burst: Burst): void {
  burst.activeAt = host.now();
  call.number = ++burst.calls;
  if (call.number <= KEPT || call.isKept) {
    // After a fold, the held calls are no longer the last three, so they are folded too.
    if (burst.folded > 0) burst.folded += burst.held.splice(0).length;
    printHeld(call.site, burst);
    printCall(call);
    // The first record loads our tools, which is no pause of the program's.
    burst.activeAt = host.now();
    return;
  }
  if (burst.held.push(call) > KEPT) burst.folded += burst.held.splice(0, 1).length;
  current().holding.set(burst, call.site);
  if (!burst.hasTimer) printWhenQuiet(call.site, burst);
}

function printOpen(run: Run): void {
  for (const open of run.open) open.showPlace();
  if (run.root.isOpen) return printCall(run.root);
  const calls = [...run.open].map(({ call }) => call);
  for (const call of calls.slice(0, KEPT)) printCall(call);
  if (calls[KEPT]) printFolded(calls[KEPT].site, calls.length - KEPT);
}

function watchForEnd(): void {
  isWatching = true;
  beforeOtherRecords(printAllHeld);
  // A function whose body could not go in a `try`, such as the top level, hears of a throw only here.
  host.onCrash((error) => {
    for (const open of [...current().openRuns]
      .flatMap((run) => [...run.open])
      .filter(({ call }) => !call.outline.isGuarded)) {
      restoreMessage(error);
      open.threw(error);
      open.ends();
    }
  });
  atExit("traces", () => {
    printAllHeld();
    const { openRuns } = current();
    const counts = new Map<Site, number>();
    for (const run of openRuns) {
      const count = (counts.get(run.root.site) ?? 0) + 1;
      counts.set(run.root.site, count);
      if (count <= KEPT) printOpen(run);
    }
    for (const [site, count] of counts)
      if (count > KEPT) printFolded(site, count - KEPT, " that had not ended");
    openRuns.clear();
  });
}

/** Takes the name of a probe's variable out of an error, as the `catch` of a guarded function does. */
function restoreMessage(error: unknown): void {
  const PROBE = /\b_dbg_{0,9}\d{1,9}\./g;
  if (!(error instanceof TypeError) || !PROBE.test(error.message)) return;
  error.stack = error.stack?.replace(PROBE, "");
  error.message = error.message.replace(PROBE, "");
}

function burstFor(site: Site): Burst {
  if (!isWatching) watchForEnd();
  const { bursts } = current();
  const now = host.now();
  const known = bursts.get(site);
  const burst =
    known && (now - known.activeAt <= QUIET || known.held.length > 0) ? known : new Burst(currentTest());
  burst.activeAt = now;
  bursts.set(site, burst);
  return burst;
}

export function startRun(root: Call): Run {
  const run = new Run(root, burstFor(root.site), host.now());
  current().openRuns.add(run);
  return run;
}

/** Of very many calls that are slow together, only the first few are printed before they end. */
function printOverdue(run: Run): void {
  if (run.isOverdue || !run.root.isOpen) return;
  run.isOverdue = true;
  if (++run.burst.overdue <= KEPT) asTest(run.burst.test, () => printOpen(run));
}

export function printIfSlow(run: Run): void {
  if (host.now() - run.startedAt > SLOW) printOverdue(run);
}

export function noteWait(run: Run): void {
  run.timer ??= after(SLOW, () => printOverdue(run));
}

export const noteEnd = (open: OpenCall): void => asTest(open.run.burst.test, () => end(open));

function end(open: OpenCall): void {
  const { call, run } = open;
  run.open.delete(open);
  if (call === run.root) {
    stop(run.timer);
    for (const inner of run.open) {
      // At the very end of the stack, a call cannot even say that it has ended.
      if (inner.isSuspended) inner.showPlace();
      else run.open.delete(inner);
    }
    submit(call, run.burst);
  } else if (!run.root.isOpen) submit(call, burstFor(call.site));
  if (run.open.size === 0) current().openRuns.delete(run);
}
