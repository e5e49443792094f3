import type { Spec } from "../../syntax/sites/template-grammar.js";
import { LARGEST_JSON, note, summaryOf, type Description } from "../description/description.js";
import type { Layout } from "../types.js";

export type Limits = Required<Omit<Layout, "color">>;
export type Key = string | symbol;

/** No setting takes the walker deeper than the stack safely allows. */
export const DEEPEST = 1000;
/** A cut collection of more members than this shows its size. */
const COUNTABLE = 10;

const UNREAD = [note("...")];

/** An object that is being described. A class, for the reason that `newList` gives. */
export class Ancestor {
  /** Its number, once a cycle has led back to it. */
  mark = 0;
  description: Description | undefined = undefined;

  constructor(
    readonly value: unknown,
    readonly parent: Ancestor | undefined,
  ) {}
}

/** What a shape, or `dbg.all`, changes about an object's properties. */
export interface FieldPlan {
  /** Whether a shape has rules for any field. */
  hasRules: boolean;
  keys(own: Key[]): Key[];
  /** Describes one property, or leaves it out. */
  describe(value: object, key: Key, walk: Walk): Description | undefined;
  isHidden(key: string): boolean;
  /** Whether an object's own hook may speak for it, and how to describe what its `toJSON` gives. */
  usesHook(walk: Walk): boolean;
  describeCopy(copy: unknown, walk: Walk): Description;
}

/** The one context of a walk, and the way to recurse. A copy with other options shares `trail`. */
export interface Walk {
  depth: number;
  items: number;
  characters: number;
  lines: number;
  width: number;
  radix: number;
  upperCase: boolean;
  /** The spec that was given for the whole value, which its numbers follow. */
  spec: Spec | undefined;
  ellipsis: string;
  /** Whether nested fields show their types. */
  types: boolean;
  /** Whether `toJSON` is called. */
  json: boolean;
  /** Whether bytes are shown as a hex dump. */
  dump: boolean;
  /** In `dbg.all`, how many getters may yet run one inside another. Elsewhere it is unset. */
  getters: number | undefined;
  /** `auto` leaves the choice between a shape's forms to the renderer. */
  layout: "auto" | "compact" | "pretty";
  /** Whether the description is kept to compare with a later one, and so must hold on to no object. */
  isCopy: boolean;
  /** Whether any shape is defined, and so may be hiding something. */
  hasShapes: boolean;
  state: unknown;
  trail: Trail;
  /** Any value. What it gives may have parts put off, so text is made from it only through `fit`. */
  describe(value: unknown): Description;
  /** The object that is being described, with no regard to its shape beyond `plan`. */
  describeUnshaped(value: object, plan?: FieldPlan): Description;
  /** By a view's name, a format spec, a rule or a function. */
  describeAs(how: unknown, value: unknown): Description;
  /** As a template's placeholder shows it. */
  format(value: unknown, spec: Spec): string;
  /** A description that is ready for a renderer: within `lines` when it is laid out at `width`. */
  fit(description: Description, width?: number): Description;
  /** The text of a description, at a width. */
  render(description: Description, width: number): string;
}

export interface Trail {
  /** Tells one walk from the next, for what need be asked only once in each. */
  serial: number;
  /** The object that is being described, and how many levels in it is. */
  top: Ancestor | undefined;
  depth: number;
  /** How many ancestors have been given a number, and how many times one has been met. */
  cycles: number;
  loops: number;
  /** Characters of output still to spend, and how many there were at first. */
  budget: number;
  start: number;
  /** How many more values may be described. */
  values: number;
  /** Whether any group has been put off. */
  hasPutOff: boolean;
  /** Whether the engine's own picture of some object would be out of date, as that of Svelte's state is. */
  hasStandIn: boolean;
  /** In the JSON forms and `dbg.all`, the objects that have been described, and how many had to be read again. */
  visits: Map<object, { depth: number; description: Description; cost: number }[]> | undefined;
  rereads: number;
}

let walks = 0;

export function startTrail(budget: number): Trail {
  return {
    serial: ++walks,
    top: undefined,
    depth: 0,
    cycles: 0,
    loops: 0,
    budget,
    start: budget,
    values: Infinity,
    hasPutOff: false,
    hasStandIn: false,
    visits: undefined,
    rereads: 0,
  };
}

/** The same walk with no limits but the largest. Inside another value it spends that one's budget. */
export function unlimited(walk: Walk): Walk {
  const trail = walk.trail.depth > 0 ? walk.trail : startTrail(LARGEST_JSON);
  return { ...walk, depth: DEEPEST, items: Infinity, characters: Infinity, lines: Infinity, trail };
}

export function forJson(walk: Walk, isIndented: boolean): Walk {
  return { ...unlimited(walk), json: true, dump: false, layout: isIndented ? "auto" : "compact" };
}

export function hasRoom(walk: Walk, count: number): boolean {
  return count < walk.items && walk.trail.budget > 0 && walk.trail.values > 0;
}

export function isTooDeep(walk: Walk): boolean {
  return walk.trail.depth > walk.depth;
}

/** What an item at some depth costs beyond its text and its key: the start of its line, and a comma. */
export function costOf(depth: number, { layout }: Walk): number {
  return layout === "compact" ? 1 : depth * 2 + 2;
}

/** Adds an item to a group, and pays for its text, its key and its share of the punctuation. */
export function add(items: Description[], item: Description, walk: Walk): void {
  const { trail } = walk;
  const key = typeof item.key === "string" ? item.key.length + 3 : 0;
  const share = costOf(trail.depth, walk);
  // Brackets cost two, but the last item has no comma.
  const own = !item.items ? item.text.length : item.items.length > 0 ? share : 2;
  trail.budget -= own + key + share;
  trail.values--;
  items.push(item);
}

/**
 * Reading as we go is quickest for what fits `lines`. Once it seems that the value will not, groups wait until they are
 * known to be shown. Plain, shallow data is trusted for as long as it could fit; instances tend to lead everywhere.
 */
function shouldPutOff({ text }: Description, { trail, lines, width }: Walk): boolean {
  if (trail.depth < 2 || lines === Infinity) return false;
  const allowance = lines * (text || trail.depth > 4 ? 8 : Math.min(width, 200) * 2);
  return trail.hasPutOff || trail.start - trail.budget > allowance;
}

/** Gives a group its `size` members, which `fill` reads: now, when they are wanted, or past the depth limit never. */
export function nest(head: Description, size: number, walk: Walk, fill: () => Description[]): Description {
  if (size === 0) return head;
  if (isTooDeep(walk)) return summaryOf(head, walk.ellipsis);
  head.size = size;
  const isPutOff = shouldPutOff(head, walk);
  const isCollection = head.kind === "list" || head.kind === "set" || head.kind === "map";
  if (isCollection && size > walk.items && size > COUNTABLE && !head.punctuation)
    head.text = `${head.text || head.type}(${size})`;
  if (isPutOff) putOff(head, walk.trail, fill);
  else head.items = fill();
  return head;
}

function putOff(head: Description, trail: Trail, fill: () => Description[]): void {
  const { top, depth } = trail;
  trail.hasPutOff = true;
  head.items = UNREAD;
  head.fill = () => {
    const { top: outerTop, depth: outerDepth } = trail;
    trail.top = top;
    trail.depth = depth;
    try {
      return fill();
    } catch {
      // A trap of a proxy that we could not tell from an object.
      return [note("<unreadable>")];
    } finally {
      trail.top = outerTop;
      trail.depth = outerDepth;
    }
  };
}
