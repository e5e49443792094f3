import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { changedSinceRead, checkSize, type Copy } from "./copy.js";
import { UsageError } from "./errors.js";
import type { Search } from "./find-files.js";
import { git, repositoryAround } from "./git.js";
import { ignoredBy, IN_NODE_MODULES, isInside, SOURCE_FILE } from "./selection.js";
import { mayMention } from "./sniff.js";

interface Entry {
  name: string;
  mode: string;
  id: string;
}

const BATCH = 200;

function stagedEntries(root: string): Entry[] {
  const args = [
    "diff",
    "--cached",
    "--raw",
    "-z",
    "--no-abbrev",
    "--no-renames",
    "--no-relative",
    "--diff-filter=AMT",
  ];
  const rows = git(root, args)
    .toString()
    .matchAll(/:\d+ (100\d+) \w+ (\w+) \w\0([^\0]*)\0/g);
  return Array.from(rows, ([, mode = "", id = "", name = ""]) => ({ name, mode, id }));
}

/** The entries whose content mentions us, read a batch at a time. */
function mentioning(root: string, entries: Entry[]): Entry[] {
  const found: Entry[] = [];
  for (let from = 0; from < entries.length; from += BATCH) {
    const batch = entries.slice(from, from + BATCH);
    const output = git(
      root,
      ["cat-file", "--batch=%(objectsize)"],
      batch.map(({ id }) => `${id}\n`).join(""),
    );
    let at = 0;
    for (const entry of batch) {
      const start = output.indexOf("\n", at) + 1;
      const end = start + Number(output.toString("latin1", at, start));
      if (mayMention(output.subarray(start, end))) found.push(entry);
      at = end + 1;
    }
  }
  return found;
}

function stagedCopy(root: string, { name, mode, id }: Entry): Copy {
  return {
    path: join(root, name),
    read() {
      const bytes = git(root, ["cat-file", "blob", id]);
      checkSize(bytes.length);
      return bytes;
    },
    write(bytes) {
      const next = git(root, ["hash-object", "-w", "--no-filters", "--stdin"], bytes).toString().trim();
      if (!git(root, ["ls-files", "--stage", "--", name]).includes(`${id} 0`)) throw changedSinceRead();
      git(root, ["update-index", "-z", "--index-info"], `${mode} ${next}\t${name}\0`);
    },
  };
}

export interface Staged {
  /** Every staged source file that the search selects. */
  paths: string[];
  /** The staged copies that mention us. */
  copies: Copy[];
}

/** With no paths, all that is staged counts, since the commit will take all of it. */
export function findStaged(search: Search): Staged {
  const root = repositoryAround(process.cwd());
  if (!root) throw new UsageError("--staged needs a git repository, and this folder is not in one");
  const skips = ignoredBy(search.ignore);
  const all = stagedEntries(root);
  const scopes = search.paths.map((name) => {
    const path = existsSync(name) ? realpathSync(name) : resolve(name);
    const isKnown = existsSync(path) || all.some((entry) => isInside(path, join(root, entry.name)));
    if (!isKnown) search.onError(name, new Error("no such file or directory"));
    return path;
  });
  const entries = all.filter(({ name }) => {
    const path = join(root, name);
    const isAsked = scopes.length === 0 || scopes.some((scope) => isInside(scope, path));
    return isAsked && SOURCE_FILE.test(name) && !IN_NODE_MODULES.test(name) && !skips(path);
  });
  return {
    paths: entries.map(({ name }) => join(root, name)),
    copies: mentioning(root, entries).map((entry) => stagedCopy(root, entry)),
  };
}
