import type { EventEmitter } from "node:events";
import { onRequire } from "../command/on-require.js";
import { endFiles, RunningTest } from "./reports.js";

interface Runnable {
  type?: string;
  title: string;
  file?: string;
  titlePath(): string[];
}

interface Runner extends EventEmitter {
  run(...args: unknown[]): unknown;
}

interface Open {
  test: RunningTest;
  hasFailed?: boolean;
}

const isForEach = ({ title }: Runnable): boolean => /^"(?:before|after) each"/.test(title);

function follow(runner: Runner): void {
  const suites: Open[] = [];
  let current: Open | undefined;
  let isInHook = false;
  // Mocha says that a test has ended before its `afterEach` runs, so it ends for us when something else starts.
  const endTest = (): void => {
    current?.test.end(current.hasFailed === true);
    current = undefined;
    suites.at(-1)?.test.records.enter();
  };
  runner.on("suite", (suite: Runnable) => {
    endTest();
    const test = new RunningTest(suite.file, [...suite.titlePath(), "(hooks)"], suites.at(-1)?.test, true);
    suites.push({ test });
    test.records.enter();
  });
  runner.on("suite end", () => {
    endTest();
    current = suites.pop();
    endTest();
  });
  runner.on("test", (own: Runnable) => {
    // The tests that a failed hook has kept from running may be listed as failing.
    if (suites.at(-1)?.hasFailed) return;
    endTest();
    current = { test: new RunningTest(own.file, own.titlePath(), suites.at(-1)?.test) };
    isInHook = false;
    current.test.records.enter(() => isInHook);
  });
  runner.on("hook", (hook: Runnable) => (isForEach(hook) ? (isInHook = true) : endTest()));
  runner.on("hook end", () => (isInHook = false));
  runner.on("fail", () => Object.assign(current ?? suites.at(-1) ?? {}, { hasFailed: true }));
  runner.on("end", () => {
    for (endTest(); (current = suites.pop());) endTest();
    endFiles();
  });
}

export function followMocha(): void {
  const seen = new WeakSet<object>();
  const adapter = (exports: { Runner?: { prototype: Runner }; prototype: Runner }, from: string): void => {
    const prototype = /[\\/]mocha[\\/]lib[\\/]/.test(from)
      ? (exports.Runner ?? exports).prototype
      : undefined;
    if (!prototype || seen.has(prototype)) return;
    seen.add(prototype);
    const { run } = prototype;
    prototype.run = function (...args) {
      follow(this);
      return run.apply(this, args);
    };
  };
  for (const name of ["./runner", "./runner.js"]) onRequire(name, adapter);
}
