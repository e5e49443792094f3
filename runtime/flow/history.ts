import { host } from "../host/index.js";
import { builtInDataOf, isObject } from "../inspect/core/reflect.js";
import { charge, now, type Link } from "./link.js";

// For each object, the links that made it and that have written to it.

/** So many items are searched for one value. */
export const MOST_ITEMS = 300;
const MOST_FIELDS = 30_000;
const MOST_CHANGES = 3;
const [BYTES_AN_ITEM, BYTES_A_FIELD] = [12, 60];

const histories = new WeakMap<object, History>();

export class History {
  /** By their keys, for those that the project has written. */
  fields: Map<unknown, Link> | undefined = undefined;
  /** The literal or the call that first gave the object. */
  made: Link | undefined = undefined;
  /** Once a built-in has moved its items: that call, and the links that had keys until then. */
  moved: { by: Link; items: Link[] } | undefined = undefined;
  /** The last calls of built-ins that have changed it in some other way. */
  changes: Link[] | undefined = undefined;
  changedAt = 0;
  #last: Link | undefined = undefined;

  /** `hasExpired` says that earlier links of the object are no longer recorded. */
  constructor(
    private readonly object: object,
    readonly hasExpired = false,
  ) {}

  /** It is kept for as long as the last link that it was told of. */
  keepWith(link: Link): this {
    [this.#last, link.history] = [link, this];
    return this;
  }

  expire(link: Link): void {
    if (link === this.#last) histories.set(this.object, EXPIRED);
  }

  /** All that has written to the object, the latest first. */
  get writes(): Link[] {
    const { fields = [], moved, changes = [] } = this;
    return [...fields.values(), ...(moved?.items ?? []), ...changes].sort((a, b) => b.at - a.at);
  }
}

const EXPIRED = new History({}, true);

export const historyOf = (value: unknown): History | undefined =>
  isObject(value) ? histories.get(value) : undefined;

function changedBy(link: Link, object: object): History {
  let history = histories.get(object);
  if (!history || history === EXPIRED)
    histories.set(object, (history = new History(object, history === EXPIRED)));
  history.changedAt = now();
  return history.keepWith(link);
}

/** Roughly, and without its members' own members. */
function bytesOf(value: object): number {
  if (host.isProxy(value) || typeof value === "function") return 0;
  if (Array.isArray(value)) return value.length * BYTES_AN_ITEM;
  const kind = host.kindOf(value);
  if (kind === "ArrayBuffer" || ArrayBuffer.isView(value)) return Number(builtInDataOf(value, "byteLength"));
  const isCollection = kind === "Map" || kind === "Set";
  return (
    (isCollection ? Number(builtInDataOf(value, "size")) : Reflect.ownKeys(value).length) * BYTES_A_FIELD
  );
}

export function noteMade(link: Link): void {
  const { value } = link;
  if (!isObject(value) || histories.has(value)) return;
  histories.set(value, Object.assign(new History(value).keepWith(link), { made: link }));
  charge(bytesOf(value));
}

export function noteField(object: unknown, key: unknown, link: Link): void {
  if (!isObject(object)) return;
  const fields = (changedBy(link, object).fields ??= new Map());
  // The latest to be written is last.
  fields.delete(key);
  if (fields.set(key, link).size > MOST_FIELDS) fields.clear();
}

export function noteChange(object: object, by: Link): void {
  const history = changedBy(by, object);
  history.changes = [...(history.changes ?? []).slice(1 - MOST_CHANGES), by];
}

export function noteMoved(object: object, by: Link, added: Link[]): void {
  noteChange(object, by);
  const history = histories.get(object) as History;
  const items = [...(history.moved?.items ?? []), ...(history.fields?.values() ?? []), ...added];
  history.moved = { by, items: items.slice(-MOST_ITEMS - 1) };
  history.fields = undefined;
}
