import { onUncaught } from "./process.js";
import { innermostIn, processTest, recentTests, type Test } from "./test.js";
import { thisProcess } from "./this-process.js";
import { endFile, fail, pass, prepareFailure, skip, startTest } from "./verdicts.js";

/** A test, a suite or a file of Vitest. */
interface Task {
  name: string;
  mode: string;
  suite?: Task;
  file?: Task;
  filepath?: string;
  result?: { state: string; errors?: unknown[]; hooks?: Record<string, string> };
}

type Runner = Record<string, ((...args: never[]) => unknown) | undefined>;

/** Vitest keeps only a copy of each error. */
const COPY = { isCopy: true };

const followed = new WeakSet<object>();
const imported = new Set<string>();
let load: Test | undefined;

const titlesOf = (task: Task | undefined): string[] =>
  !task || task.filepath ? [] : [...titlesOf(task.suite), task.name];

/** Once a test has failed, Vitest reads the error, which may run getters. */
const isInHook = ({ result }: Task): boolean =>
  result?.state === "fail" || Object.values(result?.hooks ?? {}).includes("run");

function before<First, Second>(
  runner: Runner,
  name: string,
  listener: (this: Runner, first: First, second: Second) => void,
): void {
  const own = runner[name];
  runner[name] = function (this: Runner, ...args: never[]) {
    listener.call(this, args[0] as First, args[1] as Second);
    return own?.apply(this, args);
  };
}

/** One try of a task. */
interface Attempt {
  test: Test;
  /** How many errors the task had before it, and the report of an earlier repeat that failed. */
  errors: number;
  report?: () => void;
  /** Vitest has the error of a timer or of a forgotten `await`, and blames the test that is running. */
  uncaught?: [unknown];
}

class VitestRun {
  readonly #open = new Map<Task, Attempt>();

  constructor(runner: Runner) {
    before(
      runner,
      "onBeforeRunSuite",
      (suite: Task) => suite.result?.state !== "fail" && this.#start(suite, true),
    );
    before(runner, "onAfterRunSuite", (suite: Task) => this.#endSuite(suite));
    // `aroundEach` starts before the first try does.
    before(
      runner,
      "onBeforeRunTask",
      (task: Task) => /^(?:run|queued)$/.test(task.mode) && this.#start(task, false),
    );
    before(runner, "onBeforeTryTask", (task: Task, count: Record<string, number>) => this.#try(task, count));
    before(runner, "onAfterRunTask", (task: Task) => this.#endTest(task));
    before(runner, "onAfterRunFiles", () => {
      for (const task of this.#open.keys()) this.#endTest(task);
      endFile();
    });
    before(runner, "onCollected", (files: Task[]) => {
      const failed = files.find(({ result }) => result?.state === "fail");
      if (load && failed) fail(load, failed.result?.errors?.[0], COPY);
      else if (load) skip(load);
    });
  }

  #start(task: Task, isSuite: boolean, report?: () => void): void {
    // Nothing is called for a test that skips itself.
    for (const other of this.#open.keys()) if (other.mode === "skip" && other !== task) this.#endTest(other);
    const titles = [...titlesOf(task), ...(isSuite ? ["(hooks)"] : [])];
    const parent = this.#open.get(task.suite as Task) ?? this.#open.get(task.file as Task);
    const test = startTest(
      isSuite ? "suite" : "test",
      task.filepath ?? task.file?.filepath,
      titles,
      parent?.test,
    );
    this.#open.set(task, { test, errors: task.result?.errors?.length ?? 0, report });
    test.tree.softError = () => task.result?.errors?.at(-1);
    test.enter(() => !isSuite && isInHook(task));
  }

  #try(task: Task, { retry, repeats }: Record<string, number>): void {
    const last = this.#open.get(task);
    if (last && !retry && !repeats) return last.test.enter();
    const error = last && task.result?.errors?.[last.errors];
    // A try that failed and is not retried is a repeat that failed.
    const report =
      last?.report ?? (last && error && !retry ? prepareFailure(last.test, error, COPY) : undefined);
    if (last) skip(last.test);
    this.#start(task, false, report);
  }

  #endTest(task: Task): void {
    const { test, errors = 0, report, uncaught } = this.#open.get(task) ?? {};
    const { state, errors: all } = task.result ?? {};
    this.#open.delete(task);
    if (!test) return;
    if (state === "fail" && !test.isShared && !report) return fail(test, all?.[errors] ?? all?.[0], COPY);
    if (uncaught) fail(test, uncaught[0], { isTentative: true });
    (state === "pass" ? pass : skip)(test);
    if (state === "fail") report?.();
  }

  #endSuite(suite: Task): void {
    for (const task of this.#open.keys())
      if ((task.suite ?? task.file) === suite && task !== suite) this.#endTest(task);
    const [error] = suite.result?.errors ?? [];
    const { test } = this.#open.get(suite) ?? {};
    if (test && error) fail(test, error, COPY);
    this.#endTest(suite);
  }

  blame(error: unknown): void {
    const running = innermostIn(processTest).at(-1);
    const attempt = [...this.#open.values()].find(({ test }) => test === running && !test.isShared);
    const last = recentTests.findLast(({ isShared }) => !isShared) ?? load;
    if (attempt) attempt.uncaught ??= [error];
    else if (last) fail(last, error, { isTentative: true });
  }
}

let run: VitestRun | undefined;

/** A set-up file gives us the class of the runner. Its instance is about to import the test file. */
export function followVitest(type: { prototype: Runner } | undefined): void {
  const prototype = type?.prototype;
  if (!prototype || followed.has(prototype)) return;
  followed.add(prototype);
  if (!followed.has(process))
    // Vitest leaves an error alone if the test has a listener of its own.
    onUncaught((error, event) => process.listenerCount(event) === 1 && run?.blame(error));
  followed.add(process);
  thisProcess.isRunner = true;
  // A file whose set-up has thrown is never imported.
  before(prototype, "onBeforeRunSuite", ({ filepath, result }: Task) => {
    if (!filepath || result?.state !== "fail" || imported.has(filepath)) return;
    fail(startTest("suite", filepath, ["(set-up)"]), result.errors?.[0], COPY);
  });
  before(prototype, "importFile", function (file: string, stage) {
    if (stage !== "collect") return void imported.clear();
    imported.add(file);
    if (!followed.has(this)) run = new VitestRun(this);
    followed.add(this);
    if (load) skip(load);
    load = startTest("suite", file, ["(as it loaded)"]);
  });
}
