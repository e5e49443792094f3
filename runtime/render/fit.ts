import { copyOf, itemsOf, keyed, newList, type Description } from "../description/description.js";
import { areAlike, canFold, firstLines, folded, hasMembers, rest, roomAfter, run } from "./fold.js";

export interface Page {
  lines: number;
  width: number;
  ellipsis: string;
  /** The lines that a description takes, `depth` levels in. */
  heightOf(description: Description, depth: number): number;
}

/** A description, and how much of it is shown so far. */
class Part {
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

/** Among more like items than this, this many are shown whole before the others get anything. */
const FEW = 3;
/** How many entries of a table of like values are listed before the first few are opened. */
const FIRST_ENTRIES = 10;

const NONE: Part[] = [];

const isIncomplete = ({ state, count, source }: Part): boolean =>
  state === "folded" || (state === "open" && count < (source.items?.length ?? 0));

const isFoldedItem = ({ state, source }: Part): boolean =>
  state === "folded" && source.key === undefined && source.style === "name";

/** Whether `next`, which is `length` parts on from `first`, belongs in one run with it. */
function joins(first: Part, next: Part | undefined, length: number): boolean {
  if (next?.index !== first.index + length) return false;
  return isFoldedItem(first) && isFoldedItem(next) && areAlike(first.source, next.source);
}

function holdsLikeItems({ items = [], kind }: Description): boolean {
  let first: Description | undefined;
  let count = 0;
  for (const item of items) {
    if (!hasMembers(item)) continue;
    first ??= item;
    if (!areAlike(item, first) || (kind === "object" && item.size !== first.size)) return false;
    count++;
  }
  return count > FEW;
}

/** Opens a folded description level by level, for as long as there are lines to spend. */
class Fitter {
  readonly #root: Part;
  readonly #parts: Part[] = [];
  readonly #opened = new Set<unknown>();
  #used = 1;
  /** In the first round, a collection leaves some lines to what is beside it. */
  #shares = true;
  #opensAll = false;

  constructor(
    source: Description,
    private readonly page: Page,
  ) {
    this.#root = new Part(source, undefined, 0);
    this.#parts.push(this.#root);
  }

