import type { Layout } from "../types.js";
import { note, type Description } from "./description.js";

export type Limits = Required<Omit<Layout, "color">>;

/** The JSON forms and `pretty_dbg` are whole up to this size. */
export const LARGEST_JSON = 16 * 1024 * 1024;
/** No setting takes the walker deeper than the stack safely allows. */
const DEEPEST = 1000;

export interface Ancestor {
  value: unknown;
  /** Its number, once a cycle has led back to it. */
  mark: number;
}

/** The one context of a walk. A copy with other options shares `trail`. */
export interface Walk {
  depth: number;
  items: number;
  characters: number;
  width: number;
  radix: number;
  upperCase: boolean;
  ellipsis: string;
  /** Whether `toJSON` is called. */
  json: boolean;
  /** Whether bytes are shown as a hex dump. */
  dump: boolean;
  /** `auto` leaves the choice between a shape's forms to the renderer. */
  layout: "auto" | "compact" | "pretty";
  state: unknown;
  trail: Trail;
}

interface Trail {
  ancestors: Ancestor[];
  /** How many ancestors have been given a number, and how many times one has been met. */
  cycles: number;
  loops: number;
  /** Characters of output still to spend. */
  budget: number;
  /** In the JSON forms, the objects that have been described, and how many had to be read again. */
  visits: Map<object, { depth: number; description: Description; cost: number }[]> | undefined;
  rereads: number;
}

function startTrail(budget: number): Trail {
  return { ancestors: [], cycles: 0, loops: 0, budget, visits: undefined, rereads: 0 };
}

export function startWalk(limits: Limits, budget: number, state?: unknown): Walk {
  return {
    depth: Math.min(limits.depth, DEEPEST),
    items: limits.items,
    characters: limits.characters,
    width: limits.width,
    radix: limits.radix,
    upperCase: limits.upperCase,
    ellipsis: limits.ascii ? "..." : "…",
    json: false,
    dump: limits.radix === 16,
    layout: "auto",
    state,
    trail: startTrail(budget),
  };
}

/** The same walk with the limits of the JSON forms. Inside another value it spends that one's budget. */
export function forJson(walk: Walk, isIndented: boolean): Walk {
  const trail = walk.trail.ancestors.length > 0 ? walk.trail : startTrail(LARGEST_JSON);
  const layout = isIndented ? "auto" : "compact";
  return {
    ...walk,
    depth: DEEPEST,
    items: Infinity,
    characters: Infinity,
    json: true,
    dump: false,
    layout,
    trail,
  };
}

export function hasRoom(walk: Walk, count: number): boolean {
  return count < walk.items && walk.trail.budget > 0;
}

/** Adds an item to a group, and pays for its text, its key and its share of the punctuation. */
export function add(items: Description[], item: Description, walk: Walk): void {
  const { trail } = walk;
  const key = typeof item.key === "string" ? item.key.length + 3 : 0;
  const lineStart = walk.layout === "compact" ? 0 : trail.ancestors.length * 2 + 1;
  // Brackets cost two, but the last item has no comma.
  const own = !item.items ? item.text.length : item.items.length > 0 ? 1 + lineStart : 2;
  trail.budget -= own + key + lineStart + 1;
  items.push(item);
}

export function more(count: number, singular: string, walk: Walk, plural = `${singular}s`): Description {
  return note(`${walk.ellipsis} ${count} more ${count === 1 ? singular : plural}`);
}
