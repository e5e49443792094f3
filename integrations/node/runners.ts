import { withoutMocks } from "../../protocol/builtins.js";
import { readConfig } from "../../protocol/config.js";
import { isCallTree } from "../../syntax/probes/places.js";
import { currentRun } from "../run/current-run.js";

type Runners = typeof import("../runners/index.js");
type Cache = typeof import("../cache/code-cache.js");

let loaded: Runners | false | undefined;

function load(): Runners {
  const { loadCached, saveCache } = require("../cache/code-cache.js") as Cache;
  const own = loadCached("./runners.cjs", "run") as Runners;
  process.once("exit", () => withoutMocks(saveCache));
  return own;
}

/** What follows tests, requests and hangs, if this run has a call tree or `--failed`. Loading it starts to follow this process. */
export function runners(): Runners | undefined {
  return (
    (loaded ??= (readConfig().hasReports || currentRun().places.some(isCallTree)) && load()) || undefined
  );
}
