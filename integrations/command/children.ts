import { delimiter, join } from "node:path";
import { withoutMocks } from "../../protocol/builtins.js";
import {
  aroundConfigFile,
  notePrograms,
  pathKeyIn,
  saveLoaderVariables,
  SHIM_FOLDER,
  withPreload,
} from "../../protocol/command.js";
import { TEST_VARIABLE } from "../../protocol/config.js";
import { noteHost } from "../../protocol/channel.js";

/** What Node has made of the arguments of `spawn`, `exec`, `fork` and their synchronous forms. */
interface Spawning {
  file: string;
  args: string[];
  envPairs: string[];
}

interface Spawner {
  spawn(options: Spawning): unknown;
}

/** Keeps a child in the run, if its parent has changed `NODE_OPTIONS` or `PATH`. One with a new environment is left out. */
function carryRun(options: Spawning, folder: string, preload: string, test: () => string | undefined): void {
  const env = Object.fromEntries(
    options.envPairs.map((pair) => [
      pair.slice(0, pair.indexOf("=", 1)),
      pair.slice(pair.indexOf("=", 1) + 1),
    ]),
  );
  const key = pathKeyIn(env);
  const shims = join(folder, SHIM_FOLDER);
  const path = env[key]?.split(delimiter) ?? [];
  const isKept = withPreload(env.NODE_OPTIONS, preload) === env.NODE_OPTIONS;
  if (!isKept && !env.DBG_RUN && !path.includes(shims))
    return noteHost("a process with an environment of its own", "unseen");
  // A run inside ours has a folder of its own.
  if ((env.DBG_RUN ?? folder) !== folder) return;
  notePrograms([options.file, ...options.args.slice(1)], env[key]);
  env.NODE_OPTIONS = withPreload(env.NODE_OPTIONS, preload);
  // Yarn and version managers put a `node` of their own first, which ours then runs.
  if (path.length > 0) env[key] = [shims, ...path.filter((other) => other !== shims)].join(delimiter);
  else
    for (const [name, value = ""] of Object.entries(process.env))
      if (/^DBG(?:_|$)/.test(name)) env[name] ??= value;
  const starter = test();
  if (starter) env[TEST_VARIABLE] = starter;
  saveLoaderVariables(env);
  options.args = aroundConfigFile(options.args, env, preload);
  options.envPairs = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  if (process.platform === "win32")
    options.args = options.args.map((word) =>
      word.replace(/\bset "?NODE_OPTIONS=/gi, (set) => `${set}${withPreload("", preload)} `),
    );
}

/** `test` gives the value of `DBG_TEST` for a child that starts now. */
export function hookChildren(folder: string, preload: string, test: () => string | undefined): void {
  const hook = (find: () => Spawner): void => {
    try {
      const spawner = find();
      const { spawn } = spawner;
      spawner.spawn = function (options) {
        try {
          withoutMocks(() => carryRun(options, folder, preload, test));
        } catch {
          // This Node has another form of options. The child starts as it would have.
        }
        return spawn.call(this, options);
      };
    } catch {
      // `--permission` denies it.
    }
  };
  hook(
    () =>
      (process.getBuiltinModule("node:child_process") as unknown as { ChildProcess: { prototype: Spawner } })
        .ChildProcess.prototype,
  );
  // The synchronous forms share only this. Under `--pending-deprecation` it is a wrapper that warns, whose prototype is the real one.
  const { binding } = process as unknown as { binding(name: string): Spawner };
  const real = [binding, Object.getPrototypeOf(binding ?? {}) as typeof binding].find(
    (own) => own?.name === "binding",
  );
  if (real) hook(() => real("spawn_sync"));
}
