import { existsSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { noteHost } from "./channel.js";

// How the CLI gets its preload into each Node process of the command that it runs.

/** In the run's folder: the `DBG` variables as JSON, and the folder of a `node` that is first on `PATH`. */
export const VARIABLES_FILE = "variables.json";
export const SHIM_FOLDER = "dbg-scan-bin";

/** On Windows it may be spelled `Path`. */
export const pathKeyIn = (env: object): string =>
  Object.keys(env).find((name) => (process.platform === "win32" ? name.toUpperCase() : name) === "PATH") ??
  "PATH";

/** Ours comes first, so that our hooks are the nearest to the file. Only Yarn's goes before, since it may hold our file. */
export function withPreload(options: string | undefined = "", preload: string): string {
  const path = preload.replaceAll("\\", "/");
  if (options.replace(/\\+/g, "/").includes(path)) return options;
  const yarn = /^--require (?:"[^"]{0,4000}\.pnp\.c?js"|\S{0,4000}\.pnp\.c?js)/.exec(options)?.[0] ?? "";
  return `${yarn} --require ${JSON.stringify(path)} ${options.slice(yarn.length).trim()}`.trim();
}

/** macOS drops the variables of its dynamic loader when it starts a shell, as it does for our `node`. That puts them back from these copies. */
export const SAVED_PREFIX = "DBG_SAVED_";

export function saveLoaderVariables(env: NodeJS.ProcessEnv): void {
  for (const name of Object.keys(env).filter((other) => other.startsWith(SAVED_PREFIX)))
    Reflect.deleteProperty(env, name);
  for (const name of Object.keys(env).filter((other) => other.startsWith("DYLD_")))
    env[SAVED_PREFIX + name] = env[name];
}

const NODE = /^(?:node(?:js)?|np[mx]|pnp[mx]|yarn(?:pkg)?|corepack)$/;
const RUNS_NO_SCRIPT =
  /^(?:git|ps|pgrep|hg|sl|cd|echo|printf|rm|cp|mv|mkdir|cat|ls|grep|sleep|kill|wait|true|false|test|exit|export|set|ldd|getconf|uname|which|watchman|taskkill)$/;
const SHELL = /^(?:(?:ba|da|z)?sh|cmd)$/;

const nameOf = (program: string): string => basename(program).replace(/\.(?:exe|cmd|bat)$/i, "");

/**
 * Node discards the preloads of `node.config.json` if `NODE_OPTIONS` is set, even to nothing. So for a command with such
 * a file, this takes our preload out of `env` and gives the command with it as an argument.
 */
export function aroundConfigFile(command: string[], env: NodeJS.ProcessEnv, preload: string): string[] {
  const [program = "", ...args] = command;
  if (
    nameOf(program) !== "node" ||
    !args.some((word) => /^--(?:experimental-)?(?:default-)?config-file/.test(word))
  )
    return command;
  env.NODE_OPTIONS = env.NODE_OPTIONS?.replace(withPreload("", preload), "").trim();
  if (!env.NODE_OPTIONS) delete env.NODE_OPTIONS;
  return [program, `--require=${preload}`, ...args];
}

/** Reports each program of a command that may run JavaScript and not tell us. `path` is the `PATH` that it is given. */
export function notePrograms([file = "", ...args]: string[], path = ""): void {
  const flag = SHELL.test(nameOf(file)) ? args.findIndex((word) => /^(?:-\w*c|\/c)$/i.test(word)) : -1;
  const commands = flag < 0 ? [[file]] : (args[flag + 1] ?? "").split(/&&|\|\||[;|\n]|& /).map(wordsOf);
  for (const [program] of commands) {
    const name = nameOf(program ?? "node");
    const isInstalled = (folder: string): boolean =>
      folder.endsWith(".bin") && existsSync(join(folder, name));
    if (/^(?:bunx?|deno)$/.test(name)) noteHost(name.replace("x", ""), "started");
    else if (
      !NODE.test(name) &&
      !RUNS_NO_SCRIPT.test(name) &&
      !/node_modules/.test(program ?? "") &&
      !path.split(delimiter).some(isInstalled)
    )
      noteHost(name, "unseen");
  }
}

/** The words of a simple command, less the variables that it sets. */
function wordsOf(command: string): string[] {
  const words = command.match(/(?:"[^"]{0,4000}"|'[^']{0,4000}'|[^\s"'])+/g) ?? [];
  return words.filter((word) => !/^\w+=|^exec$/.test(word)).map((word) => word.replace(/["'^]/g, ""));
}
