import type { Compared } from "../protocol/recording.js";
import { unpackValue } from "../runtime/kept/packed-value.js";
import { copyOf, isLeaf, type Description } from "../runtime/render/description.js";
import { escapeLine } from "../runtime/render/escape.js";

// Finds the first place at which the two sides of an assertion surely differ. Each library has its own equality, so this
// looks only into plain objects, lists and the fields of classes, and names only what no matcher can have accepted.

/** These classes stand for many values. */
const MATCHER =
  /^(?:Any|Anything|(?:Array|Object|String)Containing|(?:String|Schema)Matching|ArrayOf|CloseTo|\w{0,40}Matcher)$/;
const PRIMITIVE = /^(?:string|number|bigint|boolean|null|undefined)$/;
const MOST_COUNTED = 20;

export interface Difference {
  /** Such as `lines[80].total`. It is empty if the values differ as wholes. */
  path: string;
  /** The path, key by key. */
  keys: string[];
  /** A side that has nothing at that path is missing. */
  actual: Description | undefined;
  expected: Description | undefined;
  /** The objects of the actual value on the way there, outermost first. */
  holders: Description[];
  /** The lengths of the innermost list on the way whose lengths differ. */
  lengths?: { path: string; actual: number; expected: number };
}

function pathTo(path: string, key: string | number): string {
  if (typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key)) return path ? `${path}.${key}` : key;
  return `${path}[${escapeLine(JSON.stringify(key))}]`;
}

const isWhole = ({ items = [] }: Description): boolean => items.every(({ type }) => type);
const isPrimitive = (value: Description): boolean =>
  isLeaf(value) && PRIMITIVE.test(value.type) && value.style !== "note";
const isPlain = (value: Description): boolean =>
  value.style === "name" &&
  (value.kind === "object" || value.kind === "list") &&
  !MATCHER.test(value.type) &&
  !value.items?.some(
    ({ key }) => key === "$$typeof" || key === "asymmetricMatch" || (key === "test" && value.size === 2),
  );

/** The members of a group, by index or by key. Those after a cut in a list have no known index. */
function membersOf({ items = [], kind }: Description): Map<string | number, Description> {
  const cut = kind === "list" ? items.findIndex(({ type }) => !type) : -1;
  const members = (cut < 0 ? items : items.slice(0, cut)).filter(
    ({ type, key }) => type && typeof key !== "symbol",
  );
  return new Map(members.map((item, index) => [(item.key as string | undefined) ?? index, item]));
}

/** What `==` makes of a primitive, where it can be told from its text. */
function loosely({ type, text }: Description): unknown {
  if (type === "null" || type === "undefined") return null;
  const number =
    type === "boolean"
      ? Number(text === "true")
      : Number(type === "string" ? text.slice(1, -1) : text.replace(/n$/, ""));
  return Number.isNaN(number) ? text : number;
}

function* differencesAt(here: Difference, relation: Compared["relation"]): Generator<Difference> {
  const { path, actual, expected } = here;
  if (!actual || !expected) {
    const other = (actual ?? expected) as Description;
    if (
      other.type !== "undefined" ? isPrimitive(other) || isPlain(other) || !expected : relation === "strict"
    )
      yield here;
    return;
  }
  if (isPrimitive(actual) && isPrimitive(expected)) {
    const isLoose = relation === "loose" && (actual.type !== "string" || expected.type !== "string");
    if (isLoose ? loosely(actual) !== loosely(expected) : actual.text !== expected.text) yield here;
    return;
  }
  if (!isPlain(actual) || !isPlain(expected)) {
    const isEither = [actual, expected].every((side) => isPrimitive(side) || isPlain(side));
    return void (isEither && relation !== "loose" && (yield here));
  }
  if (actual.kind !== expected.kind) return;
  const [has, wants] = [membersOf(actual), membersOf(expected)];
  const isUneven = actual.kind === "list" && actual.size !== expected.size;
  const lengths = isUneven ? { path, actual: actual.size, expected: expected.size } : here.lengths;
  const holders = [...here.holders, actual];
  const isSubset = relation === "subset" && actual.kind !== "list";
  for (const key of new Set([...has.keys(), ...wants.keys()])) {
    const [left, right] = [has.get(key), wants.get(key)];
    // A class may have a getter of that name, which a partial match reads.
    const mayHave = !isWhole(actual) || (isSubset && actual.text !== "");
    if ((!left && mayHave) || (!right && (!isWhole(expected) || isSubset))) continue;
    const keys = [...here.keys, String(key)];
    yield* differencesAt(
      { path: pathTo(path, key), keys, actual: left, expected: right, holders, lengths },
      relation,
    );
  }
  if (isUneven) yield { ...here, lengths };
}

function differencesOf(
  actual: Description,
  expected: Description,
  relation: Compared["relation"],
): Difference[] {
  const found: Difference[] = [];
  for (const difference of differencesAt({ path: "", keys: [], actual, expected, holders: [] }, relation))
    if (found.push(difference) >= MOST_COUNTED) break;
  return found;
}

export interface Comparison {
  /** For a mock, the arguments of its nearest call, whose index among the compared calls is `call`. */
  actual?: Description;
  expected?: Description;
  call?: number;
  difference?: Difference;
}

/** `getters` has what the getters gave that a partial match has run, under names such as `Cart.total`. */
export function comparisonOf(
  compared: Compared | undefined,
  getters: [name: string, result: Description][] = [],
): Comparison {
  const [actual, expected] = [compared?.actual, compared?.expected].map((side) => side && unpackValue(side));
  const between = (side: Description | undefined): Difference[] =>
    side && expected ? differencesOf(side, expected, compared?.relation) : [];
  const read = (compared?.relation === "subset" ? getters : [])
    .filter(([name]) => name.startsWith(`${actual?.type}.`))
    .map(([name, result]) => Object.assign(copyOf(result), { key: name.split(".").at(-1) }));
  const whole = actual?.items && Object.assign(copyOf(actual), { items: [...read, ...actual.items] });
  if (!compared?.mock) return { actual, expected, difference: between(whole ?? actual)[0] };
  const calls = (actual?.items ?? []).map((args, call) => ({ actual: args, call, all: between(args) }));
  const [nearest] = calls.reverse().sort((a, b) => a.all.length - b.all.length);
  return { actual: nearest?.actual, expected, call: nearest?.call, difference: nearest?.all[0] };
}
