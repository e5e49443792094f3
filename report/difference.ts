import { lookOf } from "../runtime/views/tree/rows.js";
import { isLeaf, type Description } from "../runtime/render/description.js";
import { escapeLine } from "../runtime/render/escape.js";

// Finds the first place at which the two sides of an assertion differ.

/** These classes stand for many values, so what they match cannot be told from their description. */
const MATCHER =
  /^(?:Any|Anything|(?:Array|Object|String)Containing|(?:String|Schema)Matching|ArrayOf|CloseTo|\w{0,40}Matcher)$/;

export interface Difference {
  /** Such as `lines[80].total`. It is empty if the values differ as wholes. */
  path: string;
  /** The same, key by key. That of a `Map` is `null`. */
  keys: (string | null)[];
  /** A side that has nothing at that path is missing. */
  actual: Description | undefined;
  expected: Description | undefined;
  /** The objects of the actual value on the way there, outermost first. */
  holders: Description[];
  /** The lengths of the innermost list on the way whose lengths differ. */
  lengths?: { path: string; actual: number; expected: number };
  /** Some comparisons would take the two for equal, as they do `{ a: undefined }` and `{}`. */
  isWeak?: boolean;
}

function pathTo(path: string, key: Description["key"] | number): string {
  if (typeof key === "object") return `${path}.get(${key.text})`.replace(/^\./, "");
  if (typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key)) return path ? `${path}.${key}` : key;
  return `${path}[${escapeLine(typeof key === "string" ? JSON.stringify(key) : String(key))}]`;
}

const isWhole = ({ items = [] }: Description): boolean => items.every(({ type }) => type);

/** The members of a group, by index or by key. Those after a cut in a list have no known index. */
function membersOf({ items = [], kind }: Description): Map<unknown, Description> {
  const cut = kind === "list" ? items.findIndex(({ type }) => !type) : -1;
  const members = (cut < 0 ? items : items.slice(0, cut)).filter(({ type }) => type);
  return new Map(
    members.map((item, index) => [
      typeof item.key === "object" ? lookOf(item.key) : (item.key?.toString() ?? index),
      item,
    ]),
  );
}

function* differencesAt(here: Difference, isSubset: boolean): Generator<Difference> {
  const { path, actual, expected } = here;
  if (
    expected &&
    (MATCHER.test(expected.type) ||
      expected.items?.some(({ key }) => key === "$$typeof" || key === "asymmetricMatch")) &&
    expected.kind !== "markup"
  )
    return;
  if (!actual || !expected) return yield { ...here, isWeak: (actual ?? expected)?.type === "undefined" };
  if (actual.style === "note" || expected.style === "note") return;
  if (isLeaf(actual) || isLeaf(expected) || actual.kind !== expected.kind) {
    const [left, right] = [actual, expected].map(({ text }) => text.replace(/^"|"$/g, ""));
    if (actual.text !== expected.text || isLeaf(actual) !== isLeaf(expected) || actual.kind !== expected.kind)
      yield { ...here, isWeak: left === right && isLeaf(actual) && isLeaf(expected) };
    return;
  }
  if (actual.kind === "set") {
    const [left, right] = [actual, expected].map(({ items = [] }) => String(items.map(lookOf).sort()));
    return left === right
      ? undefined
      : yield { ...here, isWeak: actual.size === expected.size && !actual.items?.every(isLeaf) };
  }
  const [has, wants] = [membersOf(actual), membersOf(expected)];
  const isUneven = actual.kind === "list" && actual.size !== expected.size;
  const lengths = isUneven ? { path, actual: actual.size, expected: expected.size } : here.lengths;
  const holders = [...here.holders, actual];
  for (const key of new Set([...has.keys(), ...wants.keys()])) {
    const [left, right] = [has.get(key), wants.get(key)];
    if (
      (!left && !isWhole(actual)) ||
      (!right && (!isWhole(expected) || (isSubset && actual.kind !== "list")))
    )
      continue;
    const name = (left ?? right)?.key ?? (key as number);
    yield* differencesAt(
      {
        path: pathTo(path, name),
        keys: [...here.keys, typeof name === "object" ? null : String(name)],
        actual: left,
        expected: right,
        holders,
        lengths,
      },
      isSubset,
    );
  }
  if (isUneven) yield { ...here, lengths };
  else if (actual.text !== expected.text && !isSubset) yield { ...here, isWeak: true };
}

/** With `isSubset`, an actual object may have fields that the expected one lacks. */
export function firstDifference(
  actual: Description,
  expected: Description,
  isSubset: boolean,
): Difference | undefined {
  let weak: Difference | undefined;
  for (const difference of differencesAt({ path: "", keys: [], actual, expected, holders: [] }, isSubset)) {
    if (!difference.isWeak) return difference;
    weak ??= difference;
  }
  return weak;
}
