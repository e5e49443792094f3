// How the processes of a command tell `dbg-scan --trace` what has happened, so that it can say why a place was silent.

/**
 * How far a place has got. One in a bundle is `bundled`, since its code may run where nothing can be marked.
 * One is `dropped` if its file was loaded in a compiled form that lacks it.
 */
export const PLACE_STAGES = [
  "dropped",
  "loaded",
  "bundled",
  "reached",
  "failed",
  "held",
  "printed",
  "limited",
  "counted",
] as const;
export type PlaceStage = (typeof PLACE_STAGES)[number];

/** A host has `started` when we see it run, and is `hooked` once its files pass through us. */
export type Mark = `${number}.${PlaceStage}` | `${string}.${"started" | "hooked"}`;

const made = new Set<Mark>();

/** A mark is an empty file in the folder that `DBG_RUN` names. */
export function mark(name: Mark): void {
  if (made.has(name)) return;
  made.add(name);
  try {
    const folder = process.env.DBG_RUN;
    if (folder) process.getBuiltinModule("node:fs").writeFileSync(`${folder}/${name}`, "");
  } catch {
    // The command has ended and left this process running, or may not write files.
  }
}
