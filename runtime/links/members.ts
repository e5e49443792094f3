import type { LinkSite } from "../../protocol/links.js";
import { host } from "../host/index.js";
import { findProperty, isObject, prototypesOf } from "../inspect/core/reflect.js";
import { identityOf, Link, ObjectRecord, originOf, recordOf, UNKNOWN, type Operand } from "./link.js";

// Where the fields and the items of an object came from. A link is found by the object's identity and the key, and then checked against the value.

/** The most items or fields that are followed through one spread, or one call of a built-in. */
export const MOST_MEMBERS = 200;
const [DEEPEST_PROMISE, MOST_PROMISES] = [20, 1000];

/** A property's key. That of an object would run its `toString`. */
export const keyFor = (value: unknown): PropertyKey | undefined =>
  value === UNKNOWN || isObject(value) ? undefined : typeof value === "symbol" ? value : String(value);

export const isIndex = (key: PropertyKey | undefined): boolean =>
  typeof key === "string" && key !== "" && Number.isInteger(Number(key));

const NO_PROPERTY: PropertyDescriptor = { value: undefined };

/** An own or inherited property. There is none where finding it would run a trap, or where it is private. */
export function propertyOf(object: unknown, key: PropertyKey | undefined): PropertyDescriptor | undefined {
  if (key === undefined || object === UNKNOWN || object === undefined || object === null) return undefined;
  const boxed = Object(object) as object;
  if ((typeof key === "string" && key[0] === "#") || host.isProxy(boxed)) return undefined;
  try {
    const own = Object.getOwnPropertyDescriptor(boxed, key);
    return own ?? (prototypesOf(boxed).hasProxy ? undefined : (findProperty(boxed, key) ?? NO_PROPERTY));
  } catch {
    // It is a module that has not run as far as this export.
    return undefined;
  }
}

/** Reads a property, unless that would run a getter or a trap. */
export function peek(object: unknown, key: PropertyKey | undefined): unknown {
  const property = propertyOf(object, key);
  return property && "value" in property ? property.value : UNKNOWN;
}

/** Whether it is a proxy, or a member of one that no probe has seen. */
export const isDraft = (operand: Operand | undefined): boolean =>
  operand?.value === UNKNOWN
    ? isDraft(operand.object)
    : isObject(operand?.value) && host.isProxy(operand.value);

/** How many items an operand has, if it is an array. */
export function lengthOf(list: Operand | undefined): number | undefined {
  const value = list?.value;
  return Array.isArray(value) && !host.isProxy(value) ? value.length : recordOf(list?.link)?.length;
}

/** An item that a built-in has put into another place. */
export function movedBy(by: Link, item: Link): Link {
  const link = new Link(by.site, UNKNOWN);
  link.follows(item);
  link.holder = by;
  return link;
}

/** The link that put a value under a key. */
export function fieldOf(
  record: ObjectRecord | undefined,
  key: PropertyKey,
  identity: unknown,
): Link | undefined {
  const written = record?.fields?.get(key);
  if (written || !record?.rearranged || !isIndex(key)) return written;
  const item = record.rearranged.items.get(identity);
  return item && movedBy(record.rearranged.by, item);
}

/** Whether we saw all that an object should hold, and yet it has this property too. */
function isUnexplained({ link, value }: Operand, key: PropertyKey): boolean {
  const { made, changes } = recordOf(link) ?? {};
  if (made?.site.kind !== "object" || changes || key === "length" || !isObject(value)) return false;
  return (
    !made.site.keys?.some((own) => own === null || own === "..." || own === key) && Object.hasOwn(value, key)
  );
}

/** Reads one member. `given` is what the program got, if that is known. */
export function memberOf(
  site: LinkSite,
  object: Operand | undefined,
  key: PropertyKey | undefined,
  given: unknown,
  keyLink?: Link,
): Operand {
  const value = given === UNKNOWN && object ? peek(object.value, key) : given;
  const link = new Link(site, value, [object?.link, keyLink]);
  if (!object || key === undefined) return { link, value };
  const field = fieldOf(recordOf(object.link), key, link.identity);
  link.isEnd = field ? !link.follows(field) : value !== UNKNOWN && isUnexplained(object, key);
  if (!link.source) object.link.keep(object.value);
  return { link, value };
}

