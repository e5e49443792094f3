import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { mayMention } from "../../syntax/project/mentions.js";
import { groupBy } from "../../syntax/tree/group-by.js";
import { changedSinceRead, checkSize, type FileVersion } from "../files/file-version.js";
import type { Search } from "../files/find-files.js";
import { workTree } from "./git.js";
import {
  IndexLocked,
  inBatches,
  readEntries,
  rowsOf,
  stagedEntries,
  writeEntries,
  type Entry,
} from "./index-entries.js";
import { asGlob, ignoredBy } from "../files/globs.js";
import { isInside, isNodeScript } from "../files/paths.js";

class StagedFile implements FileVersion {
  readonly path: string;
  readonly isStaged = true;

  constructor(
    readonly root: string,
    readonly entry: Entry,
    private readonly bytes: Buffer,
  ) {
    this.path = join(root, entry.name);
  }

  read(): Buffer {
    checkSize(this.bytes.length);
    return this.bytes;
  }

  write(bytes: Buffer): void {
    if (writeEntries(this.root, [[this.entry, bytes]]).length === 0) throw changedSinceRead();
  }
}

/** Git writes its whole index for each change, so staged versions are written together. Gives the error of each that failed. */
export function writeStaged(texts: [FileVersion, Buffer][]): Map<FileVersion, unknown> {
  const staged = texts.filter((text): text is [StagedFile, Buffer] => text[0] instanceof StagedFile);
  const failures = new Map<FileVersion, unknown>();
  let locked: IndexLocked | undefined;
  const write = (root: string, batch: typeof staged): void => {
    try {
      if (locked?.root === root) throw locked;
      const names = writeEntries(
        root,
        batch.map(([{ entry }, bytes]) => [entry, bytes]),
      );
      for (const [version] of batch)
        if (!names.includes(version.entry.name)) failures.set(version, changedSinceRead());
    } catch (error) {
      if (error instanceof IndexLocked) locked = error;
      // One file's filter may have failed, which must not hold up the others.
      if (batch.length > 1) for (const text of batch) write(root, [text]);
      else for (const [version] of batch) failures.set(version, error);
    }
  };
  for (const [root, inRoot] of groupBy(staged, ([version]) => version.root))
    for (const batch of inBatches(inRoot)) write(root, batch);
  return failures;
}

export function stagedFileOf(root: string, name: string): FileVersion {
  const row = rowsOf(root, [name]).get(name);
  const [found] = row ? readEntries(root, [{ name, id: row.id }]) : [];
  if (!found) throw new Error("it is no longer staged");
  return new StagedFile(root, ...found);
}

export interface Staged {
  /** Every staged source file that the search selects. */
  paths: string[];
  /** The staged versions that mention us. */
  versions: FileVersion[];
}

/** The test of whether a path or a glob that the user has given holds a file. There is none if it can hold nothing. */
function scopeOf(name: string, staged: string[]): ((file: string) => boolean) | undefined {
  const path = existsSync(name) ? realpathSync(name) : resolve(name);
  if (existsSync(path) || staged.some((file) => isInside(path, file))) return (file) => isInside(path, file);
  return asGlob(name)?.matches;
}

function select(root: string, all: Entry[], search: Search, onMissing?: (name: string) => void): Staged {
  const skips = ignoredBy(search.ignore);
  const pathOf = ({ name }: Entry): string => join(root, name);
  const staged = all.map(pathOf);
  const scopes = search.paths.map((name) => scopeOf(name, staged) ?? onMissing?.(name));
  const named = new Set(search.paths.map((name) => resolve(name)));
  const entries = all.filter((entry) => {
    const path = pathOf(entry);
    const isAsked = scopes.length === 0 || scopes.some((holds) => holds?.(path));
    const isSource = SOURCE_FILE.test(path) || (named.has(path) && existsSync(path) && isNodeScript(path));
    return isAsked && isSource && !isInNodeModules(entry.name) && !skips(path);
  });
  return {
    paths: entries.map(pathOf),
    versions: inBatches(entries).flatMap((batch) =>
      readEntries(root, batch)
        .filter(([, bytes]) => mayMention(bytes, search.words))
        // A copy, so that the rest of its batch can be let go.
        .map(([entry, bytes]) => new StagedFile(root, entry, Buffer.from(bytes))),
    ),
  };
}

/** For `--staged`. With no paths, all that is staged counts, since the commit will take all of it. */
export function findStaged(search: Search): Staged {
  const root = workTree("--staged");
  return select(root, stagedEntries(root), search, (name) =>
    search.onError(name, new Error("no such file or directory")),
  );
}

/** The staged copies, in one repository, of the files that a search covers. */
export function stagedCopiesIn(root: string, search: Search): FileVersion[] {
  let entries: Entry[];
  try {
    entries = stagedEntries(root);
  } catch {
    // Git is missing, or refuses this repository. Then it cannot commit here either.
    return [];
  }
  return select(root, entries, search).versions;
}
