import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { CACHE_FOLDER } from "../../protocol/run-cache.js";
import { problemOf } from "../report/errors.js";

// The temporary folder of one run. It holds argument values, so one that a killed run has left is cleared by the next.

const PREFIX = "dbg-scan-run-";
const OWNER_FILE = "owner";
/** A folder that cannot take so many more bytes may have lost events. */
const SPARE_BYTES = 64 * 1024;
const DAY = 24 * 60 * 60 * 1000;

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** A process id says nothing on another machine that shares the folder, so there only age counts. */
function isAbandoned(folder: string): boolean {
  const status = lstatSync(folder);
  if (!status.isDirectory() || status.uid !== (process.getuid?.() ?? status.uid)) return false;
  const hasOwner = readdirSync(folder).includes(OWNER_FILE);
  const [pid, host] = hasOwner ? readFileSync(join(folder, OWNER_FILE), "utf8").split("\n") : [];
  return host === hostname() ? !isAlive(Number(pid)) : Date.now() - status.mtimeMs > DAY;
}

export function removeRunFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
  } catch {
    // A process that the command has left running is still writing there. A later run clears it.
  }
}

export function createRunFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), PREFIX)));
  mkdirSync(join(folder, CACHE_FOLDER));
  writeFileSync(join(folder, OWNER_FILE), `${process.pid}\n${hostname()}`);
  for (const name of readdirSync(tmpdir()).filter((other) => other.startsWith(PREFIX))) {
    try {
      if (isAbandoned(join(tmpdir(), name))) removeRunFolder(join(tmpdir(), name));
    } catch {
      // Its run has just ended, or it is another user's.
    }
  }
  return folder;
}

const problemText = (error: unknown): string =>
  `the temporary folder ${tmpdir()} cannot be written to (${problemOf(error).message})`;

/** Does some writing in the run's folder. If that fails, the error names the folder. */
export function inRunFolder<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new Error(`${problemText(cause)}. Set TMPDIR to another`, { cause });
  }
}

/** Says if the command has left the folder full, or read-only. */
export function problemWith(folder: string): string | undefined {
  try {
    return void writeFileSync(join(folder, "spare"), Buffer.alloc(SPARE_BYTES));
  } catch (error) {
    return `during the run ${problemText(error).replace("cannot be", "could no longer be")}`;
  }
}
