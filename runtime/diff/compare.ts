import { Description, isLeaf } from "../render/description.js";
import { labelFor } from "../render/keys.js";
import { abbreviate } from "../render/abbreviate.js";

/** One of `from` and `to` is missing where something was added or removed. */
export interface Difference {
  path: string;
  from?: Description;
  to?: Description;
}

const WIDEST_KEY = 40;

/** The members that were described. A note that marks a cut is not one. */
const membersOf = ({ items = [] }: Description): Description[] =>
  items.filter(({ type, text }) => type || !/^\S+ \d+ more /.test(text));

const prints = new WeakMap<Description, string>();

function keyText({ key }: Description): string {
  return key === undefined ? "" : typeof key === "object" ? `(${fingerprintOf(key)})` : String(key);
}

const functions = new WeakMap<object, number>();
let functionCount = 0;

/** What a description says of itself, leaving its members aside. */
function headOf({ text, style, type, kind, items, punctuation, identity }: Description): string {
  if (identity && !functions.has(identity)) functions.set(identity, ++functionCount);
  const own =
    items && style === "name" ? `${kind} ${type} ${punctuation?.open.trimEnd() ?? ""}` : `${type} ${text}`;
  return identity ? `${own} ${functions.get(identity)}` : own;
}

/** A text that is the same for two descriptions when they are alike. */
function fingerprintOf(description: Description): string {
  if (!description.items) return headOf(description);
  let print = prints.get(description);
  if (print === undefined) {
    print = `${headOf(description)}{${description.items.map((item) => `${keyText(item)}:${fingerprintOf(item)}`).join()}}`;
    prints.set(description, print);
  }
  return print;
}

function isSame(from: Description, to: Description): boolean {
  if (
    from.text !== to.text ||
    from.type !== to.type ||
    from.identity !== to.identity ||
    from.size !== to.size
  )
    return false;
  const [old, next] = [from.items, to.items];
  if (!old || !next) return old === next;
  if (old.length !== next.length || from.punctuation?.open !== to.punctuation?.open) return false;
  return old.every((item, index) => {
    const other = next[index] as Description;
    return (item.key === other.key || keyText(item) === keyText(other)) && isSame(item, other);
  });
}

