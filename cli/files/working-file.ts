import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { changedSinceRead, checkSize, type FileVersion } from "./file-version.js";

function fill(descriptor: number, bytes: Buffer, like: fs.Stats): void {
  fs.writeFileSync(descriptor, bytes);
  try {
    fs.fchownSync(descriptor, like.uid, like.gid);
  } catch {
    // Only root can give a file away.
  }
  fs.fchmodSync(descriptor, like.mode & 0o7777);
  fs.fsyncSync(descriptor);
}

/** Writes beside the file and renames, so that a kill or a full disk leaves the old file or the new one. */
function replaceFile(path: string, bytes: Buffer, expected: Buffer): void {
  fs.accessSync(path, fs.constants.W_OK);
  const status = fs.lstatSync(path);
  if (!status.isFile()) throw changedSinceRead();
  const temporary = join(
    dirname(path),
    `.dbg-scan-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`,
  );
  const descriptor = fs.openSync(temporary, "wx", 0o600);
  try {
    try {
      fill(descriptor, bytes, status);
    } finally {
      fs.closeSync(descriptor);
    }
    // Last of all, to leave an editor the least time to save in between.
    if (!fs.readFileSync(path).equals(expected)) throw changedSinceRead();
    fs.renameSync(temporary, path);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

export function workingFile(path: string): FileVersion {
  let original = Buffer.alloc(0);
  return {
    path,
    read() {
      checkSize(fs.statSync(path).size);
      return (original = fs.readFileSync(path));
    },
    write: (bytes) => replaceFile(path, bytes, original),
  };
}