/** The link of each item of a short list, where that is known, and its identity. */
export function itemsOf(
  list: Operand | undefined,
): [identity: unknown, link: Link | undefined][] | undefined {
  const length = lengthOf(list);
  if (!list || length === undefined || length < 0 || length > MOST_MEMBERS) return undefined;
  return Array.from({ length }, (_, index) => {
    const identity = identityOf(peek(list.value, String(index)));
    const link = fieldOf(recordOf(list.link), String(index), identity);
    if (identity === UNKNOWN) return [link ? link.identity : UNKNOWN, link];
    return [
      identity,
      link && (link.identity === UNKNOWN || Object.is(link.identity, identity)) ? link : undefined,
    ];
  });
}

/** Gives each own field of `from` to `record`, as a spread does. `wrap` makes the link of the write. */
export function copyFields(
  from: Operand | undefined,
  record: ObjectRecord,
  wrap: (field: Link, key: string) => Link,
): void {
  const value = from ? from.value : UNKNOWN;
  const keys =
    value === UNKNOWN || host.isProxy(value) ? undefined : isObject(value) ? Object.keys(value) : [];
  if (!from || !keys || keys.length > MOST_MEMBERS) return record.fields?.clear();
  for (const key of keys) {
    const { link } = memberOf(from.link.site, from, key, UNKNOWN);
    link.name = `${from.link.site.text ?? "…"}.${key}`;
    record.write(key, wrap(link, key));
  }
}

/** Gives the object or the array of a literal its fields. */
export function fillLiteral(link: Link, operands: (Operand | undefined)[]): void {
  const { keys = [], key: isArray } = link.site;
  if (link.identity === UNKNOWN)
    link.identity = new ObjectRecord(isArray && !keys.includes("...") ? keys.length : -1);
  const record = recordOf(link) as ObjectRecord;
  record.made = link;
  let next = 0;
  for (const [index, operand] of operands.entries()) {
    const key = keys[index];
    if (!isArray) {
      if (key === "...") copyFields(operand, record, (field) => field.source ?? field);
      else if (key === null) record.fields?.clear();
      else if (operand && (operand.link.site.kind !== "operation" || operand.value !== UNKNOWN))
        record.write(key, operand.link);
      else record.fields?.delete(key);
      continue;
    }
    const items = key === "..." ? itemsOf(operand)?.map(([, item]) => item) : [operand?.link];
    if (!items) return;
    if (key !== "..." && key !== null) next = Number(key);
    for (const [offset, item] of items.entries()) if (item) record.write(String(next + offset), item);
    next += items.length;
  }
}

/** What a promise has come to, as far as the call that gave it shows. Any other value stands for itself. */
export function settledOf(
  link: Link | undefined,
  depth = 0,
  work = { left: MOST_PROMISES },
): Link | undefined {
  const origin = link && (originOf(link).promised ? originOf(link) : recordOf(link)?.made);
  const promised = depth < DEEPEST_PROMISE && work.left-- > 0 ? origin?.promised : undefined;
  if (!origin || !promised) return link;
  if (!Array.isArray(promised)) return promised.result ? settledOf(promised.result, depth + 1, work) : link;
  const all = new Link(
    origin.site,
    UNKNOWN,
    promised.map((item) => settledOf(item, depth + 1, work)),
  );
  const record = (all.identity = new ObjectRecord(promised.length));
  for (const [index, item] of all.inputs.entries())
    // An item that may still be a promise is what its result depends on, and is not that result.
    if (item) record.write(String(index), mayBePromise(item) ? new Link(origin.site, UNKNOWN, [item]) : item);
  return all;
}

const mayBePromise = (link: Link): boolean =>
  link.identity === UNKNOWN || recordOf(link)?.isThenable === true;
