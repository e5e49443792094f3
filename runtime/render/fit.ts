import { itemsOf, newList, type Description } from "./description.js";
import { Draft, NONE, Part, type Page } from "./draft.js";
import { areAlike, canFold, firstLines, hasMembers, roomAfter } from "./fold.js";

/** Among more like items than this, this many are shown whole before the others get anything. */
const FEW = 3;
/** How many entries of a table of like values are listed before the first few are opened. */
const FIRST_ENTRIES = 10;

/** With no lines left, parts are tried from the smallest, until this many in a row have not fitted beside their keys. */
const MOST_MISSES = 10;

const isIncomplete = ({ state, count, source }: Part): boolean =>
  state === "folded" || (state === "open" && count < (source.items?.length ?? 0));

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
  readonly #draft: Draft;
  /** In the first round, a collection leaves some lines to what is beside it. */
  #shares = true;
  #opensAll = false;

  constructor(
    source: Description,
    private readonly page: Page,
  ) {
    this.#draft = new Draft(page);
    this.#root = new Part(source, undefined, 0);
    this.#parts.push(this.#root);
  }

  fit(): Description {
    const root = this.#root;
    const { lines } = this.page;
    this.#open(root, itemsOf(root.source).length, Infinity);
    this.#spend(root, lines);
    this.#shares = false;
    if (this.#draft.used < lines) this.#spend(root, lines);
    this.#opensAll = true;
    if (this.#draft.used < lines) this.#spend(root, lines);
    // A cycle that was found late has given its target a number.
    for (const { state, shown, source } of this.#parts) {
      if (state === "open" && shown && shown.height > 1)
        [shown.text, shown.expanded] = [source.text, source.expanded];
    }
    const result = this.#draft.shown(root);
    if (this.#parts.some(isIncomplete)) result.whole = root.source;
    return result;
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
      if (this.#draft.used >= limit && top === this.#root && (level[0] as Part).depth >= FEW) return;
      let misses = 0;
      const tooLarge = others.filter((part) => {
        if (!isIncomplete(part) || !this.#isWanted(part)) return false;
        const isTried = misses < MOST_MISSES || this.#draft.used < limit;
        misses = isTried && this.#openFully(part, limit) ? 0 : misses + 1;
        return misses > 0;
      });
      let waiting = tables.length + tooLarge.length + (others.length > tooLarge.length ? 1 : 0);
      const share = (): number =>
        this.#shares ? this.#draft.used + (limit - this.#draft.used) / waiting-- : limit;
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
    const start = this.#draft.used;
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
      if (isFirst && this.#draft.used < own) this.#spend(item, own);
      else opened.push(item);
    }
    if (isIncomplete(table)) this.#openPartly(table, limit);
    return opened;
  }

  #openFully(part: Part, limit: number): boolean {
    const { source, depth } = part;
    const room = Math.max(0, limit - this.#draft.used);
    if (part.needs > room) return false;
    if (part.state === "folded") {
      const isSmall = !hasMembers(source) || roomAfter(source, this.page.width - depth * 2 - 5) >= 0;
      if (isSmall && this.#draft.change(part, "whole", 0, NONE, limit)) return true;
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
    if (limit - this.#draft.used < FEW || !hasMembers(part.source)) return;
    let high = itemsOf(part.source).length;
    // The first guess, a member to a line, is nearly always right.
    let guess = Math.min(high, part.count + Math.floor(limit - this.#draft.used) - 2);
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
    if (!this.#draft.change(part, "open", count, children, limit)) return false;
    for (let index = known; index < children.length; index++) this.#parts.push(children[index] as Part);
    part.isTable = holdsLikeItems(part.source);
    if (part.source.identity !== undefined) this.#opened.add(part.source.identity);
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
