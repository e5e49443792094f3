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

/** One try of a test, with the hooks that it has run. */
interface Attempt {
  test: RunningTest;
  done: Set<Block>;
  isInHook: boolean;
}

const pathOf = (block: Block | undefined): Block[] => (block?.parent ? [...pathOf(block.parent), block] : []);
const titlesOf = (block: Block | undefined): string[] => pathOf(block).map(({ name }) => name);
const testsIn = (block: Block): Block[] => block.children?.flatMap(testsIn) ?? [block];

class TestFile {
  readonly load: RunningTest;
  readonly #attempts = new Map<Block, Attempt>();
  /** The tests that are between two of their functions, in the order in which they will go on. */
  readonly #due = new Set<Block>();
  readonly #hooks = new Map<Block, RunningTest | undefined>();
  readonly #retried = new Map<Block, (() => void) | undefined>();

  constructor(
    private readonly file: string,
    private readonly environment: Environment,
  ) {
    this.load = new RunningTest(file, ["(as it loaded)"], undefined, true);
  }

  #start(block: Block): Attempt {
    const attempt = {
      test: new RunningTest(this.file, titlesOf(block)),
      done: new Set<Block>(),
      isInHook: false,
    };
    attempt.test.records.isInHook = () => attempt.isInHook;
    this.#attempts.set(block, attempt);
    return attempt;
  }

  #enter(block: Block | undefined, part: Block): void {
    const attempt = block && this.#attempts.get(block);
    if (!attempt) return;
    this.#due.delete(block);
    attempt.done.add(part);
    attempt.isInHook = part !== block;
    attempt.test.records.enter();
  }

  /** Jest 29 takes the functions of concurrent tests before it says that they start, and calls them when it likes. */
  #onTestRead(block: Block, run: unknown): unknown {
    if (this.#attempts.has(block) || !block.concurrent) return this.#enter(block, block);
    return () => (this.#attempts.get(block) ?? this.#start(block)).test.records.run(run as () => unknown);
  }

  /** No event says which test a hook is about to run for. */
  #onHookRead(hook: Block): void {
    const isNext = (block: Block): boolean => {
      const done = this.#attempts.get(block)?.done;
      return (
        !done?.has(hook) &&
        (hook.type === "afterEach") === (done?.has(block) || Boolean(block.errors?.length))
      );
    };
    if (hook.type.endsWith("Each")) this.#enter([...this.#due].find(isNext), hook);
    else this.#hooks.get(hook)?.records.enter();
  }

  #endTest(block: Block, state: State): void {
    const fail = this.#attempts.get(block)?.test.stop(Boolean(block.errors?.length));
    this.#attempts.delete(block);
    this.#due.delete(block);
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
    } else if (name === "hook_start" && hook) {
      if (!this.#hooks.has(hook)) onRead(hook, "fn", () => this.#onHookRead(hook));
      const titles = [...titlesOf(hook.parent), `(${hook.type})`];
      this.#hooks.set(
        hook,
        hook.type.endsWith("All") ? new RunningTest(this.file, titles, undefined, true) : undefined,
      );
    } else if (hook && /^hook_(?:success|failure)$/.test(name))
      this.#hooks.get(hook)?.end(name === "hook_failure");
    // One that has an error already will not run: its `beforeAll` has failed.
    else if (test && name === "test_started" && !test.errors?.length && !this.#attempts.has(test))
      this.#start(test);
    else if (test && /^test_(?:done|skip)$/.test(name)) this.#endTest(test, state);
    if (test && this.#attempts.has(test) && /^test_started$|_(?:success|failure)$/.test(name))
      this.#due.add(test);
  }

  end(hasFailed: boolean): void {
    this.load.end(hasFailed);
    for (const { test } of this.#attempts.values()) test.end(false);
    for (const fail of this.#retried.values()) fail?.();
    endFiles();
  }
}

/** Follows the tests of one file, which `run` loads and runs. */
export async function followJest(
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
  let hasFailed = true;
  try {
    const result = await run();
    // Another runner than jest-circus sends no events, so the file counts as one test.
    hasFailed = Boolean((result as { numFailingTests?: number }).numFailingTests);
    return result;
  } finally {
    tests.end(hasFailed);
  }
}
