import type { FlowSite } from "../../protocol/flow.js";
import { host } from "../host/index.js";
import { findProperty, isObject, prototypesOf } from "../inspect/core/reflect.js";
import { historyOf, MOST_ITEMS } from "./history.js";
import { Link, named, UNKNOWN } from "./link.js";

// Finds where the fields and the items of each object came from. Each such link is checked against the value.

const DEEPEST = 12;

/** A property's key. That of an object would run its `toString`. */
export const keyFor = (value: unknown): PropertyKey | undefined =>
  value === UNKNOWN || isObject(value) ? undefined : typeof value === "symbol" ? value : String(value);

export const isIndex = (key: PropertyKey | undefined): boolean =>
  typeof key === "string" && key !== "" && Number.isInteger(Number(key));

/** Reads a property, unless that would run a getter or a trap. */
export function peek(object: unknown, key: PropertyKey | undefined): unknown {
  if (
    key === undefined ||
    object === UNKNOWN ||
    object === undefined ||
    object === null ||
    String(key)[0] === "#"
  )
    return UNKNOWN;
  const boxed = Object(object) as object;
  if (host.isProxy(boxed)) return UNKNOWN;
  const own = Object.getOwnPropertyDescriptor(boxed, key);
  if (!own && prototypesOf(boxed).hasProxy) return UNKNOWN;
  const property = own ?? findProperty(boxed, key);
  return property && !("value" in property) ? UNKNOWN : property?.value;
}

/** The built-ins whose results hold the very items that they were given. */
const SELECTS = named(
  "filter sort toSorted reverse toReversed slice splice toSpliced concat flat from of values entries fromEntries freeze Set Map structuredClone all",
);
const MAPS = named("map flatMap from");
const FLATTENS = named("flat flatMap concat of");

export const originOf = (link: Link | undefined): Link | undefined => {
  let origin = link;
  for (let left = MOST_ITEMS; origin?.source && left-- > 0;) origin = origin.source;
  return origin;
};

/** What a promise has come to, as far as the call that gave it shows. */
export function settledOf(link: Link | undefined, depth = 0): Link | undefined {
  const origin = originOf(link);
  const { call, site, inputs = [] } = origin ?? {};
  if (!call || depth > DEEPEST) return link;
  const isHandedOn = call.isDirect || site?.key === "then";
  const next = isHandedOn
    ? call.results.at(-1)
    : site?.key === "Promise"
      ? call.resolvedWith
      : site?.key === "resolve" && inputs.length === 2
        ? inputs[1]
        : undefined;
  return next ? settledOf(next, depth + 1) : link;
}

/** Gathers the links of the items that a list may hold. Says whether those are all. */
function gather(link: Link | undefined, found: Link[], depth: number): boolean {
  const history = historyOf(link?.value);
  found.push(...(history?.moved?.items ?? []));
  for (const item of history?.fields?.values() ?? []) if (found.push(item) > MOST_ITEMS) break;
  const made = history ? history.made : originOf(link);
  if (!made || depth > DEEPEST || found.length > MOST_ITEMS || made.ending) return false;
  const { site, inputs, call } = made;
  if (site.kind === "object")
    return inputs.every((input, index) =>
      site.keys?.[index] === "..." ? gather(input, found, depth + 1) : input && found.push(input),
    );
  if (!call || call.isDirect) return false;
  const isMapped = MAPS.has(site.key) && call.results.length > 0;
  if (!isMapped && !SELECTS.has(site.key)) return false;
  const isNested = FLATTENS.has(site.key);
  const isList = (part: Link | undefined): boolean =>
    part !== undefined &&
    (part.value === UNKNOWN
      ? part.site.kind !== "read"
      : typeof part.value === "object" && part.value !== null);
  const parts = isMapped ? call.results : inputs;
  return (
    call.results.length <= MOST_ITEMS &&
    parts.every((part) =>
      (isMapped ? isNested : true) && isList(part)
        ? gather(part, found, depth + 1)
        : !part || !(isMapped || isNested) || found.push(part),
    )
  );
}

/** The one item of a list that has a value. Two equal items cannot be told apart, unless they are the same object. */
export function itemWith(list: Link | undefined, value: unknown): Link | undefined {
  const found: Link[] = [];
  const isWhole = gather(list, found, 0);
  const same = found.filter((item) => Object.is(item.value, value));
  if (isObject(value)) return same[0];
  return isWhole && new Set(same.map(originOf)).size === 1 && !found.some((item) => item.value === UNKNOWN)
    ? same[0]
    : undefined;
}

/** The link of a field in the literal or the built-in that made its object. `null` says that it surely had no such field. */
function fieldAsMade(made: Link, key: PropertyKey, value: unknown, depth: number): Link | undefined | null {
  const { site, inputs, call } = made;
  if (site.key === "all" && call) return settledOf(fieldOf(inputs[1], key, UNKNOWN, depth + 1) ?? undefined);
  if (site.key === "map" && call && !call.isDirect) return call.results[Number(key)];
  if (site.kind !== "object" || made.ending) return undefined;
  for (let index = inputs.length - 1; index >= 0; index--) {
    const [input, own] = [inputs[index], site.keys?.[index]];
    if (own === key) return input;
    if (own === null || (own === "..." && site.key && inputs.length > 1)) {
      if (site.key && site.keys?.includes(key as string)) continue;
      return undefined;
    }
    const found = own === "..." ? fieldOf(input, key, value, depth + 1) : null;
    if (found === null || (!found && input && peek(input.value, key) === undefined)) continue;
    return found && found.at < made.at ? found : undefined;
  }
  return null;
}

/** Where a field's value came from. It is `null` if we saw the whole object made, and nothing give it that field. */
export function fieldOf(
  object: Link | undefined,
  key: PropertyKey,
  value: unknown,
  depth = 0,
): Link | undefined | null {
  const history = historyOf(object?.value);
  const written = history?.fields?.get(key);
  const made = history ? history.made : object?.value === UNKNOWN ? originOf(object) : undefined;
  if (written || depth > DEEPEST) return written;
  const exact = made && !history?.moved ? fieldAsMade(made, key, value, depth) : undefined;
  if (exact !== undefined && made?.site.kind === "object") return exact;
  const isItem = isIndex(key) && value !== UNKNOWN;
  const item = exact ?? (isItem ? itemWith(object, value) : undefined);
  const by = history?.moved?.by ?? made;
  if (!item || !by) return undefined;
  const moved = new Link(by.site, item.value);
  return Object.assign(moved, { source: item, holder: by });
}

/** The link of reading one member. `given` is what the program got, if that is known. */
export function memberOf(
  site: FlowSite,
  object: Link | undefined,
  key: PropertyKey | undefined,
  given: unknown,
  keyLink?: Link,
): Link {
  const value = given === UNKNOWN ? peek(object ? object.value : UNKNOWN, key) : given;
  const link = new Link(site, value, [object, keyLink]);
  const field = key === undefined ? undefined : fieldOf(object, key, value);
  if (
    field
      ? !link.follows(field)
      : field === null &&
        value !== undefined &&
        value !== UNKNOWN &&
        key !== "length" &&
        Object.hasOwn(Object(object?.value), key as PropertyKey)
  )
    link.ending = "changed";
  else if (!field && value !== undefined && historyOf(object?.value)?.hasExpired) link.ending = "dropped";
  return link;
}
