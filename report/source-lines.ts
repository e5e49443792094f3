import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { escapeLine } from "../runtime/render/escape.js";

/** `14 | if (rate > 0) {`, or nothing if the file cannot be read. */
export function sourceLine(
  root: string,
  file: string | undefined,
  line: number | undefined,
): string | undefined {
  try {
    const lines = readFileSync(resolve(root, file ?? ""), "utf8").split(/\r\n?|\n/, line);
    const text = line && lines[line - 1]?.trim();
    return text ? `${line} | ${escapeLine(text.slice(0, 300))}` : undefined;
  } catch {
    return undefined;
  }
}
