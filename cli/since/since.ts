import { lstatSync } from "node:fs";
import { dirname, join } from "node:path";
import { mayMention } from "../../syntax/project/mentions.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { repositoryAround } from "../../syntax/project/repository.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { analyzeSafely } from "../analysis/analyze-safely.js";
import type { Candidate } from "../analysis/analyze.js";
import { displayName, isInside } from "../files/paths.js";
import { workingFile } from "../files/working-file.js";
import { workTree } from "../git/git.js";
import { inBatches, readEntries, type Entry } from "../git/index-entries.js";
import { problemOf } from "../report/errors.js";
import { baseCommits, changedSince, nestedCommits, objectAt } from "./base.js";
import { match, mayBeEditOf } from "./match.js";

export interface Verdict {
  /** What `--since` leaves alone, and the part of that which it is not sure of. */
  spared: Candidate[];
  unsure: Candidate[];
}

function memoized<T>(cache: Map<string, T>, key: string, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** Tells which calls are the user's own additions. Each of the others is one that a base had, wherever it has moved. */
export class Since {
  readonly #root = workTree("--since");
  readonly #commits: string[];
  readonly #nested = new Map<string, string[]>();
  readonly #lost = new Map<string, Map<string, Candidate[]>>();

  constructor(
    ref: string,
    private readonly words: string[],
  ) {
    this.#commits = baseCommits(this.#root, ref);
  }

  judge(path: string, bytes: Buffer): Verdict {
    const all = this.#candidatesIn(path, bytes);
    const nearest = repositoryAround(dirname(path));
    const root = nearest && isInside(this.#root, nearest) ? nearest : this.#root;
    const name = displayName(path, root);
    let added = all;
    const unsure: Candidate[] = [];
    try {
      const commits = memoized(this.#nested, root, () => nestedCommits(root, this.#root, this.#commits));
      for (const [index, commit] of commits.entries()) {
        if (added.length === 0) break;
        const id = objectAt(root, commit, name, "blob");
        const [base = []] = id ? this.#read(root, [{ name, id }]).values() : [];
        const own = match(base, all);
        // What other files have lost since the merge base may have been moved here, alone or with its whole file.
        const others = index === 0 && own.added.length > 0 ? [...this.#lostSince(root, commit)] : [];
        const moved = match(
          others.flatMap(([other, lost]) => (other === name ? [] : lost)),
          own.added,
        );
        const edited = index > 0 ? [] : id ? own.lost : moved.lost;
        const doubtful = new Set([
          ...own.unsure,
          ...moved.unsure,
          ...moved.added.filter((call) => edited.some((lost) => mayBeEditOf(lost, call))),
        ]);
        const fresh = new Set(moved.added);
        unsure.push(...added.filter((call) => doubtful.has(call)));
        added = added.filter((call) => fresh.has(call) && !doubtful.has(call));
      }
    } catch (error) {
      throw new Error(`left alone, since its base could not be read: ${problemOf(error).message}`, {
        cause: error,
      });
    }
    const taken = new Set(added);
    return {
      spared: all.filter((call) => !taken.has(call)),
      unsure: unsure.filter((call) => call.name !== "import"),
    };
  }

  #candidatesIn(path: string, bytes: Buffer): Candidate[] {
    if (!mayMention(bytes, this.words)) return [];
    const console = this.words.length > 0;
    const input = { path, bytes, globals: true, console, isSetUp: true, foreign: [], listsCandidates: true };
    return analyzeSafely(input).candidates ?? [];
  }

  #read(root: string, entries: Entry[], find = this.#candidatesIn): Map<string, Candidate[]> {
    return new Map(
      inBatches(entries).flatMap((batch) =>
        readEntries(root, batch).map(([{ name }, bytes]) => [name, find.call(this, join(root, name), bytes)]),
      ),
    );
  }

  /** For each file of a commit, the calls that the work tree no longer has there. */
  #lostSince(root: string, commit: string): Map<string, Candidate[]> {
    // A file that cannot be parsed, such as one with a conflict, must not stop work on the others.
    const find = (path: string, bytes?: Buffer): Candidate[] => {
      try {
        return this.#candidatesIn(path, bytes ?? workingFile(path).read());
      } catch {
        return [];
      }
    };
    return memoized(this.#lost, root, () => {
      const changed = changedSince(root, commit).filter(
        ({ name }) => SOURCE_FILE.test(name) && !isInNodeModules(name),
      );
      const lost = this.#read(root, changed, find);
      for (const [name, base] of lost) {
        const path = join(root, name);
        if (base.length > 0 && lstatSync(path, { throwIfNoEntry: false })?.isFile())
          lost.set(name, match(base, find(path)).lost);
      }
      return lost;
    });
  }
}
