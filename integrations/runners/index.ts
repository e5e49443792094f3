import { isMarked } from "../../syntax/probes/marks.js";
import { followMocha } from "./mocha.js";
import { followNodeTest } from "./node-test.js";
import {
  displayed,
  draftReports,
  endFiles,
  followWorkers,
  isChildOfTest,
  openTests,
  runtime,
  startProcess,
} from "./reports.js";

// A process loads this under `--failed`. It counts as one test itself, and a runner's tests are inside that one.

export { followJest } from "./jest.js";
export { folderForChild } from "./reports.js";
export { followVitest } from "./vitest.js";

/** Calls back with the true status. Some runners set it in a listener of their own, or exit again from there. */
function atVeryEnd(listener: (status: number) => void): void {
  const own = process as unknown as Record<"emit" | "reallyExit", (...args: unknown[]) => unknown>;
  const { emit, reallyExit } = own;
  let hasEnded = false;
  const end = (status: unknown): void => {
    if (hasEnded) return;
    hasEnded = true;
    listener(Number(status ?? 0));
  };
  own.emit = function (...args) {
    const result = emit.apply(this, args);
    if (args[0] === "exit") end(process.exitCode ?? args[1]);
    return result;
  };
  own.reallyExit = function (...args) {
    end(args[0]);
    return reallyExit.apply(this, args);
  };
}

Reflect.defineProperty(process, Symbol.for("dbg-scan/failed"), { value: runtime, configurable: true });
const endProcess = startProcess(process.argv[1] ? displayed(process.argv[1]) : "node");
followMocha();
followNodeTest();
followWorkers();
setInterval(draftReports, 500).unref();
atVeryEnd((status) => {
  const open = status === 0 ? [] : [...openTests.values()];
  const own = open.filter(({ isShared }) => !isShared);
  for (const test of own.length > 0 ? own : open.slice(-1)) test.end(true);
  endFiles();
  // Whether a test's child has failed is for the test to say.
  endProcess(isChildOfTest || (status !== 0 && !isMarked("failure.happened")));
});
