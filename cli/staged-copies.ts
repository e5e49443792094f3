import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { SOURCE_FILE } from "../syntax/files/project.js";
import { mayMention } from "../syntax/files/sniff.js";
import { changedSinceRead, checkSize, type Copy } from "./copy.js";
import type { Search } from "./find-files.js";
import { attributeOf, git, workTree } from "./git.js";
import { asGlob, ignoredBy } from "./patterns.js";
import { IN_NODE_MODULES, isInside } from "./selection.js";

interface Entry {
  name: string;
  id: string;
  /** Its text, once it is known to mention us. */
  bytes?: Buffer;
  /** Whether a clean filter made the stored text, which may then look like anything. */
  isFiltered?: boolean;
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
    .matchAll(/:\d+ 100\d+ \w+ (\w+) \w\0([^\0]*)\0/g);
  return Array.from(rows, ([, id = "", name = ""]) => ({ name, id }));
}

function textOf(root: string, { name, id, isFiltered }: Entry): Buffer {
  return git(root, isFiltered ? ["cat-file", "--filters", `--path=${name}`, id] : ["cat-file", "blob", id]);
}

/** The entries whose content mentions us, read a batch at a time. */
function mentioning(root: string, entries: Entry[], words: string[]): Entry[] {
  const found: Entry[] = [];
  for (let from = 0; from < entries.length; from += BATCH) {
    const batch = entries.slice(from, from + BATCH);
    const filters = attributeOf(
      root,
      "filter",
      batch.map(({ name }) => name),
    );
    const output = git(
      root,
      ["cat-file", "--batch=%(objectsize)"],
      batch.map(({ id }) => `${id}\n`).join(""),
    );
    let at = 0;
    for (const { name, id } of batch) {
      const start = output.indexOf("\n", at) + 1;
      const end = start + Number(output.toString("latin1", at, start));
      const isFiltered = filters.has(name);
      const bytes = isFiltered ? textOf(root, { name, id, isFiltered }) : output.subarray(start, end);
      if (mayMention(bytes, words)) found.push({ name, id, isFiltered, bytes: Buffer.from(bytes) });
      at = end + 1;
    }
  }
  return found;
}

/** An entry of the index: its flags as a letter, its mode and its content's id. */
function indexRow(root: string, name: string): string[] {
  return git(root, ["ls-files", "-v", "--stage", "--", name]).toString().split(/\s/);
}

/** Adds a text to git's objects, and gives its id. */
function store(root: string, { name, isFiltered }: Entry, bytes: Buffer): string {
  return git(root, ["hash-object", "-w", isFiltered ? `--path=${name}` : "--no-filters", "--stdin"], bytes)
    .toString()
    .trim();
}

const origins = new WeakMap<Copy, [root: string, entry: Entry]>();

/**
 * Git writes its whole index for each change, so plain entries are changed together. Gives the copies that were written.
 * Each of the others is left for its own `write`, which deals with it or says why not.
 */
export function writeTogether(texts: [Copy, Buffer][]): Set<Copy> {
  const written = new Set<Copy>();
  const staged = texts.flatMap(([copy, bytes]) => {
    const [root, entry] = origins.get(copy) ?? [];
    return root && entry ? [{ copy, bytes, root, entry }] : [];
  });
  try {
    for (let batch; (batch = staged.splice(0, BATCH))[0];) {
      const { root } = batch[0];
      const stored = batch.map((item) => ({ ...item, next: store(root, item.entry, item.bytes) }));
      const rows = git(root, [
        "ls-files",
        "-z",
        "-v",
        "--stage",
        "--",
        ...batch.map(({ entry }) => entry.name),
      ])
        .toString()
        .split("\0");
      const ready = stored.flatMap(({ copy, entry: { id, name }, next }) => {
        const mode = ["100644", "100755"].find((each) => rows.includes(`H ${each} ${id} 0\t${name}`));
        return mode ? [{ copy, line: `${mode} ${next}\t${name}\0` }] : [];
      });
      git(root, ["update-index", "-z", "--index-info"], ready.map(({ line }) => line).join(""));
      for (const { copy } of ready) written.add(copy);
    }
  } catch {
    // As above.
  }
  return written;
}

function stagedCopy(root: string, entry: Entry): Copy {
  const { name, id } = entry;
  const copy: Copy = {
    path: join(root, name),
    isStaged: true,
    read() {
      const bytes = entry.bytes ?? textOf(root, entry);
      checkSize(bytes.length);
      return bytes;
    },
    write(bytes) {
      const next = store(root, entry, bytes);
      const [tag = "", mode, current, stage] = indexRow(root, name);
      if (current !== id || stage !== "0") throw changedSinceRead();
      git(root, ["update-index", "-z", "--index-info"], `${mode} ${next}\t${name}\0`);
      // A new entry starts with neither bit.
      if (/s/i.test(tag)) git(root, ["update-index", "--skip-worktree", "--", name]);
      if (/[a-z]/.test(tag)) git(root, ["update-index", "--assume-unchanged", "--", name]);
    },
  };
  origins.set(copy, [root, entry]);
  return copy;
}

export function stagedCopyOf(root: string, name: string): Copy {
  const [, , id] = indexRow(root, name);
  if (!id) throw new Error("it is no longer staged");
  return stagedCopy(root, { name, id, isFiltered: attributeOf(root, "filter", [name]).has(name) });
}

export interface Staged {
  /** Every staged source file that the search selects. */
  paths: string[];
  /** The staged copies that mention us. */
  copies: Copy[];
}

/** With no paths, all that is staged counts, since the commit will take all of it. */
export function findStaged(search: Search): Staged {
  const root = workTree("--staged");
  const skips = ignoredBy(search.ignore);
  const all = stagedEntries(root);
  const scopes = search.paths.map((name) => {
    const path = existsSync(name) ? realpathSync(name) : resolve(name);
    const isKnown = existsSync(path) || all.some((entry) => isInside(path, join(root, entry.name)));
    const glob = isKnown ? undefined : asGlob(name);
    if (!isKnown && !glob) search.onError(name, new Error("no such file or directory"));
    return glob?.matches ?? ((file: string) => isInside(path, file));
  });
  const entries = all.filter(({ name }) => {
    const path = join(root, name);
    const isAsked = scopes.length === 0 || scopes.some((holds) => holds(path));
    return isAsked && SOURCE_FILE.test(name) && !IN_NODE_MODULES.test(name) && !skips(path);
  });
  return {
    paths: entries.map(({ name }) => join(root, name)),
    copies: mentioning(root, entries, search.words).map((entry) => stagedCopy(root, entry)),
  };
}
