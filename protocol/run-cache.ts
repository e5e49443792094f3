import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withoutMocks } from "./builtins.js";
import { runFolder } from "./channel.js";
import { hashOf } from "./hash.js";
import { writeWhole } from "./write-whole.js";

// What the processes of one command share with each other, and not with the CLI. It goes when the command ends.

export const CACHE_FOLDER = "cache";

const claimed = new Set<string>();

/** A path in the run's cache, if there is a run. */
export function cachePath(name: string): string | undefined {
  const folder = runFolder();
  return folder && join(folder, CACHE_FOLDER, name.replace(/[\\/:*?"<>|]/g, "_").slice(-200));
}

/** Says whether no process of the command had asked with this key before. */
export function isFirstInRun(key: string): boolean {
  if (claimed.has(key)) return false;
  claimed.add(key);
  try {
    const path = cachePath(key);
    if (path) writeFileSync(path, "", { flag: "wx" });
    return true;
  } catch (error) {
    // Otherwise the command has ended and left this process running, or may not write files.
    return (error as NodeJS.ErrnoException).code !== "EEXIST";
  }
}

/** Whether any process of the command has called `isFirstInRun` with this key. */
export const wasSeenInRun = (key: string): boolean => claimed.has(key) || existsSync(cachePath(key) ?? "");

/** Makes a text once for the whole command, since a runner may start a process for each test file. `inputs` is all that it depends on. */
export function oncePerRun(inputs: unknown[], make: () => string): string {
  const path = runFolder() && cachePath(`text-${hashOf(inputs.join("\0"))}`);
  if (!path) return make();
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

/** Keeps a text for any process of the command to read, and gives its key. There is none if there is no run. */
export function storeInRun(text: string): string | undefined {
  const key = `data-${hashOf(text)}`;
  try {
    const path = cachePath(key);
    if (path) writeWhole(path, text);
    return path && key;
  } catch {
    return undefined;
  }
}

/** The text that `storeInRun` has kept. There is none once the run has ended. */
export function readFromRun(key: string): string | undefined {
  try {
    return withoutMocks(() => readFileSync(cachePath(key) ?? "", "utf8"));
  } catch {
    return undefined;
  }
}
