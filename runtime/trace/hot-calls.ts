import type { Site } from "../../syntax/sites/site.js";
import { warn } from "../host/warn.js";
import { atExit } from "../output/exit.js";

/** A wide place follows this many calls of each function, so that a hot path keeps most of its speed. */
const MOST_CALLS = 10_000;
const MOST_NAMED = 5;

const counts = new Map<Site, number>();

function report(): void {
  const hot = [...counts].filter(([, count]) => count > MOST_CALLS).sort(([, a], [, b]) => b - a);
  const named = hot
    .slice(0, MOST_NAMED)
    .map(([site, count]) => `${(count - MOST_CALLS).toLocaleString("en")} of ${site.function}`);
  const others = hot.length > MOST_NAMED ? `, and calls of ${hot.length - MOST_NAMED} more functions` : "";
  if (hot.length > 0)
    warn(
      `a wide place follows ${MOST_CALLS.toLocaleString("en")} calls of each function. It left out ${named.join(", ")}${others}.`,
    );
  counts.clear();
}

/** Counts a call that is about to be traced, and says whether to leave it out. */
export function isTooHot(site: Site): boolean {
  if (!site.outline?.isCallsOnly) return false;
  const count = (counts.get(site) ?? 0) + 1;
  counts.set(site, count);
  if (count === MOST_CALLS + 1) atExit("hot calls", report);
  return count > MOST_CALLS;
}
