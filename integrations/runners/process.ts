import { setEnvironmentData } from "node:worker_threads";
import { TEST_VARIABLE } from "../../protocol/config.js";
import { currentOwner } from "../../runtime/output/owner.js";
import { noteListeners, stopWatchdog } from "../hangs/watchdog.js";
import { failCrashedRequest } from "../requests/server.js";
import { innermostIn, processTest, type Test } from "./test.js";
import { thisProcess } from "./this-process.js";
import { announce, endFile, fail, skip } from "./verdicts.js";

// The process as one test, which fails if it exits with a status other than 0.

type Uncaught = (error: unknown, event: string) => void;

const STOPPING = /^SIG(?:INT|TERM|HUP|QUIT|USR2)$/;

const uncaughtListeners: Uncaught[] = [];
const ending: { uncaught?: unknown; wasSignalled?: true; hasEnded?: true } = {};

/** Hears of an error that nothing has caught. A real listener would keep the error from ending the process. */
export const onUncaught = (listener: Uncaught): void => void uncaughtListeners.push(listener);

/** The value of `DBG_TEST` for a child process or a worker that starts now. */
export function parentOfChild(): string {
  const { info } = (currentOwner() as Test | undefined) ?? processTest;
  const { outerTest = info.kind === "test" || info.kind === "suite" ? info.id : undefined } = thisProcess;
  return outerTest ? `test ${outerTest}` : `process ${thisProcess.id}`;
}

function end(status: number): void {
  const { uncaught, wasSignalled, hasEnded } = ending;
  if (hasEnded) return;
  ending.hasEnded = true;
  stopWatchdog();
  // A process that exits because it was told to, as when a watcher restarts it, has not failed.
  const isFailure = status !== 0 && (uncaught !== undefined || !wasSignalled);
  const open = isFailure ? innermostIn(processTest).filter((test) => test !== processTest) : [];
  for (const test of open) fail(test, uncaught);
  const isInRequest = isFailure && uncaught !== undefined && failCrashedRequest(uncaught);
  const { hasTests, hasFailures, isRunner, outerTest } = thisProcess;
  // `node --test` counts a file whose process fails as a failure, if none of its tests has failed.
  if (hasTests || process.env.NODE_TEST_CONTEXT) processTest.info.kind = "suite";
  // A runner's status repeats that of its tests, unless a set-up file has thrown before there were any.
  const last = processTest.tree.calls.findLast(({ parent }) => !parent);
  const isOwnStatus = !isRunner || (!hasTests && last?.error !== undefined && !last.site.kind);
  // Whether a test's child has failed is for the test to say.
  if ((isFailure && !hasFailures && isOwnStatus && !isInRequest) || (outerTest && !hasTests))
    fail(processTest, isFailure ? uncaught : undefined);
  // One that a signal has ended is left for the judge to describe, as if it had died of that signal.
  else if (!wasSignalled || status === 0) skip(processTest);
  endFile();
}

/** Calls `end` with the true status. Some runners set that in a listener of their own, or exit again from there. */
export function followProcess(): void {
  const patched = process as unknown as Record<"emit" | "reallyExit", (...args: unknown[]) => unknown>;
  const { emit, reallyExit } = patched;
  patched.emit = function (...args) {
    const [event, value] = args;
    if (event === "uncaughtException" || event === "unhandledRejection") {
      ending.uncaught = value;
      for (const listener of uncaughtListeners) listener(value, event);
    } else if (event === "newListener" || event === "removeListener")
      noteListeners(value, event === "newListener");
    else if (typeof event === "string" && event.startsWith("SIG") && STOPPING.test(event))
      ending.wasSignalled = true;
    const result = emit.apply(this, args);
    if (event === "exit") end(Number(process.exitCode ?? value ?? 0));
    return result;
  };
  patched.reallyExit = function (...args) {
    end(Number(args[0] ?? 0));
    return reallyExit.apply(this, args);
  };
  // A worker is given a copy of this data as it starts, which is when the getter runs.
  setEnvironmentData(TEST_VARIABLE, {
    get parent() {
      return parentOfChild();
    },
  });
  announce(processTest);
}
