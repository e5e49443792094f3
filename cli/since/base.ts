import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { repositoryAround } from "../../syntax/project/repository.js";
import { displayName } from "../files/paths.js";
import { git, gitFolder, headOf } from "../git/git.js";
import { UsageError } from "../report/errors.js";

// Which commits `--since` compares with, and what they hold.

const ID = /^[0-9a-f]{40,64}$/;

function stateLines(root: string, name: string): string[] {
  const file = join(gitFolder(root) ?? root, name);
  return existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
}

/** The commits that are being merged in. For the hook `pre-merge-commit`, git has named them only in the environment. */
function mergeHeads(root: string): string[] {
  const named = Object.keys(process.env).flatMap((name) => /^GITHEAD_(.+)$/.exec(name)?.[1] ?? []);
  return [...named, ...stateLines(root, "MERGE_HEAD")].filter((id) => ID.test(id));
}

/** The commits whose work an unfinished merge, squash, cherry-pick, revert or rebase is bringing in. */
function incoming(root: string): string[] {
  const ids = (...names: string[]): string[] =>
    names.flatMap((name) => stateLines(root, name)).filter((id) => ID.test(id));
  // These two are refs, which need not be files.
  const picked = git(
    root,
    ["cat-file", "--batch-check=%(objectname)"],
    Buffer.from("CHERRY_PICK_HEAD\nREVERT_HEAD^\n"),
  );
  return [
    ...mergeHeads(root),
    ...picked
      .toString()
      .split("\n")
      .filter((id) => ID.test(id)),
    ...stateLines(root, "SQUASH_MSG")
      .flatMap((line) => /^commit ([0-9a-f]{40,64})/.exec(line)?.[1] ?? [])
      .slice(0, 1),
    ...ids("rebase-merge/onto", "rebase-apply/onto"),
  ];
}

/**
 * The merge base with `ref`. Then the commits whose calls are not the user's either: the tip of `ref`, which may have
 * come by a squash or a cherry-pick, and what git is in the middle of bringing in.
 */
export function baseCommits(root: string, ref: string): string[] {
  const lines = (...args: string[]): string[] => git(root, args).toString().trim().split("\n");
  if (ref.startsWith("-")) throw new UsageError(`--since ${ref}: that is no name of a branch, tag or commit`);
  try {
    const bases = lines("merge-base", "--all", ref, "HEAD", ...mergeHeads(root));
    return [
      ...new Set([
        ...bases,
        ...lines("rev-parse", ...[ref, ...incoming(root)].map((name) => `${name}^{commit}`)),
      ]),
    ];
  } catch (error) {
    const cause = (error as Error).message.replace(/^git \S+ failed: ?(?:fatal: )?/, "");
    throw new UsageError(
      `--since ${ref}: ${cause || "it has no commit in common with HEAD; a shallow clone needs more history"}`,
    );
  }
}

/** The id of what a commit has at a path, if it has anything of that type there. */
export function objectAt(
  root: string,
  commit: string,
  name: string,
  type: "blob" | "commit",
): string | undefined {
  const [, found, id] = git(root, ["ls-tree", "-z", commit, "--", name]).toString().split(/\s/, 3);
  return found === type ? id : undefined;
}

/** The bases of a repository inside `root`: the commits that its parent's bases have for it, or else its own last commit. */
export function nestedCommits(own: string, root: string, commits: string[]): string[] {
  if (own === root) return commits;
  const parent = repositoryAround(dirname(own)) ?? root;
  const links = nestedCommits(parent, root, commits).flatMap(
    (commit) => objectAt(parent, commit, displayName(own, parent), "commit") ?? [],
  );
  // A later commit of the parent's `ref` may name one that was never fetched here.
  const [first = headOf(own)] = links;
  return first ? [first] : [];
}

/** The files of a commit that the work tree has changed or lost. */
export function changedSince(root: string, commit: string): { name: string; id: string }[] {
  const flags = ["--raw", "-z", "--no-abbrev", "--diff-filter=DMT", "--ignore-submodules"];
  const rows = git(root, ["diff-index", ...flags, commit])
    .toString()
    .matchAll(/:100\d+ \d+ (\w+) \w+ \w\0([^\0]*)\0/g);
  return Array.from(rows, ([, id = "", name = ""]) => ({ name, id }));
}
