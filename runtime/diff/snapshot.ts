import type { Description } from "../render/description.js";
import { unlimited, type Limits } from "../inspect/core/walk.js";
import { startWalk } from "../inspect/start.js";

export interface Snapshot {
  description: Description;
  /** How many values it holds, and whether there were more. */
  size: number;
  isCut: boolean;
}

/** A value as it is now, through shapes and known types, with none of the program's objects in it. */
export function takeSnapshot(value: unknown, limits: Limits, most: number): Snapshot {
  const walk = unlimited(startWalk(limits, Infinity));
  const { progress } = walk;
  Object.assign(walk, { isSnapshot: true, methods: "onCopy", layout: "compact", dump: false });
  progress.budget = Infinity;
  progress.values = most + 1;
  const description = walk.describe(value);
  return { description, size: most + 1 - progress.values, isCut: progress.values <= 0 };
}
