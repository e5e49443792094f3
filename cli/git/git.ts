import { spawnSync } from "node:child_process";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { repositoryAround } from "../../syntax/project/repository.js";
import { UsageError } from "../report/errors.js";

/** The repository that git itself has named, as it does for a hook under `git --git-dir … --work-tree …`. */
let named: { folder: string; top: string } | null | undefined;

function namedRepository(): typeof named {
  const { GIT_DIR, GIT_WORK_TREE } = process.env;
  // A hook may also get `GIT_DIR` alone, and then runs at the top. Anywhere else, git would take that folder for the top.
  const top = GIT_DIR && (GIT_WORK_TREE ?? (repositoryAround(".") ? undefined : "."));
  return (named ??= GIT_DIR && top ? { folder: resolve(GIT_DIR), top: realpathSync(top) } : null);
}

/** The top of the work tree that the run is in. */
export function currentWorkTree(): string | undefined {
  return namedRepository()?.top ?? repositoryAround(".");
}

export function workTree(flag: string): string {
  const top = currentWorkTree();
  if (!top) throw new UsageError(`${flag} needs a git repository, and this folder is not in one`);
  return top;
}

/** Git's own folder for the work tree whose top is `top`. */
export function gitFolder(top: string): string | undefined {
  if (namedRepository()?.top === top) return named?.folder;
  const path = join(top, ".git");
  const status = statSync(path, { throwIfNoEntry: false });
  return status?.isFile()
    ? resolve(top, readFileSync(path, "utf8").replace("gitdir:", "").trim())
    : status && path;
}

/** The index that a hook was given in place of the repository's own. That of `git commit -a` is gone once git ends. */
export function otherIndex(top: string): string | undefined {
  const { GIT_INDEX_FILE: given } = process.env;
  const path = given && top === currentWorkTree() ? resolve(top, given) : undefined;
  return path && path !== join(gitFolder(top) ?? top, "index") ? path : undefined;
}

export function environment(cwd: string, usesOwnIndex: boolean): NodeJS.ProcessEnv {
  const { GIT_INDEX_FILE: index } = process.env;
  const own = cwd === namedRepository()?.top ? named : undefined;
  const GIT_INDEX_FILE = usesOwnIndex && cwd === currentWorkTree() ? index : undefined;
  return {
    ...process.env,
    GIT_LITERAL_PATHSPECS: "1",
    GIT_DIR: own?.folder,
    GIT_WORK_TREE: own?.top,
    GIT_INDEX_FILE,
  };
}

/** Runs git and returns its output. By default it works on the index that a hook was given. */
export function git(cwd: string, args: string[], input?: Buffer | string, index?: string): Buffer {
  const { status, stdout, stderr, error } = spawnSync("git", args, {
    cwd,
    input,
    env: { ...environment(cwd, true), ...(index && { GIT_INDEX_FILE: index }) },
    maxBuffer: Infinity,
  });
  if (error) throw new Error(`cannot run git: ${error.message}`);
  if (status === 0) return stdout;
  // In a repository that it refuses, `git diff` compares plain files, and complains only of our flags.
  if (args[0] === "diff") git(cwd, ["rev-parse", "--git-dir"]);
  const lines = stderr.toString().trim().split("\n");
  const advice = lines.find((line) => line.includes("safe.directory"));
  throw new Error(`git ${args[0]} failed: ${lines[0]}${advice ? `. To trust it: ${advice.trim()}` : ""}`);
}

/** The commit that is checked out, or nothing before the first. */
export function headOf(top: string): string {
  try {
    return git(top, ["rev-parse", "--verify", "-q", "HEAD"]).toString().trim();
  } catch {
    return "";
  }
}

/** The value of an attribute, for each of the files that has one. */
export function attributeOf(top: string, attribute: string, names: string[]): Map<string, string> {
  const rows = git(top, ["check-attr", "-z", "--stdin", attribute], names.join("\0"))
    .toString()
    .matchAll(/([^\0]+)\0[^\0]+\0([^\0]*)\0/gy);
  const all = Array.from(rows, ([, name = "", value = ""]): [string, string] => [name, value]);
  return new Map(all.filter(([, value]) => !/^(?:unspecified|unset|set)$/.test(value)));
}
