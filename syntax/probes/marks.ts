// How the processes of a command tell `dbg-scan --trace` what has happened, so that it can say why a place was silent.

/**
 * How far a place has got. One in a bundle is `bundled`, since its code may run where nothing can be marked.
 * One is `refused` if its file could not be rewritten, and `dropped` if its file was loaded in a compiled form that lacks it.
 */
export const PLACE_STAGES = [
  "refused",
  "dropped",
  "loaded",
  "bundled",
  "reached",
  "failed",
  "held",
  "printed",
  "folded",
  "limited",
  "counted",
] as const;
export type PlaceStage = (typeof PLACE_STAGES)[number];

/**
 * A host has `started` when we see it run, and is `hooked` once its files pass through us. What is `unseen` may have run
 * the project's code without our knowing.
 */
export type Mark =
  | `${number}.${PlaceStage}`
  | `${string}.${"started" | "hooked" | "unseen" | "warned" | "matched" | "happened"}`;

const made = new Set<Mark>();

const pathOf = (name: Mark, folder: string): string =>
  `${folder}/${name.replace(/[\\/:*?"<>|]/g, "_").slice(-200)}`;

export function isMarked(name: Mark): boolean {
  const folder = process.env.DBG_RUN;
  return made.has(name) || (!!folder && process.getBuiltinModule("node:fs").existsSync(pathOf(name, folder)));
}

/** A mark is an empty file in the folder that `DBG_RUN` names. Says whether no process of the command had made it. */
export function markOnce(name: Mark): boolean {
  if (made.has(name)) return false;
  made.add(name);
  try {
    const folder = process.env.DBG_RUN;
    if (folder) process.getBuiltinModule("node:fs").writeFileSync(pathOf(name, folder), "", { flag: "wx" });
    return true;
  } catch (error) {
    // Otherwise the command has ended and left this process running, or may not write files.
    return (error as NodeJS.ErrnoException).code !== "EEXIST";
  }
}

export const mark = (name: Mark): void => void markOnce(name);
