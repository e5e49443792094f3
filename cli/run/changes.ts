import { lstatSync, readFileSync, statSync, writeFileSync } from "node:fs";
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
const [MOST_FILES, MOST_LINES] = [30, 600];
/** Past so many changed files, none is looked into. */
const MOST_COMPARED = 300;
const SUBMODULE = "160000";

/** A file that may have changed, and what it was. A new file has no `blob`. */
interface Candidate {
  top: string;
  path: string;
  blob?: string;
}

const textOf = (top: string, blob: string): string => git(top, ["cat-file", "blob", blob]).toString();

/** Of the deleted files, the one that has most of a new file's lines, if it has half of them. */
function renamedFrom(path: string, deleted: Map<string, Set<string>>): string | undefined {
  const lines = readFileSync(path, "utf8")
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line.length > 1);
  const shared = [...deleted].map(([blob, old]) => ({
    blob,
    count: lines.filter((line) => old.has(line)).length,
  }));
  return shared.filter(({ count }) => count * 2 >= lines.length).sort((a, b) => b.count - a.count)[0]?.blob;
}

/** The raw form of `git diff` is not touched by the user's settings, nor by a file's attributes. */
function candidatesIn(top: string, commit: string, isSource: (path: string) => boolean): Candidate[] {
  const fields = git(top, [
    "diff",
    "--raw",
    "-z",
    "-M",
    "--no-abbrev",
    "--no-relative",
    "--ignore-submodules=none",
    commit,
    "--",
  ])
    .toString()
    .split("\0");
  const found: Candidate[] = [];
  const deleted: string[] = [];
  while (fields.length > 1) {
    const [oldMode, mode, blob = "", , status = ""] = (fields.shift() as string).slice(1).split(" ");
    const path = join(top, fields.splice(0, /^[RC]/.test(status) ? 2 : 1).at(-1) as string);
    if (mode === SUBMODULE && oldMode === SUBMODULE) found.push(...candidatesIn(path, blob, isSource));
    else if (isSource(path) && status === "D") deleted.push(blob);
    else if (isSource(path)) found.push({ top, path, blob: status === "A" ? undefined : blob });
  }
  const untracked = git(top, ["ls-files", "-z", "--others", "--exclude-standard", "--exclude=node_modules"])
    .toString()
    .split("\0");
  found.push(
    ...untracked.map((name) => ({ top, path: join(top, name) })).filter(({ path }) => isSource(path)),
  );
  const files = found.filter(({ path }) => lstatSync(path, { throwIfNoEntry: false })?.isFile());
  if (files.length > MOST_FILES || files.every(({ blob }) => blob)) return files;
  const old = new Map(
    deleted.slice(0, MOST_FILES).map((blob) => [
      blob,
      new Set(
        textOf(top, blob)
          .split("\n")
          .map((line) => line.trim()),
      ),
    ]),
  );
  return files.map((file) => ({ ...file, blob: file.blob ?? renamedFrom(file.path, old) }));
}

function hunksOf({ top, path, blob }: Candidate): Hunk[] {
  const text = readFileSync(path, "utf8");
  if (!blob) return [[1, text.split("\n").length]];
  return (require("./changed-lines.js") as typeof import("./changed-lines.js")).changedLines(
    textOf(top, blob),
    text,
    path,
  );
}

/** The commit to compare with. Throws if `since` names none. */
export function baseFor(since: string | undefined): string | undefined {
  return since === undefined ? undefined : baseCommits(workTree("--since"), since)[0];
}

export function findChanges(root: string, base: string | undefined): Changes {
  const top = currentWorkTree();
  const lacking = (problem: string): Changes => ({ hunks: new Map(), problem });
  if (!top) return lacking("there is no git repository, to tell what you changed");
  try {
    const isSource = (path: string): boolean =>
      SOURCE_FILE.test(path) &&
      !isInNodeModules(`/${withSlashes(relative(top, path))}`) &&
      !isTestFile(withSlashes(relative(root, path)));
    const commit = base ?? headOf(top);
    if (!commit) return lacking("git has no commit, to tell what you changed");
    const files = candidatesIn(top, commit, isSource);
    if (files.length > MOST_COMPARED) return lacking(`more than ${MOST_COMPARED} files have changed`);
    const all = files.map((file) => [file.path, hunksOf(file)] as const).filter(([, own]) => own.length > 0);
    const size = all.flatMap(([, own]) => own).reduce((sum, [first, last]) => sum + last - first + 1, 0);
    return { hunks: new Map(all), isTooLarge: all.length > MOST_FILES || size > MOST_LINES };
  } catch (error) {
    return lacking(`git could not tell what you changed (${(error as Error).message})`);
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
