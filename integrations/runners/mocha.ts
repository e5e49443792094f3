import type { EventEmitter } from "node:events";
import { onRequire } from "../command/on-require.js";
import type { Test } from "./test.js";
import { thisProcess } from "./this-process.js";
import { endFile, endRun, fail, pass, skip, startTest } from "./verdicts.js";

/** A test, a hook or a suite of mocha. */
interface Runnable {
  type?: string;
  title: string;
  file?: string;
  parent?: Runnable;
  titlePath(): string[];
}

interface Runner extends EventEmitter {
  run(...args: unknown[]): unknown;
}

const isForEach = ({ title }: Runnable): boolean => /^"(?:before|after) each"/.test(title);

class MochaRun {
  readonly #suites: Test[] = [];
  /** The test that each of mocha's tests and hooks last ran as a part of. */
  readonly #tests = new WeakMap<Runnable, Test>();
  /** Mocha says that a test has ended before its `afterEach` runs, so it ends for us when something else starts. */
  #current: { test: Test; end: (test: Test) => void } | undefined;
  #isInHook = false;

  constructor(runner: Runner) {
    runner.on("suite", (suite: Runnable) => this.#startSuite(suite));
    runner.on("suite end", () => this.#endSuite());
    runner.on("test", (own: Runnable) => this.#startTest(own));
    runner.on("hook", (hook: Runnable) => this.#startHook(hook));
    runner.on("hook end", () => (this.#isInHook = false));
    runner.on("pass", () => this.#current?.end === skip && (this.#current.end = pass));
    runner.on("fail", (own: Runnable, error: unknown) => this.#blame(own, error));
    runner.on("end", () => {
      while (this.#suites.length > 0) this.#endSuite();
      endFile();
      // A worker runs one file at a time.
      if (!process.env.MOCHA_WORKER_ID) endRun();
    });
  }

  #endTest(): void {
    this.#current?.end(this.#current.test);
    this.#current = undefined;
    this.#suites.at(-1)?.enter();
  }

  #startSuite(suite: Runnable): void {
    this.#endTest();
    this.#suites.push(startTest("suite", suite.file, [...suite.titlePath(), "(hooks)"], this.#suites.at(-1)));
    this.#suites.at(-1)?.enter();
  }

  #endSuite(): void {
    this.#endTest();
    const suite = this.#suites.pop();
    if (suite) skip(suite);
    this.#suites.at(-1)?.enter();
  }

  #startTest(own: Runnable): void {
    this.#endTest();
    const test = startTest(
      "test",
      own.file,
      own.titlePath(),
      this.#suites.findLast(({ isOpen }) => isOpen),
    );
    this.#tests.set(own, test);
    this.#current = { test, end: skip };
    this.#isInHook = false;
    test.enter(() => this.#isInHook);
  }

  #startHook(hook: Runnable): void {
    if (isForEach(hook)) this.#isInHook = true;
    else this.#endTest();
    const test = this.#current?.test ?? this.#suites.at(-1);
    if (test) this.#tests.set(hook, test);
  }

  /** The test that failed need not be the one that is running, as when it calls `done` a second time. */
  #blame(own: Runnable, error: unknown): void {
    const test =
      this.#tests.get(own) ?? startTest("suite", own.file, own.parent ? own.titlePath() : [own.title]);
    if (test !== this.#current?.test) fail(test, error);
    else if (this.#current.end === skip || this.#current.end === pass)
      this.#current.end = () => fail(test, error);
  }
}

/** The root suite hears of each file before and after it is loaded. A file that throws ends the process in between. */
function followLoading(prototype: EventEmitter): void {
  let load: Test | undefined;
  const { emit } = prototype;
  prototype.emit = function (event: string, ...args: unknown[]) {
    if (event === "pre-require" || event === "post-require") {
      if (load) skip(load);
      const [, file] = args;
      load =
        event === "pre-require" && typeof file === "string"
          ? startTest("suite", file, ["(as it loaded)"])
          : undefined;
    }
    return emit.call(this, event, ...args);
  };
}

export function followMocha(): void {
  const seen = new WeakSet<object>();
  /** Calls back once with the prototype of one of mocha's classes, which mocha 12 exports by name. */
  const onClass = <T extends object>(name: string, use: (prototype: T) => void): void => {
    const adapter = (exports: Record<string, { prototype: T }>, from: string): void => {
      const { prototype } = /[\\/]mocha[\\/]lib[\\/]/.test(from)
        ? ((exports[name] ?? exports) as { prototype?: T })
        : {};
      if (!prototype || seen.has(prototype)) return;
      seen.add(prototype);
      thisProcess.isRunner = true;
      use(prototype);
    };
    for (const extension of ["", ".js"]) onRequire(`./${name.toLowerCase()}${extension}`, adapter);
  };
  onClass("Suite", followLoading);
  onClass<Runner>("Runner", (prototype) => {
    const { run } = prototype;
    prototype.run = function (...args) {
      new MochaRun(this);
      return run.apply(this, args);
    };
  });
}
