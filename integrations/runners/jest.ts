import { onRead } from "./on-read.js";
import { endFiles, RunningTest } from "./reports.js";

interface Block {
  type: string;
  name: string;
  parent?: Block;
  children?: Block[];
  errors?: unknown[];
  concurrent?: boolean;
}

interface Event {
  name: string;
  test?: Block;
  hook?: Block;
}

interface State {
  rootDescribeBlock: Block;
  describeRetryOptions?: WeakMap<Block, unknown>;
}

export interface Environment {
  global: object;
  handleTestEvent?(event: Event, state: State): unknown;
}

const pathOf = (block: Block | undefined): Block[] => (block?.parent ? [...pathOf(block.parent), block] : []);
const titlesOf = (block: Block | undefined): string[] => pathOf(block).map(({ name }) => name);
const testsIn = (block: Block): Block[] => block.children?.flatMap(testsIn) ?? [block];

class TestFile {
  readonly load: RunningTest;
  readonly #tests = new Map<Block, RunningTest>();
  /** Hooks do not run for concurrent tests, so only one test at a time has them. */
  #serial: RunningTest | undefined;
  readonly #hooks = new Map<Block, RunningTest | undefined>();
  readonly #retried = new Map<Block, (() => void) | undefined>();

  constructor(
    private readonly file: string,
    private readonly environment: Environment,
  ) {
    this.load = new RunningTest(file, ["(as it loaded)"], undefined, true);
  }

  #start(block: Block): RunningTest {
    const test = this.#tests.get(block) ?? new RunningTest(this.file, titlesOf(block));
    this.#tests.set(block, test);
    if (!block.concurrent) this.#serial = test;
    return test;
  }

  /** Jest 29 takes the functions of concurrent tests before it says that they start, and calls them when it likes. */
  #onTestRead(block: Block, run: unknown): unknown {
    if (this.#tests.has(block) || !block.concurrent)
      return this.#tests.get(block)?.records.enter(() => false);
    return () => this.#start(block).records.run(run as () => unknown);
  }

  #startHook(hook: Block): void {
    const isForAll = hook.type.endsWith("All");
    if (!this.#hooks.has(hook))
      onRead(hook, "fn", () =>
        (isForAll ? this.#hooks.get(hook) : this.#serial)?.records.enter(() => !isForAll),
      );
    const titles = [...titlesOf(hook.parent), `(${hook.type})`];
    this.#hooks.set(hook, isForAll ? new RunningTest(this.file, titles, undefined, true) : undefined);
  }

  #endTest(block: Block, state: State): void {
    const fail = this.#tests.get(block)?.stop(Boolean(block.errors?.length));
    this.#tests.delete(block);
    const mayRetry =
      Reflect.get(this.environment.global, Symbol.for("RETRY_TIMES")) ||
      [state.rootDescribeBlock, ...pathOf(block)].some((above) => state.describeRetryOptions?.has(above));
    if (mayRetry) this.#retried.set(block, fail);
    else fail?.();
  }

  hear({ name, test, hook }: Event, state: State): void {
    if (name === "run_start") {
      this.load.end(false);
      for (const block of testsIn(state.rootDescribeBlock))
        onRead(block, "fn", (_, run) => this.#onTestRead(block, run));
    } else if (hook && name === "hook_start") this.#startHook(hook);
    else if (hook && /^hook_(?:success|failure)$/.test(name))
      this.#hooks.get(hook)?.end(name === "hook_failure");
    // One that has an error already will not run: its `beforeAll` has failed.
    else if (test && name === "test_started" && !test.errors?.length) this.#start(test);
    else if (test && /^test_(?:done|skip)$/.test(name)) this.#endTest(test, state);
  }

  end(hasFailed: boolean): void {
    this.load.end(hasFailed);
    for (const test of this.#tests.values()) test.end(false);
    for (const fail of this.#retried.values()) fail?.();
    endFiles();
  }
}

/** Follows the tests of one file, which `run` loads and runs. */
export function followJest(
  environment: Environment,
  file: string,
  run: () => Promise<unknown>,
): Promise<unknown> {
  const tests = new TestFile(file, environment);
  const { handleTestEvent: own } = environment;
  environment.handleTestEvent = (event, state) => (
    tests.hear(event, state),
    own?.call(environment, event, state)
  );
  const result = run() as Promise<{ numFailingTests?: number }>;
  // Not awaited, or this function would be in the stack of each failure. Under another runner than jest-circus no
  // events come, and the file counts as one test.
  return result.then(
    (own) => (tests.end(Boolean(own.numFailingTests)), own),
    (error: unknown) => (tests.end(true), Promise.reject(error)),
  );
}
