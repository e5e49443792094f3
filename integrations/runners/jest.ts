import { onRead } from "./on-read.js";
import type { Test } from "./test.js";
import { thisProcess } from "./this-process.js";
import { endFile, fail, pass, prepareFailure, skip, startTest } from "./verdicts.js";

/** A test, a hook or a `describe` block of jest-circus. */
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
  error?: unknown;
}

interface State {
  rootDescribeBlock: Block;
  describeRetryOptions?: WeakMap<Block, unknown>;
  unhandledErrors?: unknown[];
}

export interface Environment {
  global: object;
  handleTestEvent?(event: Event, state: State): unknown;
}

interface Result {
  numFailingTests?: number;
  testExecError?: unknown;
}

const pathOf = (block: Block | undefined): Block[] => (block?.parent ? [...pathOf(block.parent), block] : []);
const titlesOf = (block: Block | undefined): string[] => pathOf(block).map(({ name }) => name);
const testsIn = (block: Block): Block[] => block.children?.flatMap(testsIn) ?? [block];
/** Jest may pair an error with another, which only has the stack of the test's definition. */
const firstOf = (errors: unknown[] | undefined): unknown => [errors?.[0]].flat()[0];

class TestFile {
  readonly #load: Test;
  readonly #tests = new Map<Block, Test>();
  /** Hooks do not run for concurrent tests, so only one test at a time has them. */
  #serial: Test | undefined;
  readonly #hooks = new Map<Block, Test | undefined>();
  /** The `beforeAll` and `afterAll` hooks that have failed, by their errors. */
  readonly #failedHooks = new Map<unknown, Test>();
  /** The failures that count only if no later try passes. */
  readonly #retried = new Map<Block, () => void>();
  #state: State | undefined;

  constructor(
    private readonly file: string,
    private readonly environment: Environment,
  ) {
    this.#load = startTest("suite", file, ["(as it loaded)"]);
  }

  #start(block: Block): Test {
    const known = this.#tests.get(block);
    const test = known?.isOpen ? known : startTest("test", this.file, titlesOf(block));
    this.#tests.set(block, test);
    if (!block.concurrent) this.#serial = test;
    return test;
  }

  /** Jest 29 takes the functions of concurrent tests before it says that they start, and calls them when it likes. */
  #onTestRead(block: Block, run: unknown): unknown {
    const test = this.#tests.get(block);
    if (test?.isOpen) return test.enter(() => false);
    return block.concurrent ? () => this.#start(block).run(run as () => unknown) : undefined;
  }

  #startHook(hook: Block): void {
    const isForAll = hook.type.endsWith("All");
    if (!this.#hooks.has(hook))
      onRead(hook, "fn", () => (isForAll ? this.#hooks.get(hook) : this.#serial)?.enter(() => !isForAll));
    const titles = [...titlesOf(hook.parent), `(${hook.type})`];
    this.#hooks.set(hook, isForAll ? startTest("suite", this.file, titles) : undefined);
  }

  /** Jest blames a `beforeAll` on each of its tests, and an `afterAll` on the file. */
  #endHook(hook: Block, event: Event): void {
    const test = this.#hooks.get(hook);
    if (!test) return;
    if (event.name === "hook_failure" && hook.type === "afterAll") return fail(test, event.error);
    if (event.name === "hook_failure") this.#failedHooks.set(event.error, test);
    skip(test);
  }

  #endTest(block: Block, state: State): void {
    const test = this.#start(block);
    this.#retried.delete(block);
    if (!block.errors?.length) return pass(test);
    const error = firstOf(block.errors);
    const report = prepareFailure(test, error, { hook: this.#failedHooks.get(error) });
    const mayRetry =
      Reflect.get(this.environment.global, Symbol.for("RETRY_TIMES")) ||
      [state.rootDescribeBlock, ...pathOf(block)].some((above) => state.describeRetryOptions?.has(above));
    if (!mayRetry) return report();
    this.#retried.set(block, report);
  }

  hear(event: Event, state: State): void {
    const { name, test, hook } = event;
    this.#state = state;
    if (name === "run_start") {
      skip(this.#load);
      for (const block of testsIn(state.rootDescribeBlock))
        onRead(block, "fn", (_, run) => this.#onTestRead(block, run));
    } else if (hook && name === "hook_start") this.#startHook(hook);
    else if (hook && /^hook_(?:success|failure)$/.test(name)) this.#endHook(hook, event);
    // Before Jest 29.6 there is no `test_started`.
    else if (test && (name === "test_started" || (name === "test_start" && !test.concurrent)))
      this.#start(test);
    else if (test && name === "test_done") this.#endTest(test, state);
    else if (test && /^test_(?:skip|todo)$/.test(name) && this.#tests.has(test))
      skip(this.#tests.get(test) as Test);
  }

  /** `error` is what has failed the file as a whole. */
  end({ numFailingTests, testExecError }: Result, error?: unknown): void {
    if (this.#load.isOpen && (error || numFailingTests || testExecError))
      fail(this.#load, error ?? testExecError);
    skip(this.#load);
    for (const report of this.#retried.values()) report();
    // Jest may add an error to a test after it has said that the test is done.
    for (const [block, test] of this.#tests) {
      if (block.errors?.length && numFailingTests) fail(test, firstOf(block.errors));
      else skip(test);
    }
    const hasHookFailed = [...this.#hooks.values()].some((hook) => hook?.verdict === "failed");
    if (testExecError && this.#load.verdict !== "failed" && !hasHookFailed)
      fail(
        startTest("suite", this.file, ["(outside any test)"]),
        firstOf(this.#state?.unhandledErrors) ?? testExecError,
      );
    endFile();
  }
}

/** Follows the tests of one file, which `run` loads and runs. */
export function followJest(
  environment: Environment,
  file: string,
  run: () => Promise<unknown>,
): Promise<unknown> {
  thisProcess.isRunner = true;
  const tests = new TestFile(file, environment);
  const { handleTestEvent: own } = environment;
  environment.handleTestEvent = (event, state) => (
    tests.hear(event, state),
    own?.call(environment, event, state)
  );
  // Not awaited, or this function would be in the stack of each failure. Under another runner than jest-circus no
  // events come, and the file counts as one test.
  return (run() as Promise<Result>).then(
    (result) => (tests.end(result), result),
    (error: unknown) => (tests.end({}, error), Promise.reject(error)),
  );
}

/** Jest loads its `setupFiles` before its test framework. `load` loads one of them, for the test file `file`. */
export function followJestSetUp(file: string | undefined, load: () => unknown): unknown {
  const test = startTest("suite", file, ["(set-up)"]);
  try {
    return load();
  } catch (error) {
    fail(test, error);
    throw error;
  } finally {
    skip(test);
  }
}
