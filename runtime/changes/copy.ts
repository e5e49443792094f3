import type { Description } from "../description/description.js";
import { unlimited, type Limits } from "../values/walk.js";
import { startWalk } from "../walker/start.js";

export interface Copy {
  description: Description;
  /** How many values it holds, and whether there were more. */
  size: number;
  isCut: boolean;
}

/** A value as it is now, through shapes and known types, with none of the program's objects in it. */
export function copyValue(value: unknown, limits: Limits, most: number): Copy {
  const walk = unlimited(startWalk(limits, Infinity));
  const { trail } = walk;
  Object.assign(walk, { isCopy: true, layout: "compact", dump: false });
  trail.budget = Infinity;
  trail.values = most + 1;
  const description = walk.describe(value);
  return { description, size: most + 1 - trail.values, isCut: trail.values <= 0 };
}
