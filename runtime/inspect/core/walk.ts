import type { Spec } from "../../../syntax/sites/template-grammar.js";
import { LARGEST_JSON, note, summaryOf, type Description } from "../../render/description.js";
import type { Layout } from "../../types.js";
import type { KeySet } from "../../render/abbreviate.js";

export type Limits = Required<Omit<Layout, "color">>;
/**
 * When a value's `toString`, `toJSON` or inspect hook may run on the value itself. They are the program's code, and
 * many of them cache. Otherwise they run on a copy, or `never`, where the user has not asked to see that value.
 */
export type MethodPolicy = "always" | "unlessConstructing" | "onCopy" | "never";

export type WalkOptions = Limits & { methods?: MethodPolicy };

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
export interface FieldPolicy {
  /** Whether a shape has rules for any field. */
  hasRules: boolean;
  /** Whether it already supplies the fields that a library keeps elsewhere. */
  hasFields?: boolean;
  keys(own: Key[]): Key[];
  /** Describes one property, or leaves it out. */
  describe(value: object, key: Key, walk: Walk): Description | undefined;
  isHidden(key: string): boolean;
  /** Whether an object's own hook may speak for it, and how to describe what its `toJSON` gives. */
  usesHook(walk: Walk): boolean;
  describeCopy(copy: unknown, walk: Walk): Description;
}

/** Keeps a walk from reading the same costly objects again and again. */
export interface LargeObjects {
  /** An object has been found to have so many keys. */
  note(value: object, keys: number): void;
  /** What to show in the place of an object that is not to be read. `depth` is 0 for the whole value. */
  outline(value: object, depth: number): Description | undefined;
}

/** The one context of a walk, and the way to recurse. A copy with other options shares `progress`. */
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
  isSnapshot: boolean;
  methods: MethodPolicy;
  /** The keys to list first in an object that is sure to be cut. */
  firstKeys: KeySet | undefined;
  largeObjects: LargeObjects | undefined;
  /** Whether any shape is defined, and so may be hiding something. */
  hasShapes: boolean;
  state: unknown;
  progress: WalkProgress;
  /** Any value. What it gives may have parts put off, so text is made from it only through `fit`. */
  describe(value: unknown): Description;
  /** The object that is being described, with no regard to its shape beyond `policy`. */
  describeUnshaped(value: object, policy?: FieldPolicy): Description;
  /** By a view's name, a format spec, a rule or a function. */
  describeAs(how: unknown, value: unknown): Description;
  /** As a template's placeholder shows it. */
  format(value: unknown, spec: Spec): string;
  /** A description that is ready for a renderer: within `lines` when it is laid out at `width`. */
  fit(description: Description, width?: number): Description;
  /** The text of a description, at a width. */
  render(description: Description, width: number): string;
}

export interface WalkProgress {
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
  hasDeferred: boolean;
  /** Whether the engine's own picture of some object would be out of date, as that of Svelte's state is. */
  hasSubstitute: boolean;
  /** In the JSON forms and `dbg.all`, the objects that have been described, and how many had to be read again. */
  visits: Map<object, { depth: number; description: Description; cost: number }[]> | undefined;
  rereads: number;
  /** The names of the constructors on the stack, once they have been needed. */
  constructors: string[] | undefined;
}

let walks = 0;

export function startProgress(budget: number): WalkProgress {
  return {
    serial: ++walks,
    top: undefined,
    depth: 0,
    cycles: 0,
    loops: 0,
    budget,
    start: budget,
    values: Infinity,
    hasDeferred: false,
    hasSubstitute: false,
    visits: undefined,
    rereads: 0,
    constructors: undefined,
  };
}

/** The same walk with no limits but the largest. Inside another value it spends that one's budget. */
export function unlimited(walk: Walk): Walk {
  const progress = walk.progress.depth > 0 ? walk.progress : startProgress(LARGEST_JSON);
  return { ...walk, depth: DEEPEST, items: Infinity, characters: Infinity, lines: Infinity, progress };
}

export function forJson(walk: Walk, isIndented: boolean): Walk {
  return { ...unlimited(walk), json: true, dump: false, layout: isIndented ? "auto" : "compact" };
}

export function hasRoom(walk: Walk, count: number): boolean {
  return count < walk.items && walk.progress.budget > 0 && walk.progress.values > 0;
}

export function isTooDeep(walk: Walk): boolean {
  return walk.progress.depth > walk.depth;
}

/** What an item at some depth costs beyond its text and its key: the start of its line, and a comma. */
function costOf(depth: number, { layout }: Walk): number {
  return layout === "compact" ? 1 : depth * 2 + 2;
}

/** Adds an item to a group, and pays for its text, its key and its share of the punctuation. */
export function add(items: Description[], item: Description, walk: Walk): void {
  const { progress } = walk;
  const key = typeof item.key === "string" ? item.key.length + 3 : 0;
  const share = costOf(progress.depth, walk);
  // Brackets cost two, but the last item has no comma.
  const own = !item.items ? item.text.length : item.items.length > 0 ? share : 2;
  progress.budget -= own + key + share;
  progress.values--;
  items.push(item);
}

/**
 * Reading as we go is quickest for what fits `lines`. Once it seems that the value will not, groups wait until they are
 * known to be shown. Plain, shallow data is trusted for as long as it could fit; instances tend to lead everywhere.
 */
function shouldDefer({ text }: Description, { progress, lines, width }: Walk): boolean {
  if (progress.depth < 2 || lines === Infinity) return false;
  const allowance = lines * (text || progress.depth > 4 ? 8 : Math.min(width, 200) * 2);
  return progress.hasDeferred || progress.start - progress.budget > allowance;
}

/** Gives a group its `size` members, which `fill` reads: now, when they are wanted, or past the depth limit never. */
export function nest(head: Description, size: number, walk: Walk, fill: () => Description[]): Description {
  if (size === 0) return head;
  if (isTooDeep(walk)) return summaryOf(head, walk.ellipsis);
  head.size = size;
  const isDeferred = shouldDefer(head, walk);
  const isCollection = head.kind === "list" || head.kind === "set" || head.kind === "map";
  if (isCollection && size > walk.items && size > COUNTABLE && !head.punctuation)
    head.text = `${head.text || head.type}(${size})`;
  if (isDeferred) defer(head, walk.progress, fill);
  else head.items = fill();
  return head;
}

function defer(head: Description, progress: WalkProgress, fill: () => Description[]): void {
  const { top, depth } = progress;
  progress.hasDeferred = true;
  head.items = UNREAD;
  head.fill = () => {
    const { top: outerTop, depth: outerDepth } = progress;
    progress.top = top;
    progress.depth = depth;
    try {
      return fill();
    } catch {
      // A trap of a proxy that we could not tell from an object.
      return [note("<unreadable>")];
    } finally {
      progress.top = outerTop;
      progress.depth = outerDepth;
    }
  };
}
