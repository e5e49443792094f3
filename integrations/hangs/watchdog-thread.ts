import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { workerData } from "node:worker_threads";
import { INTERRUPT_FILE, runFolder, send } from "../../protocol/channel.js";
import type { Busy } from "../../protocol/events.js";
import { pauseForSnapshot } from "./pause.js";
import { ARMED, BEATS, ENDING, HAS_DEBUGGER, LISTENERS, SIGNALS } from "./shared.js";

/*
 * A signal ends a busy process at once, and a listener in its main thread would never run. So while that thread is busy,
 * this one takes the signals. It gets a snapshot, and then raises the signal again. Until a signal comes, it touches nothing.
 */

const TICK = 50;
/** In milliseconds: how long the main thread must have been busy, and how long a snapshot may hold a signal up. */
const [BUSY_AFTER, LONGEST_SNAPSHOT] = [600, 4000];
/** How many milliseconds of the processor's time the main thread may use without answering. */
const LONGEST_SILENCE = 400;
/** A process that takes less than this share of a core is blocked outside JavaScript, and would not answer. */
const LEAST_BUSY = 0.05;

interface SignalHandle {
  onsignal(): void;
  start(signal: number): void;
  close(): void;
}

const shared = workerData as Int32Array;
const state = {
  beats: 0,
  freeAt: performance.now(),
  /** When the use of the processor was last measured, and what it was. */
  measuredAt: performance.now(),
  usage: process.cpuUsage(),
  said: undefined as Busy | undefined,
  handles: [] as SignalHandle[],
  /** The snapshot of the present busy spell, once it has been asked for. */
  snapshot: undefined as Promise<() => void> | undefined,
  /** How many interruptions are waiting for it. */
  waiting: 0,
};

/** Only a main thread has signals as events, but the class beneath those works in any thread. */
function createSignalHandle(): SignalHandle {
  const { internalBinding } = createRequire(__filename)("internal/test/binding") as {
    internalBinding(name: string): { Signal: new () => SignalHandle };
  };
  return new (internalBinding("signal_wrap").Signal)();
}

function disarm(): void {
  for (const handle of state.handles.splice(0)) handle.close();
}

const isStuck = (): boolean => Atomics.load(shared, BEATS) === state.beats && !Atomics.load(shared, ENDING);

/** Gives the function that lets the thread go on. A thread in a native call cannot answer, and is soon given up on. */
function takeSnapshot(): Promise<() => void> {
  let hasAnswered = false;
  const giveUp = async (): Promise<() => void> => {
    const [usage, end] = [process.cpuUsage(), performance.now() + LONGEST_SNAPSHOT];
    while (performance.now() < end && (hasAnswered || process.cpuUsage(usage).user < LONGEST_SILENCE * 1000))
      await sleep(TICK / 2);
    return () => {};
  };
  return Promise.race([pauseForSnapshot(isStuck, () => (hasAnswered = true)), giveUp()]);
}

/** `signal` has come, or else the CLI has had one. */
async function interrupt(signal?: (typeof SIGNALS)[number]): Promise<void> {
  // If the program listens, its own thread has the signal too.
  const isFatal = signal && !Atomics.load(shared, LISTENERS + SIGNALS.indexOf(signal));
  state.waiting++;
  if (isStuck()) state.snapshot ??= takeSnapshot();
  const resume = await state.snapshot;
  if (isFatal) {
    disarm();
    process.kill(process.pid, signal);
  }
  if (--state.waiting === 0) resume?.();
}

function arm(): void {
  Atomics.store(shared, ARMED, 1);
  try {
    for (const signal of SIGNALS) {
      const handle = Object.assign(createSignalHandle(), { onsignal: () => void interrupt(signal) });
      state.handles.push(handle);
      handle.start(constants.signals[signal]);
    }
  } catch {
    // This version of Node has no such class. The CLI's own word of a signal still serves a process that outlives it.
  }
}

function say(busy: Busy | undefined): void {
  if (state.said?.obstacle === busy?.obstacle && !state.said === !busy) return;
  state.said = busy;
  const isArmed = busy !== undefined && !busy.obstacle;
  if (isArmed) arm();
  else {
    disarm();
    Atomics.store(shared, ARMED, 0);
    Atomics.notify(shared, ARMED);
  }
  send({ type: "busy", process: `${process.pid}-0`, busy });
}

function look(): void {
  const now = performance.now();
  if (state.waiting > 0) return;
  if (!isStuck()) {
    const fresh = { beats: Atomics.load(shared, BEATS), usage: process.cpuUsage(), snapshot: undefined };
    Object.assign(state, fresh, { freeAt: now, measuredAt: now });
    return say(undefined);
  }
  if (state.said && !state.said.obstacle && !state.snapshot && existsSync(`${runFolder()}/${INTERRUPT_FILE}`))
    return void interrupt();
  if (now - state.measuredAt < BUSY_AFTER) return;
  const { user, system } = process.cpuUsage(state.usage);
  const isBlocked = user + system < (now - state.measuredAt) * 1000 * LEAST_BUSY;
  Object.assign(state, { usage: process.cpuUsage(), measuredAt: now });
  const obstacle = Atomics.load(shared, HAS_DEBUGGER) ? "debugger" : isBlocked ? "blocked" : undefined;
  say({ milliseconds: now - state.freeAt, obstacle });
}

// An immediate runs just after the signals that have come are delivered, so closing a handle there loses none.
setInterval(() => setImmediate(look), TICK);
