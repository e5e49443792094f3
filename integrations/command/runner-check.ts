import { readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { send } from "../../protocol/channel.js";

// Tells the CLI that this process is a test runner, and whether it is one whose tests we can follow.

/** The first major version that we follow, of each runner that we follow at all. */
const OLDEST: Record<string, number> = { jest: 27, vitest: 1, mocha: 9, "node --test": 0 };
const RUNNER =
  /[\\/]node_modules[\\/](?:@(cucumber|playwright)[\\/]|(jest|vitest|mocha|ava|tap|jasmine|uvu|qunit|playwright)(?:-cli)?[\\/])/;
const WORKER = /[\\/](?:workers?|worker\.\w+)(?:[\\/]|$)/;

/** The version of the package that a file is in. */
function versionAround(file: string): string | undefined {
  for (let folder = dirname(file); folder.includes("node_modules"); folder = dirname(folder)) {
    try {
      const { version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as {
        version?: string;
      };
      if (version) return version;
    } catch {
      // It is further up.
    }
  }
  return undefined;
}

/** `file` is one of the runner's. An older Jest loads the project's files in a way that we cannot see. */
export function announceRunner(name: string, file?: string): void {
  const version = file && versionAround(file);
  const isFollowed = parseInt(version ?? "999") >= (OLDEST[name] ?? Infinity);
  const reach = isFollowed ? undefined : name === "jest" ? "nothing" : "processes";
  send({ type: "runner", process: `${process.pid}-0`, name, version, reach });
}

export function checkForRunner(script: string): void {
  if (!isMainThread) return;
  if (process.execArgv.includes("--test")) return announceRunner("node --test");
  try {
    const file = realpathSync(script);
    const name = RUNNER.exec(file)?.slice(1).find(Boolean);
    if (name && !WORKER.test(file.slice(file.lastIndexOf("node_modules")))) announceRunner(name, file);
  } catch {
    // It runs no file.
  }
}
