import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attributeOf, git, gitFolder, otherIndex } from "./git.js";

// Reading and changing git's index. Each run of git takes several milliseconds, so all here is done for many files at once.

export interface Entry {
  name: string;
  id: string;
  /** Whether a clean filter made the stored text, which may then look like anything. */
  isFiltered?: boolean;
}

interface Row {
  /** The entry's flags, as the letter that `git ls-files -v` gives. */
  tag: string;
  mode: string;
  id: string;
}

/** As many names as any system takes in one command. */
const BATCH = 100;

export function inBatches<T>(items: T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH) }, (_, index) =>
    items.slice(index * BATCH, (index + 1) * BATCH),
  );
}

/** The plain files that the next commit would add or change. */
export function stagedEntries(root: string): Entry[] {
  const flags = ["--cached", "--raw", "-z", "--no-abbrev", "--no-renames", "--diff-filter=AMT"];
  const rows = git(root, ["diff", ...flags])
    .toString()
    .matchAll(/:\d+ 100\d+ \w+ (\w+) \w\0([^\0]*)\0/g);
  return Array.from(rows, ([, id = "", name = ""]) => ({ name, id }));
}

/** What the index holds for each name, unless that is in conflict. */
export function rowsOf(root: string, names: string[]): Map<string, Row> {
  const rows = git(root, ["ls-files", "-z", "-v", "--stage", "--", ...names])
    .toString()
    .matchAll(/(?<=^|\0)(\S) (\d+) (\w+) 0\t([^\0]*)/g);
  return new Map(
    Array.from(rows, ([, tag = "", mode = "", id = "", name = ""]) => [name, { tag, mode, id }]),
  );
}

/** Each entry with its text, as it would be checked out if it has a filter. */
export function readEntries(root: string, entries: Entry[]): [Entry, Buffer][] {
  const filters = attributeOf(
    root,
    "filter",
    entries.map(({ name }) => name),
  );
  const output = git(
    root,
    ["cat-file", "--batch=%(objectsize)"],
    entries.map(({ id }) => `${id}\n`).join(""),
  );
  let at = 0;
  return entries.map(({ name, id }) => {
    const start = output.indexOf("\n", at) + 1;
    const end = start + Number(output.toString("latin1", at, start));
    // In a partial clone, an object may be out of reach.
    if (Number.isNaN(end)) throw new Error(`git does not have the text of ${name}`);
    at = end + 1;
    const isFiltered = filters.has(name);
    const bytes = isFiltered
      ? git(root, ["cat-file", "--filters", `--path=${name}`, id])
      : output.subarray(start, end);
    return [{ name, id, isFiltered }, bytes];
  });
}

/** Adds texts to git's objects as they are, and gives their ids. Git takes several only as files. */
function storePlain(root: string, texts: Buffer[]): string[] {
  if (texts.length === 0) return [];
  const folder = mkdtempSync(join(gitFolder(root) ?? root, "dbg-scan-"));
  try {
    for (const [index, bytes] of texts.entries()) writeFileSync(join(folder, `${index}`), bytes);
    const paths = texts.map((_, index) => `${join(folder, `${index}`)}\n`).join("");
    return git(root, ["hash-object", "-w", "--no-filters", "--stdin-paths"], paths).toString().split("\n");
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export class IndexLocked extends Error {
  constructor(
    readonly root: string,
    lock: string,
  ) {
    super(`git's index is locked. Run again once git has finished, or delete ${lock} if no git is running`);
  }
}

/** An editor's `git status`, or another task of lint-staged, holds the lock for a moment. The pause is in milliseconds. */
const LOCK_TRIES = 20;
const LOCK_PAUSE = 100;

function updateIndex(root: string, args: string[], input?: string, index?: string): void {
  for (let tries = 1; ; tries++) {
    try {
      return void git(root, ["update-index", ...args], input, index);
    } catch (error) {
      // Git's words differ from one language to the next, but each names the lock.
      if (!(error as Error).message.includes(".lock")) throw error;
      const lock = `${index ?? otherIndex(root) ?? join(gitFolder(root) ?? root, "index")}.lock`;
      if (tries === LOCK_TRIES) throw existsSync(lock) ? new IndexLocked(root, lock) : error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LOCK_PAUSE);
    }
  }
}

/** `git commit FILE` commits a temporary index, and meanwhile keeps the repository's next index in `index.lock`. */
function nextIndexOf(root: string): string | undefined {
  const given = otherIndex(root);
  return given && basename(given).startsWith("next-index-") ? join(dirname(given), "index.lock") : undefined;
}

/** Gives entries new texts. One that has changed since it was read is left alone. Gives the names of the others. */
export function writeEntries(root: string, texts: [Entry, Buffer][]): string[] {
  const plain = storePlain(
    root,
    texts.flatMap(([{ isFiltered }, bytes]) => (isFiltered ? [] : [bytes])),
  );
  const stored = texts.map(([entry, bytes]) => ({
    entry,
    id: entry.isFiltered
      ? git(root, ["hash-object", "-w", `--path=${entry.name}`, "--stdin"], bytes)
          .toString()
          .trim()
      : plain.shift(),
  }));
  const rows = rowsOf(
    root,
    texts.map(([{ name }]) => name),
  );
  const ready = stored.flatMap(({ entry, id }) => {
    const row = rows.get(entry.name);
    return row?.id === entry.id ? [{ ...row, name: entry.name, id }] : [];
  });
  const lines = ready.map(({ mode, id, name }) => `${mode} ${id}\t${name}\0`).join("");
  const next = nextIndexOf(root);
  updateIndex(root, ["-z", "--index-info"], lines);
  if (next) updateIndex(root, ["-z", "--index-info"], lines, next);
  // A new entry starts with neither flag.
  for (const [flag, tags] of [
    ["--skip-worktree", /s/i],
    ["--assume-unchanged", /[a-z]/],
  ] as const) {
    const names = ready.filter(({ tag }) => tags.test(tag)).map(({ name }) => name);
    if (names.length > 0) updateIndex(root, [flag, "--", ...names]);
  }
  return ready.map(({ name }) => name);
}
