import { join } from "node:path";
import { isMainThread, Worker } from "node:worker_threads";
import { withoutMocks } from "../../protocol/builtins.js";
import { runFolder } from "../../protocol/channel.js";
import { runOutside } from "../../runtime/output/context.js";
import { BEATS, CONNECTED, FORBIDDEN } from "./shared.js";

// A thread that is stuck can run no timer and start no worker. So a second thread is started in advance, and waits.

const shared = new Int32Array(new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT));
let hasStarted = false;

const hasDebugger = (): boolean =>
  process.features.inspector && process.getBuiltinModule("node:inspector").url() !== undefined;

/** Tells the watchdog that this thread is free, and starts the watchdog if need be. */
export function beat(): void {
  shared[BEATS] = (shared[BEATS] as number) + 1;
  if (hasStarted) return;
  hasStarted = true;
  if (!isMainThread || !runFolder()) return;
  try {
    checkForDebugger();
    const options = {
      workerData: shared,
      env: { DBG_RUN: runFolder() },
      execArgv: [],
      stdout: true,
      stderr: true,
    };
    const worker = withoutMocks(() => runOutside(() => new Worker(join(__dirname, "watchdog.cjs"), options)));
    worker.on("error", () => {}).unref();
  } catch {
    // `--permission` denies workers.
  }
}

export const hasWatchdog = (): boolean => hasStarted;

/** A thread that waits at the user's own breakpoint is not stuck. */
export function checkForDebugger(): void {
  shared[FORBIDDEN] = Number(hasDebugger());
}

/** Node would print "Waiting for the debugger to disconnect" if a session were open at exit. */
export function stopWatchdog(): void {
  Atomics.store(shared, FORBIDDEN, 1);
  Atomics.wait(shared, CONNECTED, 1, 2000);
}
