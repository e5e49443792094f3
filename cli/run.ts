import { realpathSync } from "node:fs";
import { isatty } from "node:tty";
import { aroundConfigFile, notePrograms, pathKeyIn } from "../protocol/command.js";
import { isFailedOnly } from "../protocol/variables.js";
import type { JudgeOptions } from "../report/judge.js";
import type { Request } from "./options/arguments.js";
import { escapeControls, write } from "./report/terminal.js";
import { baseFor, findChanges, shareChanges } from "./run/changes.js";
import { checkPlaces } from "./run/check-places.js";
import { environmentFor, PRELOAD } from "./run/environment.js";
import { EventReader } from "./run/event-reader.js";
import { createRunFolder, removeRunFolder } from "./run/run-folder.js";
import { pasteable } from "./run/shell.js";
import { endAs, runCommand, type Ending } from "./run/spawn.js";

/** How many milliseconds there are between two looks at the events. */
const TICK = 200;
/** These mean that the command should stop. If it is still running so many milliseconds later, it has chosen not to. */
const INTERRUPTS = /^SIG(?:INT|TERM|HUP|QUIT|ALRM)$/;
const GRACE = 3000;

const say = (message: string): void => write("stderr", `dbg-scan: ${escapeControls(message)}\n`);

/** Records are laid out in processes that may have no terminal, and printed by us. */
function widthOfTerminal(): Record<string, string> {
  const { DBG_WIDTH, DBG_OUTPUT } = process.env;
  const columns = DBG_WIDTH || DBG_OUTPUT || !isatty(2) ? 0 : process.stderr.columns;
  return columns ? { DBG_WIDTH: String(columns) } : {};
}

/** Runs the command, and passes what its processes say to the judge. */
async function judged(
  command: string[],
  env: NodeJS.ProcessEnv,
  events: EventReader,
  options: JudgeOptions,
): Promise<Ending> {
  const running = runCommand(command, env, (signal) => {
    if (!INTERRUPTS.test(signal)) return;
    hear();
    judge.interrupt();
    setTimeout(() => judge.resume(), GRACE).unref();
  });
  // Loaded while the command starts.
  const judge = new (require("../report/index.js") as typeof import("../report/index.js")).Judge(options);
  const hear = (): void => {
    for (const event of events.read()) judge.hear(event);
  };
  const timer = setInterval(() => (hear(), judge.tick()), TICK);
  const ending = await running.finally(() => clearInterval(timer));
  hear();
  if (ending.problem) say(ending.problem);
  else if (events.isGone) {
    judge.printFailures(ending.status !== 0);
    say("the command has removed our temporary folder, so what it did after that could not be followed");
  } else judge.finish(ending.status);
  return ending;
}

/** `--failed`, `--trace`, `--print` and `--watch`: runs a command with probes in its code. Gives the command's exit status. */
export async function run({ trace, print, watch, command, since, ...request }: Request): Promise<number> {
  const failed = request.failed || isFailedOnly();
  const root = realpathSync(".");
  const places = await checkPlaces({ trace, print, watch }, root, say);
  const base = baseFor(since);
  const folder = createRunFolder();
  const events = new EventReader(folder);
  try {
    const variables = { DBG_TRACE: trace.join(";"), DBG_PRINT: print.join(";"), DBG_WATCH: watch.join(";") };
    const env = environmentFor(
      command[0] as string,
      { ...variables, ...(failed && { DBG_FAILED: "1", ...widthOfTerminal() }) },
      folder,
      root,
    );
    process.env.DBG_RUN = folder;
    notePrograms(command, env[pathKeyIn(env)]);
    if (failed && trace.length + print.length === 0) shareChanges(findChanges(root, base));
    const ending = await judged(aroundConfigFile(command, env, PRELOAD), env, events, {
      root,
      places,
      isFailedOnly: failed,
      say,
      // Asked again for each report, since the files may be edited while the command runs.
      changes: () => findChanges(root, base),
      commandFor: (leads) =>
        ["npx", "dbg-scan", "--failed", ...leads.flatMap((lead) => ["--trace", lead]), "--", ...command]
          .map(pasteable)
          .join(" "),
    });
    return endAs(ending);
  } finally {
    events.close();
    removeRunFolder(folder);
  }
}
