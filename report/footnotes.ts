import type { Gaps } from "../protocol/recording.js";
import { countedText } from "../runtime/views/tree/entry.js";
import { countText } from "../runtime/views/tree/row-text.js";

const MOST_NAMED = 3;

/** The lines under a tree that say what it lacks, and what in it is not the test's own. */
export function footnotesOf({
  counted,
  dropped,
  isReleased,
  foreignThrower,
  hasAdopted,
  leftovers = [],
}: Gaps): string[] {
  const left = leftovers.slice(0, MOST_NAMED).join(", ") + (leftovers.length > MOST_NAMED ? ", …" : "");
  return [
    isReleased && "… it had ended long before, so its calls were no longer kept",
    counted.length > 0 && `… only counted, to keep the test fast: ${countedText(counted)}`,
    !!dropped && `… ${countText(dropped, "earlier call")} not kept, to save memory`,
    foreignThrower &&
      `… ${foreignThrower} threw while this test was not calling it, and the runner blamed this test`,
    hasAdopted && "… with work that an earlier test had started, such as a queue's",
    left && `… not shown, since an earlier test had left them running: ${left}`,
  ].filter((note): note is string => typeof note === "string" && note !== "");
}
