/** One version of a file: the one on disk, or the one that git has staged. */
export interface FileVersion {
  path: string;
  isStaged?: true;
  /** For a staged version, the top of its work tree. */
  root?: string;
  read(): Buffer;
  /** Replaces what `read` gave, or throws and leaves it as it is. */
  write(bytes: Buffer): void;
}

const LARGEST_FILE = 10 * 1024 * 1024;

export function checkSize(size: number): void {
  if (size > LARGEST_FILE) throw new Error("it is over 10 MB; pass over it with --ignore");
}

export function changedSinceRead(): Error {
  return new Error("it changed while it was being cleaned, so it was left alone; run again");
}
