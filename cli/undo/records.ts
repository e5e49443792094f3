import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { cacheFolder } from "../../integrations/cache/cache-folder.js";
import type { Edit } from "../../syntax/tree/splice.js";
import type { FileVersion } from "../files/file-version.js";
import { problemOf } from "../report/errors.js";
import type { Removal } from "../analysis/analyze.js";
import { gitFolder, headOf, otherIndex } from "../git/git.js";
import { displayName, projectRoot } from "../files/paths.js";

export interface Change {
  version: FileVersion;
  before: Buffer;
  removal: Removal;
}

/** The stored form. Later releases add fields, and change none without a new `version`. */
export interface UndoRecord {
  version: 1;
  /** The commit that was checked out, where the index was changed. */
  head?: string;
  /** The index that was changed, unless that was the repository's own. */
  index?: string;
  files: {
    /** From the project's root, with `/`. */
    name: string;
    isStaged: boolean;
    /** For a copy that is staged in another repository, such as a submodule: its top, named as `name` is, and its commit. */
    repository?: { name: string; head: string };
    /** The file's bytes, in base 64. */
    before: string;
    /** The removal's edits, as offsets in that decoding of them. */
    decoding: number;
    edits: Edit[];
  }[];
}

const KEPT = 20;

function folderFor(root: string): string {
  const inGit = gitFolder(root);
  return inGit
    ? join(inGit, "dbg-scan", "undo")
    : join(
        cacheFolder(),
        "undo",
        process.getBuiltinModule("node:crypto").createHash("sha256").update(root).digest("hex").slice(0, 16),
      );
}

/** Oldest first. */
function recordsIn(folder: string): string[] {
  return fs.existsSync(folder)
    ? fs
        .readdirSync(folder)
        .filter((name) => /^\d+-\d+\.json$/.test(name))
        .sort()
        .map((name) => join(folder, name))
    : [];
}

function store(path: string, changes: Change[], root: string): void {
  const heads = new Map(
    [...new Set(changes.flatMap(({ version }) => version.root ?? []))].map((top) => [top, headOf(top)]),
  );
  const repositoryOf = ({ root: top = root }: FileVersion): UndoRecord["files"][number]["repository"] =>
    top === root ? undefined : { name: displayName(top, root), head: heads.get(top) as string };
  const files = changes.map(({ version, before, removal: { decoding, edits } }) => ({
    name: displayName(version.path, root),
    isStaged: version.isStaged === true,
    repository: repositoryOf(version),
    before: before.toString("base64"),
    decoding,
    edits,
  }));
  const content: UndoRecord = {
    version: 1,
    head: heads.get(root),
    index: otherIndex(root),
    files,
  };
  try {
    const descriptor = fs.openSync(`${path}.tmp`, "w", 0o600);
    try {
      fs.writeFileSync(descriptor, JSON.stringify(content));
      fs.fdatasyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(`${path}.tmp`, path);
  } finally {
    fs.rmSync(`${path}.tmp`, { force: true });
  }
}

/** Stores what is about to be changed. Gives the function to call afterwards, with the changes that failed. */
export function record(changes: Change[], warn: (message: string) => void): (failed: Change[]) => void {
  const root = projectRoot();
  try {
    const folder = folderFor(root);
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const earlier = recordsIn(folder);
    // Numbered, not timed: a clock may be set back.
    const number = parseInt(earlier.at(-1)?.slice(folder.length + 1) ?? "0") + 1;
    const path = join(folder, `${String(number).padStart(9, "0")}-${process.pid}.json`);
    store(path, changes, root);
    for (const old of earlier.slice(0, 1 - KEPT)) fs.rmSync(old, { force: true });
    return (failed) => {
      const done = changes.filter((change) => !failed.includes(change));
      try {
        if (done.length === 0) fs.rmSync(path);
        else if (failed.length > 0) store(path, done, root);
      } catch {
        // An undo passes over a file that is as it was.
      }
    };
  } catch (error) {
    const problem = `the undo record could not be written (${problemOf(error).message}), so --undo will not take this run back`;
    return (failed) => void (failed.length < changes.length && warn(problem));
  }
}

/** The newest record for this project. Outside git, a run in a folder above counts too. */
export function latestRecord(): { path: string; root: string } | undefined {
  for (let root = projectRoot(); ; root = dirname(root)) {
    const path = recordsIn(folderFor(root)).at(-1);
    if (path) return { path, root };
    if (gitFolder(root) || dirname(root) === root) return undefined;
  }
}
