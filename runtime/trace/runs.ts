import type { Outline, Site } from "../../syntax/sites/site.js";
import type { Callable } from "../host/host.js";
import { Call, Folded, KEPT } from "./events.js";
import { host } from "../host/index.js";
import { currentOutput } from "../output/output.js";
import { escapeLine } from "../render/escape.js";
import { printText } from "../calls/trace.js";
const now = host.now;
import { callLines, foldedText } from "./trace-text.js";
import { active, SLOW, Tracer, type Run, type Seen } from "./tracer.js";
import { Spent } from "./variables.js";

// When a trace is printed: as its outermost call ends, unless that is one of very many.

/** Outermost calls of one function that follow each other closely. They fold as the turns of a loop do. */
interface Burst {
  ways: Map<unknown, Set<number>>;
  calls: number;
  folded: number;
  latest: Call[];
  endedAt: number;
  hasTimer: boolean;
}

/** A function that has not been called for this long starts afresh. */
const QUIET = 500;
// Taken now: a test may fake them later, and would count ours.
const { setTimeout: later, clearTimeout: cancel } = globalThis;

const bursts = new Map<Site, Burst>();
/** For each outermost call, the calls under it that have not ended. */
const open = new Map<Call, Map<Call, Tracer>>();
let isWatching = false;

/** A timer that does not keep the program running. */
function after(milliseconds: number, work: () => void): ReturnType<typeof setTimeout> {
  const timer = later(work, milliseconds);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

const openTracers = (): Tracer[] => [...open.values()].flatMap((calls) => [...calls.values()]);

function printCall(call: Call): void {
  for (const tracer of open.get(call)?.values() ?? []) tracer.showPlace();
  printText(call.site, (output) => {
    const from = call.caller?.();
    const caller = from ? escapeLine(`, called at ${from}`) : "";
    const { file = "", function: name = "" } = call.site;
    const [heading, ...rest] = callLines(call, output, `[${file}:00:0 (${name})] ${caller}`.length);
    return [heading + (caller && output.paint("note", caller)), ...rest].join("\n");
  });
}

function flush(site: Site, burst: Burst): void {
  const folded = new Folded("call", burst.folded);
  if (folded.count > 0) printText(site, ({ paint }) => paint("note", foldedText(folded)));
  burst.folded = 0;
  for (const call of burst.latest.splice(0)) printCall(call);
}

function flushWhenQuiet(site: Site, burst: Burst): void {
  burst.hasTimer = now() - burst.endedAt < QUIET;
  if (burst.hasTimer) after(QUIET, () => flushWhenQuiet(site, burst));
  else flush(site, burst);
}

function endRoot(call: Call, burst: Burst): void {
  burst.endedAt = now();
  if (++burst.calls <= KEPT || call.isKept) {
    // Those that wait came first, but are no longer the last.
    if (burst.folded > 0) burst.folded += burst.latest.splice(0).length;
    flush(call.site, burst);
    return printCall(call);
  }
  if (burst.latest.push(call) > KEPT) burst.folded += burst.latest.splice(0, 1).length;
  if (!burst.hasTimer) flushWhenQuiet(call.site, burst);
}

function startRun(root: Call): Run {
  const known = bursts.get(root.site);
  const isOver = !known || (now() - known.endedAt > QUIET && known.latest.length === 0);
  const burst: Burst = isOver
    ? { ways: new Map(), calls: 0, folded: 0, latest: [], endedAt: now(), hasTimer: false }
    : known;
  bursts.set(root.site, burst);
  const functions = new Map<unknown, Seen>();
  const seenOf = (outline: unknown): Seen => {
    const waysOfBurst = burst.ways.get(outline) ?? new Set<number>();
    const seen = functions.get(outline) ?? { ways: new Set<number>(), waysOfBurst, calls: 0, latest: [] };
    burst.ways.set(outline, waysOfBurst);
    functions.set(outline, seen);
    return seen;
  };
  let timer: ReturnType<typeof setTimeout> | undefined;
  const run: Run = {
    root,
    seenOf,
    spent: new Spent(),
    startedAt: now(),
    onSlow() {
      run.startedAt = Infinity;
      if (root.state === "running") printCall(root);
    },
    onWait: () => void (timer ??= after(SLOW, () => run.startedAt < Infinity && run.onSlow())),
    onEnd(call) {
      const calls = open.get(root);
      calls?.delete(call);
      // At the very end of the stack, a call cannot even say that it has ended.
      if (call === root) calls?.forEach(({ isSuspended }, inner) => isSuspended || calls.delete(inner));
      if (calls?.size === 0) open.delete(root);
      // It has outlived the call that it was shown in.
      if (call !== root) return void (root.state !== "running" && printCall(call));
      cancel(timer);
      endRoot(root, burst);
    },
  };
  return run;
}

function watchForExit(): void {
  // A function whose body could not be guarded, such as the top level, hears of a throw only here.
  host.onCrash((error) => {
    for (const tracer of openTracers().filter(({ call }) => !call.outline.isGuarded)) {
      tracer.threw(error);
      tracer.ends();
    }
  });
  host.onExit(() => {
    for (const [site, burst] of bursts) flush(site, burst);
    for (const tracer of openTracers()) {
      tracer.showPlace();
      const { call, run } = tracer;
      if (call === run.root || run.root.state !== "running") printCall(call);
    }
  });
}

export function follow(site: Site, outline: Outline, values: unknown[], callee: Callable): Tracer {
  if (!isWatching) watchForExit();
  isWatching = true;
  const call = new Call(site, outline);
  const parent = active?.run.root.state === "running" ? active : undefined;
  if (!parent && outline.isGuarded) call.caller = host.noteCaller(callee);
  const tracer = new Tracer(call, values, parent?.run ?? startRun(call), parent, currentOutput());
  const { root } = tracer.run;
  open.set(root, (open.get(root) ?? new Map<Call, Tracer>()).set(call, tracer));
  return tracer;
}
