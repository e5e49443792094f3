import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { escapeLine } from "../runtime/render/escape.js";

/** The text of a file, which is empty if it cannot be read. */
export function sourceOf(root: string, file = ""): string {
  try {
    return readFileSync(resolve(root, file), "utf8");
  } catch {
    return "";
  }
}

/** `14 | if (rate > 0) {`, or nothing if the file has no such line. */
export function sourceLine(
  root: string,
  file: string | undefined,
  line: number | undefined,
): string | undefined {
  const lines = sourceOf(root, file).split(/\r\n?|\n/, line ?? 0);
  const text = line && lines[line - 1]?.trim();
  return text ? `${line} | ${escapeLine(text.slice(0, 300))}` : undefined;
}
