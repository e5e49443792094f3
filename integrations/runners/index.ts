import { isMainThread } from "node:worker_threads";
import { $watch, lookForChanges } from "../../runtime/calls/watch.js";
import * as runtime from "../../runtime/entries/index.js";
import "../../runtime/entries/recorder.js";
import { $links } from "../../runtime/links/program.js";
import { findOwnersWith } from "../../runtime/output/owner.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { followHangs } from "../hangs/snapshots.js";
import { followRequests } from "../requests/server.js";
import { followServices } from "../services/index.js";
import { findTest } from "./find-test.js";
import { followMocha } from "./mocha.js";
import { followNodeTest } from "./node-test.js";
import { followProcess } from "./process.js";
import { thisProcess } from "./this-process.js";
import { followValues } from "../why/index.js";

// A process loads this under `--failed`, `--request`, `--watch` or a wide `--trace`. The bundle holds a whole runtime, with the
// code for tests that the plain one lacks. It loads before the program, so every other copy of the runtime defers to it.

export { runtime };
export { followJest, followJestSetUp } from "./jest.js";
export { parentOfChild } from "./process.js";
export { endRun } from "./verdicts.js";
export { followVitest } from "./vitest.js";

const RUNNER =
  /[\\/](?:jest|vitest|_?mocha|playwright)(?:\.[cm]?js|\.CMD)?$|[\\/](?:@playwright|jest-worker|vitest|tinypool|mocha)[\\/]/;

const [, script = ""] = process.argv;
const { failed, watch, request, followsValues } = thisProcess.config;

/** Under a wide `--trace` alone, records print as they come, whichever test makes them. */
export const followsTests = failed || watch !== "";

thisProcess.isRunner =
  (isInNodeModules(script) && RUNNER.test(script)) || (isMainThread && process.execArgv.includes("--test"));
Object.assign(runtime.dbg, { $watch });
if (followsTests || request) {
  Reflect.defineProperty(process, Symbol.for("dbg-scan/failed"), { value: runtime, configurable: true });
  findOwnersWith(findTest);
}
if (followsTests) {
  followMocha();
  followNodeTest();
  process.on("exit", () => lookForChanges(undefined, true));
}
if (followsValues) {
  Object.assign(runtime.dbg, { $links });
  followValues();
}
followProcess();
followRequests();
followServices();
followHangs(!thisProcess.isRunner);
