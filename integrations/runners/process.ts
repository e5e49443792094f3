import { setEnvironmentData } from "node:worker_threads";
import { TEST_VARIABLE } from "../../protocol/variables.js";
import { currentOwner } from "../../runtime/output/owner.js";
import { stopWatchdog } from "../hangs/watchdog.js";
import { inherited, OUTER_TEST, PROCESS_ID } from "./identity.js";
import { innermostIn, openRequests, processTest, type Test } from "./test.js";
import { announce, endFile, fail, progress, skip } from "./verdicts.js";

// The process as one test, which fails if it exits with a status other than 0.

type Uncaught = (error: unknown, event: string) => void;

const uncaughtListeners: Uncaught[] = [];
let lastUncaught: unknown;

/** Hears of an error that nothing has caught. A real listener would keep the error from ending the process. */
export const onUncaught = (listener: Uncaught): void => void uncaughtListeners.push(listener);

/** The value of `DBG_TEST` for a child process or a worker that starts now. */
export function parentOfChild(): string {
  const { info } = (currentOwner() as Test | undefined) ?? processTest;
  if (OUTER_TEST) return inherited as string;
  return info.kind === "test" || info.kind === "suite" ? `test ${info.id}` : `process ${PROCESS_ID}`;
}

function end(status: number): void {
  stopWatchdog();
  const open = status === 0 ? [] : innermostIn(processTest).filter((test) => test !== processTest);
  // Of the requests, only the one that has crashed the process is to blame.
  const request = [...openRequests].find((own) => own === currentOwner() && lastUncaught !== undefined);
  for (const test of open) fail(test, lastUncaught);
  if (request && status !== 0)
    fail(
      Object.assign(request, { info: { ...request.info, name: `${request.info.name} → crashed` } }),
      lastUncaught,
    );
  // `node --test` counts a file whose process fails as a failure, if none of its tests has failed.
  if (progress.hasTests || process.env.NODE_TEST_CONTEXT) processTest.info.kind = "suite";
  const hasFailed = status !== 0 && !progress.hasFailures && !progress.isRunner && !request;
  // Whether a test's child has failed is for the test to say.
  if (hasFailed || (OUTER_TEST && !progress.hasTests))
    fail(processTest, status === 0 ? undefined : lastUncaught);
  else skip(processTest);
  endFile();
}

/** Calls `end` with the true status. Some runners set that in a listener of their own, or exit again from there. */
export function followProcess(): void {
  const own = process as unknown as Record<"emit" | "reallyExit", (...args: unknown[]) => unknown>;
  const { emit, reallyExit } = own;
  let hasEnded = false;
  const endOnce = (status: unknown): void => {
    if (hasEnded) return;
    hasEnded = true;
    end(Number(status ?? 0));
  };
  own.emit = function (...args) {
    const [event, value] = args;
    if (event === "uncaughtException" || event === "unhandledRejection") {
      lastUncaught = value;
      for (const listener of uncaughtListeners) listener(value, event);
    }
    const result = emit.apply(this, args);
    if (event === "exit") endOnce(process.exitCode ?? value);
    return result;
  };
  own.reallyExit = function (...args) {
    endOnce(args[0]);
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
