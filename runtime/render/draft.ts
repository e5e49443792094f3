import { copyOf, keyed, newList, type Description } from "./description.js";
import { areAlike, folded, rest, run } from "./fold.js";

export const NONE: Part[] = [];

export interface Page {
  lines: number;
  width: number;
  ellipsis: string;
  /** The lines that a description takes, `depth` levels in. */
  heightOf(description: Description, depth: number): number;
}

/** A description, and how much of it is shown so far. */
export class Part {
  state: "folded" | "open" | "whole" = "folded";
  /** It is made when it is first needed: most items of a long list are only ever counted. */
  shown: Description | undefined = undefined;
  /** How many of its members are shown, and the parts for those of them that can fold. */
  count = 0;
  children: Part[] = NONE;
  /** Whether it is open, and holds many like items. */
  isTable = false;
  /** The fewest lines that opening it further is known to need. */
  needs = 0;
  readonly depth: number;

  constructor(
    readonly source: Description,
    readonly parent: Part | undefined,
    /** Its place among its parent's members. */
    readonly index: number,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

const isFoldedItem = ({ state, source }: Part): boolean =>
  state === "folded" && source.key === undefined && source.style === "name";

/** Whether `next`, which is `length` parts on from `first`, belongs in one run with it. */
function joins(first: Part, next: Part | undefined, length: number): boolean {
  if (next?.index !== first.index + length) return false;
  return isFoldedItem(first) && isFoldedItem(next) && areAlike(first.source, next.source);
}

/** A page that is being filled: what each part looks like so far, and how many lines that takes. */
export class Draft {
  used = 1;

  constructor(private readonly page: Page) {}

  shown(part: Part): Description {
    return (part.shown ??= folded(part.source, this.page.ellipsis));
  }

  /** An open part's description, from those of its children. */
  #assemble({ source, count, children }: Part): Description {
    const { ellipsis } = this.page;
    const all = source.items ?? [];
    const items = newList();
    for (let index = 0, next = 0; index < count;) {
      const first = children[next];
      if (first?.index !== index) {
        items.push(all[index++] as Description);
        continue;
      }
      let length = 1;
      while (joins(first, children[next + length], length)) length++;
      items.push(length > 1 ? run(first.source, length, ellipsis) : this.shown(first));
      index += length;
      next += length;
    }
    if (count < all.length) items.push(rest(source, count, ellipsis));
    const shown = keyed(source.key, copyOf(source));
    shown.items = items;
    return shown;
  }

  /** Makes a change, unless it would take the lines in use past `limit`. */
  change(part: Part, state: Part["state"], count: number, children: Part[], limit: number): boolean {
    const { heightOf } = this.page;
    const { state: oldState, count: oldCount, children: oldChildren } = part;
    const undo = newList();
    undo.push(this.shown(part));
    part.state = state;
    part.count = count;
    part.children = children;
    part.shown = state === "whole" ? part.source : this.#assemble(part);
    // A group that is on one line, or that packs its items, is laid out afresh. Any other only grows.
    let top = part;
    for (let above = part.parent; above; above = above.parent) {
      const packs = top === part && part.source.key === undefined;
      if (!packs && heightOf(this.shown(above), above.depth) > 1) break;
      undo.push(this.shown(above));
      above.shown = this.#assemble(above);
      top = above;
    }
    const before = undo.at(-1) as Description;
    const growth = heightOf(this.shown(top), top.depth) - heightOf(before, top.depth);
    if (growth > 0 && this.used + growth > limit) {
      let changed: Part | undefined = part;
      for (; changed && undo.length > 0; changed = changed.parent) changed.shown = undo.shift();
      part.state = oldState;
      part.count = oldCount;
      part.children = oldChildren;
      part.needs = growth;
      return false;
    }
    this.used += growth;
    part.needs = 0;
    const siblings = top.parent?.shown?.items;
    if (siblings) siblings[siblings.indexOf(before)] = this.shown(top);
    for (let above = top.parent; above; above = above.parent) this.shown(above).height += growth;
    return true;
  }
}
