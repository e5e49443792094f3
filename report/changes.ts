import { resolve } from "node:path";
import { changedLinesIn, type Hunk, type LineRange } from "../protocol/changes.js";
import type { FunctionSite } from "../syntax/sites/site.js";

/** What git says that the user has changed. */
export interface Changes {
  /** By the absolute path of each source file that is not a test. */
  hunks: Map<string, Hunk[]>;
  /** Why there are none, if they could not be had. */
  problem?: string;
  /** Whether so much had changed that no function was given steps. */
  isTooLarge?: boolean;
}

const rangeOf = ({ line = 0, lastLine = line }: FunctionSite): LineRange => [line, lastLine];

/** The changed lines of each function that has any. A line inside an inner function is that function's. */
export function changedLinesOf(
  sites: FunctionSite[],
  root: string,
  { hunks }: Changes,
): Map<FunctionSite, number[]> {
  const changed = new Map<FunctionSite, number[]>();
  for (const site of sites.filter(({ kind, isTestBody }) => !kind && !isTestBody)) {
    const own = hunks.get(resolve(root, site.file ?? ""));
    if (!own) continue;
    const lines = changedLinesIn(own, rangeOf(site), site.inner ?? []);
    if (lines.length > 0) changed.set(site, lines);
  }
  return changed;
}
