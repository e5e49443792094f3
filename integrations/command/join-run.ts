import { readFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { SHIM_FOLDER, VARIABLES_FILE, withPreload } from "../../protocol/command.js";
import { isFirstInRun } from "../../protocol/run-cache.js";

const { env, execArgv } = process;

/** Puts back our variables, if a tool such as Turborepo has passed on only those that it knows. */
export function restoreVariables(): void {
  const shims = env.DBG_RUN
    ? undefined
    : env.PATH?.split(delimiter).find((path) => basename(path) === SHIM_FOLDER);
  try {
    const saved: object = shims ? JSON.parse(readFileSync(join(dirname(shims), VARIABLES_FILE), "utf8")) : {};
    for (const [name, value] of Object.entries(saved)) env[name] ??= value;
  } catch {
    // The run has ended, and has left this process behind.
  }
}

/** Our `node` script gives the preload as an argument where `NODE_OPTIONS` must be left to an env file. */
export function settleEnvFile(preload: string): void {
  if (execArgv[0] === `--require=${preload}`) {
    while (execArgv[0] === `--require=${preload}`) execArgv.shift();
    env.NODE_OPTIONS = withPreload(env.NODE_OPTIONS, preload);
  } else if (env.NODE_OPTIONS === withPreload("", preload)) {
    for (const [index, flag] of execArgv.entries()) {
      const file = flag.startsWith("--env-file") ? (flag.split("=")[1] ?? execArgv[index + 1]) : undefined;
      if (file && setsNodeOptions(file) && isFirstInRun("env-file"))
        console.warn(
          `dbg-scan: ${file}: Node ignores its NODE_OPTIONS, since we have set that. Set it in your shell for this run.`,
        );
    }
  }
}

function setsNodeOptions(file: string): boolean {
  try {
    return /^[ \t]{0,80}(?:export )?NODE_OPTIONS ?=/m.test(readFileSync(file, "utf8"));
  } catch {
    return false;
  }
}
