import { endFiles, RunningTest } from "./reports.js";

interface Task {
  name: string;
  mode: string;
  suite?: Task;
  file?: Task;
  filepath?: string;
  result?: { state: string; errors?: unknown[]; hooks?: Record<string, string> };
}

type Runner = Record<string, ((...args: never[]) => unknown) | undefined>;

const followed = new WeakSet<object>();
let load: RunningTest | undefined;

const titlesOf = (task: Task | undefined): string[] =>
  !task || task.filepath ? [] : [...titlesOf(task.suite), task.name];

/** Once a test has failed, Vitest reads the error, which may run getters. */
const isInHook = ({ result }: Task): boolean =>
  result?.state === "fail" || Object.values(result?.hooks ?? {}).includes("run");

function before<T>(
  runner: Runner,
  name: string,
  listener: (this: Runner, first: T, second: unknown) => void,
): void {
  const own = runner[name];
  runner[name] = function (this: Runner, ...args: never[]) {
    listener.call(this, args[0] as T, args[1]);
    return own?.apply(this, args);
  };
}

function follow(runner: Runner): void {
  const open = new Map<Task, RunningTest>();
  const end = (task: Task, hasFailed: boolean): void => {
    open.get(task)?.end(hasFailed);
    open.delete(task);
  };
  // Nothing is called for a test that skips itself.
  const endSkipped = (): void => [...open.keys()].forEach((task) => task.mode === "skip" && end(task, false));
  const start = (task: Task, isSuite: boolean): void => {
    endSkipped();
    // The try before this one, if there was one.
    end(task, false);
    const titles = [...titlesOf(task), ...(isSuite ? ["(hooks)"] : [])];
    const parent = open.get(task.suite as Task) ?? open.get(task.file as Task);
    const test = new RunningTest(task.filepath ?? task.file?.filepath, titles, parent, isSuite);
    open.set(task, test);
    test.records.enter(() => !isSuite && isInHook(task));
  };
  before(runner, "onBeforeRunSuite", (suite: Task) => {
    if (suite.result?.state !== "fail") start(suite, true);
  });
  before(runner, "onAfterRunSuite", (suite: Task) => {
    endSkipped();
    end(suite, Boolean(suite.result?.errors?.length));
  });
  before(runner, "onBeforeTryTask", (task: Task) => start(task, false));
  before(runner, "onAfterRunTask", (task: Task) => end(task, task.result?.state === "fail"));
  before(runner, "onAfterRunFiles", () => {
    for (const task of open.keys()) end(task, false);
    endFiles();
  });
  before(runner, "onCollected", (files: Task[]) =>
    load?.end(files.some(({ result }) => result?.state === "fail")),
  );
}

/** A set-up file gives us the class of the runner. Its instance is about to import the test file. */
export function followVitest(type: { prototype: Runner } | undefined): void {
  const prototype = type?.prototype;
  if (!prototype || followed.has(prototype)) return;
  followed.add(prototype);
  before(prototype, "importFile", function (file: string, stage) {
    if (stage !== "collect") return;
    if (!followed.has(this)) follow(this);
    followed.add(this);
    load?.end(false);
    load = new RunningTest(file, ["(as it loaded)"], undefined, true);
  });
}
