import { readdirSync, realpathSync } from "node:fs";
import { isatty } from "node:tty";
import { aroundConfigFile, notePrograms, pathKeyIn } from "../syntax/probes/command.js";
import { isFailedOnly } from "../syntax/probes/failed.js";
import type { Request } from "./options/arguments.js";
import { escapeControls, write } from "./report/terminal.js";
import { checkPlaces } from "./run/check-places.js";
import { environmentFor, PRELOAD } from "./run/environment.js";
import { Failures } from "./run/failures.js";
import { createRunFolder, removeRunFolder } from "./run/run-folder.js";
import { remarksOn } from "./run/silence.js";
import { endAs, runCommand } from "./run/spawn.js";

const say = (message: string): void => write("stderr", `dbg-scan: ${escapeControls(message)}\n`);

/** Reports are written in processes that may have no terminal, and printed by us. */
function widthOfTerminal(): Record<string, string> {
  const { DBG_WIDTH, DBG_OUTPUT } = process.env;
  const columns = DBG_WIDTH || DBG_OUTPUT || !isatty(2) ? 0 : process.stderr.columns;
  return columns ? { DBG_WIDTH: String(columns) } : {};
}

/** `--failed`, `--trace` and `--print`: runs a command with probes in its code. Gives the command's exit status. */
export async function run({ trace, print, command, ...request }: Request): Promise<number> {
  const failed = request.failed || isFailedOnly();
  const root = realpathSync(".");
  const places = await checkPlaces(trace, print, root, say);
  const folder = createRunFolder();
  try {
    const env = environmentFor(
      command[0] as string,
      {
        DBG_TRACE: trace.join(";"),
        DBG_PRINT: print.join(";"),
        ...(failed && { DBG_FAILED: "1", ...widthOfTerminal() }),
      },
      folder,
      root,
    );
    process.env.DBG_RUN = folder;
    notePrograms(command, env[pathKeyIn(env)]);
    const failures = failed ? new Failures(folder, places.length === 0, say) : undefined;
    const ending = await runCommand(aroundConfigFile(command, env, PRELOAD), env);
    if (ending.problem) say(ending.problem);
    else {
      failures?.finish(ending.status);
      remarksOn(places, new Set(readdirSync(folder)), failed, ending.status).forEach(say);
    }
    return endAs(ending);
  } finally {
    removeRunFolder(folder);
  }
}
