import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { mayMention } from "../../syntax/project/mentions.js";
import { changedSinceRead, checkSize, type FileVersion } from "../files/file-version.js";
import type { Search } from "../files/find-files.js";
import { workTree } from "./git.js";
import { inBatches, readEntries, rowsOf, stagedEntries, writeEntries, type Entry } from "./index-entries.js";
import { asGlob, ignoredBy } from "../files/globs.js";
import { isInside } from "../files/paths.js";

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

/**
 * Git writes its whole index for each change, so staged versions are changed together. Gives the versions that were written.
 * Each of the others is left for its own `write`, which says what is wrong with it.
 */
export function writeTogether(texts: [FileVersion, Buffer][]): Set<FileVersion> {
  const staged = texts.filter((text): text is [StagedFile, Buffer] => text[0] instanceof StagedFile);
  const written = inBatches(staged).flatMap((batch) => {
    const versions = batch.map(([version]) => version);
    try {
      const names = writeEntries(
        (versions[0] as StagedFile).root,
        batch.map(([{ entry }, bytes]) => [entry, bytes]),
      );
      return versions.filter(({ entry }) => names.includes(entry.name));
    } catch {
      return [];
    }
  });
  return new Set(written);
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
    return isAsked && SOURCE_FILE.test(name) && !isInNodeModules(name) && !skips(path);
  });
  return {
    paths: entries.map(({ name }) => join(root, name)),
    versions: inBatches(entries).flatMap((batch) =>
      readEntries(root, batch)
        .filter(([, bytes]) => mayMention(bytes, search.words))
        // A copy, so that the rest of its batch can be let go.
        .map(([entry, bytes]) => new StagedFile(root, entry, Buffer.from(bytes))),
    ),
  };
}
