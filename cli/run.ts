import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { notePrograms, pathKeyIn } from "../syntax/probes/command.js";
import type { Request } from "./options/arguments.js";
import { escapeControls, write } from "./report/terminal.js";
import { checkPlaces } from "./run/check-places.js";
import { environmentFor } from "./run/environment.js";
import { silenceOf } from "./run/silence.js";
import { endAs, runCommand } from "./run/spawn.js";

const say = (message: string): void => write("stderr", `dbg-scan: ${escapeControls(message)}\n`);

/** `--trace` and `--print`: runs a command with probes in its code. Gives the command's exit status. */
export async function run({ trace, print, command }: Request): Promise<number> {
  const root = realpathSync(".");
  const places = await checkPlaces(trace, print, root, say);
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "dbg-scan-run-")));
  try {
    const env = environmentFor(
      command[0] as string,
      { DBG_TRACE: trace.join(";"), DBG_PRINT: print.join(";") },
      folder,
      root,
    );
    process.env.DBG_RUN = folder;
    notePrograms(command, env[pathKeyIn(env)]);
    const ending = await runCommand(command, env);
    const marks = new Set(readdirSync(folder));
    if (ending.problem) say(ending.problem);
    else for (const place of places) silenceOf(place, marks).forEach(say);
    return endAs(ending);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