  fit(): Description {
    const root = this.#root;
    const { lines } = this.page;
    this.#open(root, itemsOf(root.source).length, Infinity);
    this.#spend(root, lines);
    this.#shares = false;
    if (this.#used < lines) this.#spend(root, lines);
    this.#opensAll = true;
    if (this.#used < lines) this.#spend(root, lines);
    // A cycle that was found late has given its target a number.
    for (const { state, shown, source } of this.#parts) {
      if (state === "open" && shown && shown.height > 1)
        [shown.text, shown.expanded] = [source.text, source.expanded];
    }
    const result = this.#shown(root);
    if (this.#parts.some(isIncomplete)) result.whole = root.source;
    return result;
  }

  #shown(part: Part): Description {
    return (part.shown ??= folded(part.source, this.page.ellipsis));
  }

  /** Spends lines below an open part until `limit` are in use. */
  #spend(top: Part, limit: number): void {
    for (let level = [top]; level.length > 0;) {
      const tables = newList<Part>();
      const others = newList<Part>();
      for (const part of level) {
        if (part.isTable) tables.push(part);
        else for (const child of part.children) if (this.#isWanted(child)) others.push(child);
      }
      if (others.length > 1) others.sort((a, b) => a.source.size - b.source.size);
      // With no lines left, what still fits beside its key is worth opening only near the top.
      if (this.#used >= limit && top === this.#root && (level[0] as Part).depth >= FEW) return;
      const tooLarge = others.filter(
        (part) => isIncomplete(part) && this.#isWanted(part) && !this.#openFully(part, limit),
      );
      let waiting = tables.length + tooLarge.length + (others.length > tooLarge.length ? 1 : 0);
      const share = (): number => (this.#shares ? this.#used + (limit - this.#used) / waiting-- : limit);
      for (const table of tables) others.push(...this.#openItems(table, share()));
      for (const part of tooLarge) this.#openPartly(part, share());
      level = others.filter(({ state }) => state === "open");
    }
  }

  /** Keys that start with `_`, symbol keys and an object that is shown elsewhere get what is left. */
  #isWanted({ state, source: { key, identity } }: Part): boolean {
    if (state !== "folded" || this.#opensAll) return state !== "whole";
    const isPrivate = typeof key === "symbol" || (typeof key === "string" && key.startsWith("_"));
    return !isPrivate && !(identity !== undefined && this.#opened.has(identity));
  }

  /** Opens the first few items to the bottom, then one level of the others, in order. Gives those others. */
  #openItems(table: Part, limit: number): Part[] {
    const start = this.#used;
    const opened = newList<Part>();
    let count = 0;
    for (let index = 0; index < table.children.length; index++) {
      const item = table.children[index] as Part;
      if (item.state === "whole") continue;
      const isFirst = this.#shares && count < FEW;
      const own = isFirst ? start + (limit - start) * (count === 0 ? 0.9 : 0.6) : limit;
      if (isIncomplete(item) && !this.#openFully(item, limit)) {
        if (count === 0) this.#openPartly(item, own);
        if (item.state === "open") opened.push(item);
        break;
      }
      count++;
      if (isFirst && this.#used < own) this.#spend(item, own);
      else opened.push(item);
    }
    if (isIncomplete(table)) this.#openPartly(table, limit);
    return opened;
  }

  #openFully(part: Part, limit: number): boolean {
    const { source, depth } = part;
    const room = Math.max(0, limit - this.#used);
    if (part.needs > room) return false;
    if (part.state === "folded") {
      const isSmall = !hasMembers(source) || roomAfter(source, this.page.width - depth * 2 - 5) >= 0;
      if (isSmall && this.#change(part, "whole", 0, NONE, limit)) return true;
      if (!hasMembers(source)) return false;
      // So many keys cannot share a line, so there is no need to read them.
      if (source.kind === "object" && source.size > Math.max(room, this.page.width / 12)) return false;
    }
    const { length } = itemsOf(source);
    const isTable =
      this.#shares && (source.kind === "map" || source.kind === "object") && holdsLikeItems(source);
    return this.#open(part, isTable ? Math.min(length, FIRST_ENTRIES) : length, limit);
  }

  /** Shows as many members as fit, and counts the rest. */
  #openPartly(part: Part, limit: number): void {
    if (limit - this.#used < FEW || !hasMembers(part.source)) return;
    let high = itemsOf(part.source).length;
    // The first guess, a member to a line, is nearly always right.
    let guess = Math.min(high, part.count + Math.floor(limit - this.#used) - 2);
    for (let tries = 0; part.count < high; tries++) {
      if (!this.#open(part, guess, limit)) high = guess - 1;
      const low = part.count;
      guess = tries === 0 && low === guess ? low + 1 : Math.ceil((low + high) / 2);
    }
  }

  #open(part: Part, count: number, limit: number): boolean {
    const items = itemsOf(part.source);
    const known = part.children.length;
    const children = part.children.slice();
    for (let index = part.count; index < count; index++) {
      const item = items[index] as Description;
      if (canFold(item)) children.push(new Part(item, part, index));
    }
    if (!this.#change(part, "open", count, children, limit)) return false;
    for (let index = known; index < children.length; index++) this.#parts.push(children[index] as Part);
    part.isTable = holdsLikeItems(part.source);
    if (part.source.identity !== undefined) this.#opened.add(part.source.identity);
    return true;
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
      items.push(length > 1 ? run(first.source, length, ellipsis) : this.#shown(first));
      index += length;
      next += length;
    }
    if (count < all.length) items.push(rest(source, count, ellipsis));
    const shown = keyed(source.key, copyOf(source));
    shown.items = items;
    return shown;
  }

  /** Makes a change, unless it would take the lines in use past `limit`. */
  #change(part: Part, state: Part["state"], count: number, children: Part[], limit: number): boolean {
    const { heightOf } = this.page;
    const { state: oldState, count: oldCount, children: oldChildren } = part;
    const undo = newList();
    undo.push(this.#shown(part));
    part.state = state;
    part.count = count;
    part.children = children;
    part.shown = state === "whole" ? part.source : this.#assemble(part);
    // A group that is on one line, or that packs its items, is laid out afresh. Any other only grows.
    let top = part;
    for (let above = part.parent; above; above = above.parent) {
      const packs = top === part && part.source.key === undefined;
      if (!packs && heightOf(this.#shown(above), above.depth) > 1) break;
      undo.push(this.#shown(above));
      above.shown = this.#assemble(above);
      top = above;
    }
    const before = undo.at(-1) as Description;
    const growth = heightOf(this.#shown(top), top.depth) - heightOf(before, top.depth);
    if (growth > 0 && this.#used + growth > limit) {
      let changed: Part | undefined = part;
      for (; changed && undo.length > 0; changed = changed.parent) changed.shown = undo.shift();
      part.state = oldState;
      part.count = oldCount;
      part.children = oldChildren;
      part.needs = growth;
      return false;
    }
    this.#used += growth;
    part.needs = 0;
    const siblings = top.parent?.shown?.items;
    if (siblings) siblings[siblings.indexOf(before)] = this.#shown(top);
    for (let above = top.parent; above; above = above.parent) this.#shown(above).height += growth;
    return true;
  }
}

/** Folds a description until it fits a page. The top level stays whole, however long it is. */
export function fit(description: Description, page: Page, isComplete: boolean): Description {
  if (!hasMembers(description))
    return description.style === "plain" ? firstLines(description, page.lines, page.ellipsis) : description;
  if (isComplete && page.heightOf(description, 0) <= page.lines) return description;
  return new Fitter(description, page).fit();
}
