import { readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "./write-whole.js";

/**
 * Makes a text once for all the processes of a command, since a runner may start one for each test file.
 * It is kept in the run's own folder, which goes when the command ends. `inputs` is all that the text depends on.
 */
export function oncePerRun(inputs: unknown[], make: () => string): string {
  const folder = process.env.DBG_RUN;
  if (!folder) return make();
  const key = process.getBuiltinModule("node:crypto").createHash("sha256").update(JSON.stringify(inputs));
  const path = join(folder, `text-${key.digest("hex")}`);
  try {
    return readFileSync(path, "utf8");
  } catch {
    // This process is the first.
  }
  const text = make();
  try {
    writeWhole(path, text);
  } catch {
    // The command has ended, or may not write files.
  }
  return text;
}
