import { constants } from "node:os";
import { join } from "node:path";
import { isMainThread, Worker } from "node:worker_threads";
import { withoutMocks } from "../../protocol/builtins.js";
import { runFolder } from "../../protocol/channel.js";
import { runOutside } from "../../runtime/output/context.js";
import { ARMED, BEATS, ENDING, HAS_DEBUGGER, LISTENERS, SIGNALS } from "./shared.js";

// A thread that is stuck can run no timer and start no worker. So a second thread is started in advance, and waits.

/** How many milliseconds the main thread waits for the watchdog at most. */
const LONGEST_WAIT = 5000;

const shared = new Int32Array(
  new SharedArrayBuffer((LISTENERS + SIGNALS.length) * Int32Array.BYTES_PER_ELEMENT),
);
let hasStarted = false;

/** In short waits, between which the watchdog can pause this thread. */
function waitWhileArmed(): void {
  for (let waited = 0; waited < LONGEST_WAIT && Atomics.load(shared, ARMED); waited += 10)
    Atomics.wait(shared, ARMED, 1, 10);
}

/** A signal that a process sends to itself ends it before its next statement. That must hold when the watchdog takes the signal too. */
function followOwnSignals(): void {
  const patched = process as unknown as { _kill(pid: number, signal: number): unknown };
  const { _kill: kill } = patched;
  patched._kill = function (pid, signal) {
    const result = kill.call(this, pid, signal);
    const index = SIGNALS.findIndex((name) => constants.signals[name] === signal);
    if (index >= 0 && [0, process.pid, -process.pid].includes(pid) && !shared[LISTENERS + index])
      waitWhileArmed();
    return result;
  };
}

/** Tells the watchdog that this thread is free, and starts the watchdog if need be. */
export function beat(): void {
  Atomics.add(shared, BEATS, 1);
  if (hasStarted) return;
  hasStarted = true;
  if (!isMainThread || !runFolder()) return;
  try {
    checkForDebugger();
    const execArgv = ["--expose-internals", "--no-warnings"];
    const options = {
      workerData: shared,
      env: { DBG_RUN: runFolder() },
      execArgv,
      stdout: true,
      stderr: true,
    };
    const worker = withoutMocks(() => runOutside(() => new Worker(join(__dirname, "watchdog.cjs"), options)));
    worker.on("error", () => Atomics.store(shared, ARMED, 0)).unref();
    followOwnSignals();
  } catch {
    // `--permission` denies workers.
  }
}

export const hasWatchdog = (): boolean => hasStarted;

/** A thread that waits at the user's own breakpoint is not stuck. */
export function checkForDebugger(): void {
  const isOn = process.features.inspector && process.getBuiltinModule("node:inspector").url() !== undefined;
  shared[HAS_DEBUGGER] = Number(isOn);
}

/** A listener for an event of the process is about to be added, or has been removed. */
export function noteListeners(event: unknown, isAdded: boolean): void {
  const signal = SIGNALS.find((name) => name === event);
  if (signal)
    Atomics.store(
      shared,
      LISTENERS + SIGNALS.indexOf(signal),
      Number(isAdded || process.listenerCount(signal) > 0),
    );
}

/** Lets a signal that the watchdog has taken end the process, as it would have. */
export function stopWatchdog(): void {
  Atomics.store(shared, ENDING, 1);
  waitWhileArmed();
}
