import { copyOf, group, summaryOf, type Description } from "../render/description.js";
import { classNameOf } from "./core/reflect.js";
import type { Walk } from "./core/walk.js";

/** How often the walker reads objects again, in a graph so tangled with cycles that nothing can be reused. */
const MOST_REREADS = 20_000;
/** In `dbg.all`, an object that took more characters than this is printed once. */
const LARGEST_REPEATED = 2000;

function cutOff(value: object, inside: string): Description {
  const type = classNameOf(value);
  const name = type === "object" || type === "Array" ? "" : type;
  return summaryOf(group(Array.isArray(value) ? "list" : "object", name, type), inside);
}

/**
 * The JSON forms and `dbg.all` have no depth limit to stop a shared graph from exploding. An object that is met again
 * reuses its description, so the work follows the size of the graph, not the number of paths through it.
 */
export function describeOnce(value: object, walk: Walk, describeAfresh: () => Description): Description {
  const { progress, json } = walk;
  const { depth } = progress;
  progress.visits ??= new Map();
  const visits = progress.visits.get(value);
  if (!json && visits?.some(({ cost }) => cost > LARGEST_REPEATED))
    return cutOff(value, `${walk.ellipsis} as above`);
  const earlier = json ? visits?.find((visit) => visit.depth === depth) : undefined;
  if (earlier && earlier.cost <= progress.budget) {
    progress.budget -= earlier.cost;
    earlier.description.isShared = true;
    return copyOf(earlier.description);
  }
  if (json && visits && ++progress.rereads > MOST_REREADS) return cutOff(value, walk.ellipsis);
  const { budget, loops } = progress;
  const description = describeAfresh();
  const visit = { depth, description, cost: budget - progress.budget };
  // What leads back to an ancestor would read differently under another one.
  progress.visits.set(
    value,
    !json ? [visit] : [...(visits ?? []), ...(progress.loops === loops ? [visit] : [])],
  );
  return description;
}
