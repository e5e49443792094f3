import { closeSync, constants, openSync, readSync } from "node:fs";
import { mentionsDbg } from "../find/names.js";
import { utf16Of } from "../read/encoding.js";

const buffer = Buffer.allocUnsafeSlow(256 * 1024);
const NAME = Buffer.from("dbg");
/** What both byte orders of UTF-16 hold. */
const WIDE_NAME = Buffer.from("d\0b\0g");
/** More than the longest name with a character on each side, in UTF-16. */
const OVERLAP = 32;
// Never through a link, and never waiting on a pipe.
const FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/** Whether bytes, in any encoding that we read, mention one of our names or of `words`. It may err only towards yes. */
export function mayMention(
  bytes: Buffer,
  words: string[] = [],
  isWide = utf16Of(bytes) !== undefined,
): boolean {
  if (words.some((word) => bytes.includes(isWide ? [...word].join("\0") : word))) return true;
  if (isWide) return bytes.includes(WIDE_NAME);
  for (let at = bytes.indexOf(NAME); at >= 0; at = bytes.indexOf(NAME, at + 1)) {
    if (mentionsDbg(bytes.toString("latin1", Math.max(0, at - 8), at + 4))) return true;
  }
  return false;
}

/** Reads a file of any size through one buffer, and stops at the first mention. */
export function fileMayMention(path: string, words?: string[]): boolean {
  const descriptor = openSync(path, FLAGS);
  try {
    let isWide: boolean | undefined;
    for (let kept = 0; ; kept = OVERLAP) {
      const bytes = buffer.subarray(0, kept + readSync(descriptor, buffer, kept, buffer.length - kept, null));
      isWide ??= utf16Of(bytes) !== undefined;
      if (mayMention(bytes, words, isWide)) return true;
      if (bytes.length < buffer.length) return false;
      buffer.copyWithin(0, buffer.length - OVERLAP);
    }
  } finally {
    closeSync(descriptor);
  }
}
