import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { CHANGES_FILE, isTestFile, type ChangedFile, type Hunk } from "../../protocol/changes.js";
import { cachePath } from "../../protocol/run-cache.js";
import type { Changes } from "../../report/changes.js";
import { withSlashes } from "../../syntax/probes/places.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { currentWorkTree, git, headOf, workTree } from "../git/git.js";
import { baseCommits } from "../since/base.js";

// What the user has changed: all that is not committed, or with `--since` all that the branch has changed.

/** Past either of these, no function gets steps: they would slow the tests, and could not all be shown. */
const MOST_FILES = 30;
const MOST_LINES = 600;
const ESCAPES: Record<string, string> = { t: "\t", n: "\n" };

/** The user's own settings for `git diff` must not change its form. */
const DIFF =
  "-c core.quotePath=false diff -U0 -w -M --inter-hunk-context=0 --no-color --no-ext-diff --no-textconv --ignore-submodules --src-prefix=a/ --dst-prefix=b/";

/** git puts a tab after a name with a space, and quotes one with a backslash or a quote. */
function nameIn(header: string): string {
  const name = header.slice("+++ ".length).replace(/\t$/, "");
  const plain = name.startsWith('"')
    ? name.slice(1, -1).replace(/\\(.)/g, (_, next: string) => ESCAPES[next] ?? next)
    : name;
  return plain.slice("b/".length);
}

function hunksSince(top: string, base: string): Map<string, Hunk[]> {
  const hunks = new Map<string, Hunk[]>();
  let own: Hunk[] = [];
  let isInHeader = false;
  for (const line of git(top, [...DIFF.split(" "), base, "--"])
    .toString()
    .split("\n")) {
    if (line.startsWith("diff --git ")) isInHeader = true;
    else if (isInHeader && line.startsWith("+++ ")) hunks.set(nameIn(line), (own = []));
    const [, start, count = "1"] = /^@@ -[\d,]+ \+(\d+)(?:,(\d+))? @@/.exec(line) ?? [];
    if (start === undefined) continue;
    isInHeader = false;
    const first = Number(start);
    own.push(count === "0" ? [first, first + 1, true] : [first, first + Number(count) - 1]);
  }
  return hunks;
}

/** The commit to compare with. Throws if `since` names none. */
export function baseFor(since: string | undefined): string | undefined {
  return since === undefined ? undefined : baseCommits(workTree("--since"), since)[0];
}

export function findChanges(root: string, base: string | undefined): Changes {
  const top = currentWorkTree();
  if (!top) return { hunks: new Map(), problem: "there is no git repository, to tell what you changed" };
  try {
    const isSource = (name: string): boolean =>
      SOURCE_FILE.test(name) &&
      !isInNodeModules(`/${name}`) &&
      !isTestFile(withSlashes(relative(root, join(top, name))));
    const commit = base ?? headOf(top);
    if (!commit) return { hunks: new Map(), problem: "git has no commit, to tell what you changed" };
    const untracked = git(top, ["ls-files", "-z", "--others", "--exclude-standard", "--exclude=node_modules"])
      .toString()
      .split("\0");
    const all = [...hunksSince(top, commit)].filter(([name, own]) => isSource(name) && own.length > 0);
    for (const name of untracked.filter(isSource)) {
      const lines =
        all.length > MOST_FILES ? Infinity : readFileSync(join(top, name), "utf8").split("\n").length;
      all.push([name, [[1, lines]]]);
    }
    const size = all.flatMap(([, own]) => own).reduce((sum, [first, last]) => sum + last - first + 1, 0);
    return {
      hunks: new Map(all.map(([name, own]) => [join(top, name), own])),
      isTooLarge: all.length > MOST_FILES || size > MOST_LINES,
    };
  } catch (error) {
    return { hunks: new Map(), problem: `git could not tell what you changed (${(error as Error).message})` };
  }
}

/** Tells the processes of the command which lines' functions to give steps. */
export function shareChanges({ hunks, isTooLarge }: Changes): void {
  const files = [...(isTooLarge ? [] : hunks)].map(([file, own]): [string, ChangedFile] => [
    file,
    { hunks: own, modifiedAt: statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0 },
  ]);
  writeFileSync(cachePath(CHANGES_FILE) as string, JSON.stringify(Object.fromEntries(files)));
}