function stepTo({ key }: Description): string {
  if (typeof key === "object") return `.get(${abbreviate(key, WIDEST_KEY)})`;
  const { text } = labelFor(key ?? "");
  return typeof key === "symbol" ? text : /^[#\w$]/.test(text) ? `.${text}` : `[${text}]`;
}

/** Members that have a name, or that are told apart by what they hold, as those of a Set are. */
function compareNamed(
  old: Description[],
  next: Description[],
  path: string,
  out: Difference[],
  isCut: [boolean, boolean],
): void {
  const nameOf = (item: Description): string =>
    item.key === undefined ? fingerprintOf(item) : keyText(item);
  const byName = new Map<string, Description[]>();
  for (const item of old) if (!byName.get(nameOf(item))?.push(item)) byName.set(nameOf(item), [item]);
  const pathTo = (item: Description): string => path + (item.key === undefined ? "" : stepTo(item));
  for (const item of next) {
    const before = byName.get(nameOf(item))?.shift();
    if (before) compare(before, item, pathTo(item), out);
    else if (!isCut[0]) out.push({ path: pathTo(item), to: item });
  }
  for (const item of isCut[1] ? [] : [...byName.values()].flat())
    out.push({ path: pathTo(item), from: item });
}

function likeness(from: Description | undefined, to: Description | undefined): number {
  return (
    from?.items?.filter((item, index) => to?.items?.[index] && isSame(item, to.items[index])).length ?? 0
  );
}

/** Pairs the items of two lists so that an insertion is one change, and not a shifted tail. */
function aligned(
  old: Description[],
  next: Description[],
): [from: number | undefined, to: number | undefined][] {
  const [oldFingerprints, nextFingerprints] = [old.map(fingerprintOf), next.map(fingerprintOf)];
  const pairs: ReturnType<typeof aligned> = [];
  const lastIn = (list: string[]): Map<string, number> => new Map(list.map((print, index) => [print, index]));
  const [inOld, inNext] = [lastIn(oldFingerprints), lastIn(nextFingerprints)];
  const distance = (print = "", list: string[], last: Map<string, number>, from: number): number =>
    (last.get(print) ?? -1) < from ? Infinity : list.indexOf(print, from) - from;
  for (let from = 0, to = 0; from < old.length || to < next.length;) {
    const surplus = next.length - to - (old.length - from);
    const ahead = from < old.length ? distance(oldFingerprints[from], nextFingerprints, inNext, to) : 1;
    const behind = to < next.length ? distance(nextFingerprints[to], oldFingerprints, inOld, from) : 1;
    const own = ahead === behind && ahead > 0 ? likeness(old[from], next[to]) : Infinity;
    const isAdded =
      from === old.length ||
      (to < next.length && (ahead < behind || (surplus > 0 && likeness(old[from], next[to + 1]) > own)));
    const isRemoved =
      to === next.length ||
      behind < ahead ||
      (ahead === behind && ahead < Infinity) ||
      (surplus < 0 && likeness(old[from + 1], next[to]) > own);
    if (ahead === 0) [from, to] = [from + 1, to + 1];
    else pairs.push(isAdded ? [undefined, to++] : isRemoved ? [from++, undefined] : [from++, to++]);
  }
  return pairs;
}

function compareLists(old: Description[], next: Description[], path: string, out: Difference[]): void {
  let start = 0;
  let end = 0;
  const shortest = Math.min(old.length, next.length);
  while (start < shortest && isSame(old[start] as Description, next[start] as Description)) start++;
  while (end < shortest - start && isSame(old.at(-1 - end) as Description, next.at(-1 - end) as Description))
    end++;
  const [before, after] = [old.slice(start, old.length - end), next.slice(start, next.length - end)];
  let pairs = aligned(before, after);
  if (before.length === after.length) {
    const inPlace = before.flatMap((item, index): typeof pairs =>
      isSame(item, after[index] as Description) ? [] : [[index, index]],
    );
    if (inPlace.length <= pairs.length) pairs = inPlace;
  }
  for (const [from = -1, to = -1] of pairs) {
    const at = `${path}[${start + (to < 0 ? from : to)}]`;
    if (from >= 0 && to >= 0) compare(before[from] as Description, after[to] as Description, at, out);
    else out.push({ path: at, from: before[from], to: after[to] });
  }
}

/** Adds what differs between two copies to `out`. What lies past the cut of either is passed over. */
export function compare(from: Description, to: Description, path: string, out: Difference[]): void {
  if (isSame(from, to)) return;
  if (isLeaf(from) || isLeaf(to) || headOf(from) !== headOf(to)) return void out.push({ path, from, to });
  let [old, next] = [membersOf(from), membersOf(to)];
  const isCut: [boolean, boolean] = [old.length !== from.items?.length, next.length !== to.items?.length];
  if (to.kind === "box" && old[0] && next[0] && old[0].key === next[0].key)
    return compare(old[0], next[0], path, out);
  if (to.kind === "list" || to.kind === "markup") {
    const length = isCut.includes(true) ? Math.min(old.length, next.length) : Infinity;
    const [before, after] = [old, next].map((list) =>
      list.filter(({ key }) => key === undefined).slice(0, length),
    );
    compareLists(before ?? [], after ?? [], path, out);
    [old, next] = [old.filter(({ key }) => key !== undefined), next.filter(({ key }) => key !== undefined)];
  }
  compareNamed(old, next, path, out, isCut);
  if (!isCut.includes(true) || from.size === to.size) return;
  const [before, after] = [from, to].map(
    ({ size }) => new Description(String(size), "number", "number", size),
  );
  out.push({ path: `${path}.${to.kind === "list" ? "length" : "size"}`, from: before, to: after });
}
