import { renameSync, rmSync, writeFileSync } from "node:fs";

/** Writes a file so that another process, which may be writing it too, reads all of it or none. */
export function writeWhole(path: string, content: string | Buffer): void {
  const draft = `${path}.${process.pid}-${Math.random()}`;
  try {
    writeFileSync(draft, content, { mode: 0o600 });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
