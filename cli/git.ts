import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** A hook may set `GIT_DIR` alone, which makes git take any folder that it runs in for the top. */
function environment(usesOwnIndex: boolean): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { ...process.env, GIT_LITERAL_PATHSPECS: "1" };
  if (!env.GIT_WORK_TREE) delete env.GIT_DIR;
  if (!usesOwnIndex) delete env.GIT_INDEX_FILE;
  return env;
}

/** The nearest folder, from `folder` up, that is the top of a work tree. */
export function repositoryAround(folder: string): string | undefined {
  for (let current = resolve(folder); ; current = dirname(current)) {
    if (existsSync(join(current, ".git"))) return current;
    if (dirname(current) === current) return undefined;
  }
}

/** Runs git on the index that a hook was given, and returns its output. */
export function git(cwd: string, args: string[], input?: Buffer | string): Buffer {
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    cwd,
    input,
    env: environment(true),
    maxBuffer: Infinity,
  });
  if (error) throw new Error(`cannot run git: ${error.message}`);
  if (status !== 0) throw new Error(`git ${args[0]} failed: ${stderr.toString().split("\n", 1)[0]}`);
  return stdout;
}

type OnPath = (path: string) => void;
type OnProblem = (path: string, cause: string) => void;

/**
 * Calls back with each path below `folder` that git tracks or does not ignore, as git finds it.
 * Resolves to whether git could list them, and calls `onProblem` with what it could not read.
 */
export async function listFiles(folder: string, onPath: OnPath, onProblem: OnProblem): Promise<boolean> {
  // Tracked files are listed at once, so they can be read while git is still looking for the others.
  const kinds = [["--cached"], ["--others", "--exclude-standard", "--exclude=node_modules"]];
  return (await Promise.all(kinds.map((flags) => list(folder, flags, onPath, onProblem)))).every(Boolean);
}

function list(folder: string, flags: string[], onPath: OnPath, onProblem: OnProblem): Promise<boolean> {
  const child = spawn("git", ["ls-files", "-z", ...flags], {
    cwd: folder,
    env: { ...environment(false), LC_ALL: "C" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let rest = "";
  let warnings = "";
  child.stdout.setEncoding("utf8").on("data", (chunk: string) => {
    const paths = (rest + chunk).split("\0");
    rest = paths.pop() ?? "";
    for (const path of paths) onPath(path);
  });
  child.stderr.setEncoding("utf8").on("data", (chunk: string) => (warnings += chunk));
  return new Promise((done) => {
    child.on("error", () => done(false));
    child.on("close", (status) => {
      for (const [, path = "", cause = ""] of warnings.matchAll(/could not open directory '(.*)': (.*)/g))
        onProblem(path, cause.toLowerCase());
      done(status === 0);
    });
  });
}
