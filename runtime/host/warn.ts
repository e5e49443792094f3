import { host } from "./index.js";
import { escapeLine } from "../render/escape.js";

const given = new Set<string>();

/** Says something once, on stderr whatever the output is. */
export function warn(message: string): void {
  if (given.has(message)) return;
  given.add(message);
  try {
    host.open("stderr", false).write(`dbg-scan: ${escapeLine(message)}\n`);
  } catch {
    // A warning is not worth an error.
  }
}
