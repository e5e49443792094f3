import { realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isatty } from "node:tty";
import { aroundConfigFile, notePrograms, pathKeyIn } from "../protocol/command.js";
import { INTERRUPT_FILE } from "../protocol/channel.js";
import { readConfig } from "../protocol/config.js";
import type { Changes } from "../report/changes.js";
import type { JudgeOptions } from "../report/judge.js";
import type { Request } from "./options/arguments.js";
import { escapeControls, write } from "./report/terminal.js";
import { baseFor, findChanges, shareChanges } from "./run/changes.js";
import { checkPlaces } from "./run/check-places.js";
import { environmentFor, PRELOAD } from "./run/environment.js";
import { EventReader } from "./run/event-reader.js";
import { createRunFolder, inRunFolder, isAlive, problemWith, removeRunFolder } from "./run/run-folder.js";
import { pasteable } from "./run/shell.js";
import { endAs, runCommand, type Ending } from "./run/spawn.js";

/** How many milliseconds there are between two looks at the events. */
const TICK = 200;
/** These mean that the command should stop. If it is still running so many milliseconds later, it has chosen not to. */
const INTERRUPTS = /^SIG(?:INT|TERM|HUP|QUIT|ALRM)$/;
const GRACE = 4000;
/** git is asked again only after so many milliseconds. */
const CHANGES_LAST = 1000;

const say = (message: string): void => write("stderr", `dbg-scan: ${escapeControls(message)}\n`);

/** Records are laid out in processes that may have no terminal, and printed by us. */
function widthOfTerminal(): Record<string, string> {
  const { DBG_WIDTH, DBG_OUTPUT } = process.env;
  const columns = DBG_WIDTH || DBG_OUTPUT || !isatty(2) ? 0 : process.stderr.columns;
  return columns ? { DBG_WIDTH: String(columns) } : {};
}

/** A fault of ours in one report must not end the command, or change its status. */
function guarded(work: () => void): void {
  try {
    work();
  } catch (error) {
    say(`could not print a report: ${(error as Error).message}`);
  }
}

/** Asks each busy process for a snapshot, or takes that back. */
function markInterrupted(folder: string, isOn: boolean): void {
  try {
    if (isOn) writeFileSync(join(folder, INTERRUPT_FILE), "");
    else rmSync(join(folder, INTERRUPT_FILE), { force: true });
  } catch {
    // The folder is gone or full, which is said after the run.
  }
}

/** Runs the command, and passes what its processes say to the judge. */
async function judged(
  command: string[],
  env: NodeJS.ProcessEnv,
  folder: string,
  options: JudgeOptions,
): Promise<Ending> {
  const events = inRunFolder(() => new EventReader(folder));
  const running = runCommand(command, env, (signal) => {
    if (!INTERRUPTS.test(signal)) return;
    markInterrupted(folder, true);
    hear();
    judge.interrupt();
    setTimeout(() => (markInterrupted(folder, false), guarded(() => judge.resume())), GRACE).unref();
  });
  // Loaded while the command starts.
  const judge = new (require("../report/index.js") as typeof import("../report/index.js")).Judge(options);
  const hear = (): void => {
    for (const event of events.read()) guarded(() => judge.hear(event));
  };
  const timer = setInterval(() => (hear(), guarded(() => judge.tick())), TICK);
  const ending = await running.finally(() => clearInterval(timer));
  for (hear(); judge.isWaiting; hear()) await sleep(TICK / 4);
  // What a process said just before it died.
  hear();
  const problem = events.isGone ? "the command has removed our temporary folder" : problemWith(folder);
  if (ending.problem) say(ending.problem);
  else if (problem) {
    guarded(() => judge.flush());
    say(`${problem}, so what it did after that could not be followed`);
  } else guarded(() => judge.finish(ending.status, INTERRUPTS.test(ending.signal ?? "")));
  events.close();
  return ending;
}

/** The files may be edited while the command runs, so git is asked again for a later report. */
function changesReader(root: string, base: string | undefined): () => Changes {
  let last: { changes: Changes; at: number } | undefined;
  return () => {
    if (!last || performance.now() - last.at > CHANGES_LAST)
      last = { changes: findChanges(root, base), at: performance.now() };
    return last.changes;
  };
}

/** `--failed`, `--request`, `--trace`, `--print` and `--watch`: runs a command with probes in its code. Gives the command's exit status. */
export async function run({
  trace,
  print,
  watch,
  request: patterns,
  command,
  since,
  ...request
}: Request): Promise<number> {
  const failed = request.failed || readConfig().failed;
  const root = realpathSync(".");
  const places = await checkPlaces({ trace, print, watch }, root, say);
  const changes = changesReader(root, baseFor(since));
  const folder = inRunFolder(createRunFolder);
  try {
    const variables = {
      ...{
        DBG_TRACE: trace.join(";"),
        DBG_PRINT: print.join(";"),
        DBG_WATCH: watch.join(";"),
        DBG_REQUEST: patterns.join(";"),
      },
      ...(failed && { DBG_FAILED: "1" }),
      ...(request.why && { DBG_WHY: "1" }),
      ...((failed || patterns.length > 0) && widthOfTerminal()),
    };
    const env = inRunFolder(() => environmentFor(command[0] as string, variables, folder, root));
    process.env.DBG_RUN = folder;
    notePrograms(command, env[pathKeyIn(env)]);
    if (failed && trace.length + print.length === 0) inRunFolder(() => shareChanges(changes()));
    const ending = await judged(aroundConfigFile(command, env, PRELOAD), env, folder, {
      ...{ root, places, patterns, isFailedOnly: failed, followsValues: request.why, say, changes },
      now: () => performance.now(),
      isAlive: (id) => isAlive(parseInt(id)),
      commandFor: (leads) =>
        ["npx", "dbg-scan", "--failed", ...leads.flatMap((lead) => ["--trace", lead]), "--", ...command]
          .map(pasteable)
          .join(" "),
    });
    return endAs(ending);
  } finally {
    removeRunFolder(folder);
  }
}
