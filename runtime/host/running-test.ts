interface Task {
  type?: string;
  name: string;
  concurrent?: boolean;
  suite?: Task;
  result?: { state: string };
}

// Reading the environment is slow, so a runner is recognised once.
const [isInVitest, isInJest] = [process.env.VITEST, process.env.JEST_WORKER_ID].map(Boolean);

const vitestWorker = (): { current?: Task } | undefined =>
  isInVitest ? Reflect.get(globalThis, "__vitest_worker__") : undefined;

/** Vitest's worker writes to a pipe, and is told whether the runner has a terminal. */
export const hasRunnerTerminal = (): boolean =>
  vitestWorker() !== undefined && process.env.FORCE_TTY === "true";

const isConcurrent = (task: Task | undefined): boolean =>
  !!task && (task.concurrent === true || isConcurrent(task.suite));

let jestState: symbol | undefined;

/** The name of the test that Vitest or Jest is running. Of tests that run at once, it is not known which. */
export function runningTest(): string | undefined {
  if (isInJest)
    jestState ??= Object.getOwnPropertySymbols(globalThis).find(
      (key) => key.description === "JEST_STATE_SYMBOL",
    );
  const task = vitestWorker()?.current;
  const test: Task | undefined = jestState
    ? Reflect.get(globalThis, jestState)?.currentlyRunningTest
    : task?.type === "test" && task.result?.state === "run"
      ? task
      : undefined;
  return test && !isConcurrent(test) ? test.name : undefined;
}
