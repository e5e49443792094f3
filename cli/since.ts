import { dirname, join } from "node:path";
import { repositoryAround } from "../syntax/files/repository.js";
import { UsageError } from "./errors.js";
import { git, workTree } from "./git.js";
import { displayName } from "./selection.js";

function mergeBase(root: string, ref: string): string {
  try {
    return git(root, ["merge-base", "--end-of-options", ref, "HEAD"]).toString().trim();
  } catch (error) {
    const cause = (error as Error).message.replace(/^git \S+ failed: ?(?:fatal: )?/, "");
    throw new UsageError(
      `--since ${ref}: ${cause || "it has no commit in common with HEAD; a shallow clone needs more history"}`,
    );
  }
}

/** Gives each file's bytes at the merge base with `ref`, under the name that it had there. A new file has none. */
export function basesSince(ref: string): (path: string) => Buffer {
  const root = workTree("--since");
  const base = mergeBase(root, ref);
  const renames = git(root, [
    "diff",
    "--name-status",
    "-z",
    "-M",
    "--diff-filter=R",
    "--no-relative",
    base,
  ]).toString();
  const oldNames = new Map(
    Array.from(renames.matchAll(/R\d*\0([^\0]*)\0([^\0]*)\0/g), ([, old, name = ""]) => [
      join(root, name),
      old,
    ]),
  );
  return (path) => {
    // A repository inside this one has its own history, so there the last commit is the base.
    const own = repositoryAround(dirname(path)) ?? root;
    const name = oldNames.get(path) ?? displayName(path, own);
    try {
      return git(own, ["cat-file", "--filters", `${own === root ? base : "HEAD"}:${name}`]);
    } catch {
      return Buffer.alloc(0);
    }
  };
}
