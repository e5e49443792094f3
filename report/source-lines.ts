import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { escapeLine } from "../runtime/render/escape.js";

/** The lines of a file. One that cannot be read has none. */
export function linesOf(root: string, file = ""): string[] {
  try {
    return readFileSync(resolve(root, file), "utf8").split(/\r\n?|\n/);
  } catch {
    return [];
  }
}

/** `14 | if (rate > 0) {`, or nothing if the file has no such line. */
export function sourceLine(
  root: string,
  file: string | undefined,
  line: number | undefined,
): string | undefined {
  const text = line && linesOf(root, file)[line - 1]?.trim();
  return text ? `${line} | ${escapeLine(text.slice(0, 300))}` : undefined;
}
