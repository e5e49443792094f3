import { copyOf, type Description } from "./description.js";
import { classNameOf, cutOff } from "./objects.js";
import type { Walk } from "./walk.js";

/** How often the walker reads objects again, in a graph so tangled with cycles that nothing can be reused. */
const MOST_REREADS = 20_000;

/**
 * The JSON forms have no depth limit to stop a shared graph from exploding. An object that is met again at the same
 * depth reuses its description, so the work follows the size of the graph, not the number of paths through it.
 */
export function describeOnce(value: object, walk: Walk, describeAfresh: () => Description): Description {
  const { trail } = walk;
  const depth = trail.ancestors.length;
  trail.visits ??= new Map();
  const visits = trail.visits.get(value);
  const earlier = visits?.find((visit) => visit.depth === depth);
  if (earlier && earlier.cost <= trail.budget) {
    trail.budget -= earlier.cost;
    earlier.description.isShared = true;
    return copyOf(earlier.description);
  }
  if (visits && ++trail.rereads > MOST_REREADS) return cutOff(value, classNameOf(value), walk);
  const { budget, loops } = trail;
  const description = describeAfresh();
  // What leads back to an ancestor would read differently under another one.
  const visit = trail.loops === loops ? [{ depth, description, cost: budget - trail.budget }] : [];
  trail.visits.set(value, visits ? [...visits, ...visit] : visit);
  return description;
}
