import type { LinkSite } from "../../protocol/links.js";
import { Copier, isOfLibrary, type Kept } from "../kept/copy.js";
import { host } from "../host/index.js";
import { findProperty, isObject, prototypesOf } from "../inspect/core/reflect.js";
import { detached } from "../inspect/core/scalars.js";
import { isMock } from "../call-tree/mocks.js";
import { budget } from "./budget.js";

// A value, and what made it. A link holds none of the program's objects: only a record of each, and a bounded copy.

/** The value of an expression that has no probe round it, and that could not be worked out. */
export const UNKNOWN = Symbol("unknown");
/** The most links that keep their inputs: of one test, and of all that is outside the tests. */
export const MOST_LINKS = 150_000;
/** A longer string is told from others by its length and its two ends. */
const LONGEST_STRING = 400;
const MOST_CHANGES = 3;

/** A value that is being evaluated, with its link. Only a running frame or call holds one. */
export interface Operand {
  link: Link;
  value: unknown;
  /** For a member whose value is not known yet, its object. */
  object?: Operand;
}

/** One run of a function. */
export interface Invocation {
  result?: Link;
  lastTest?: Link;
  isAsync?: boolean;
  /** For the callback of a list's method, the item that it was given. */
  item?: Link;
}

/** What is known of one object. */
export class ObjectRecord {
  /** The literal or the call that first gave the object. */
  made: Link | undefined = undefined;
  /** The link that last wrote each property, and each entry of a `Map`. */
  fields: Map<unknown, Link> | undefined = undefined;
  entries: Map<unknown, Link> | undefined = undefined;
  /** Once a built-in has rearranged a list: that call, and the link of each value that only one of the items had. */
  rearranged: { by: Link; items: Map<unknown, Link | undefined> } | undefined = undefined;
  /** The last calls of built-ins that have changed it. */
  changes: Link[] | undefined = undefined;
  /** For the `resolve` of a `new Promise`, where the promise's result goes. */
  resolves: Invocation | undefined = undefined;
  /** For a library's function, such as a setter of React's state: what its last call was given. */
  given: Link | undefined = undefined;
  isThenable = false;
  isOfLibrary = false;
  /** For a mock: its last calls by the project, and the last condition since then to decide on such a call. */
  mock: { calls: Link[]; condition?: Link } | undefined = undefined;
  /** The latest copy, which holds until anything is written. */
  copy: Kept = undefined;
  copiedAt = -1;

  /** `length` is set for a list that a built-in has given where no probe could see it. */
  constructor(readonly length?: number) {}

  write(key: unknown, link: Link, table: "fields" | "entries" = "fields"): void {
    const links = (this[table] ??= new Map());
    if (links.set(key, link).size > MOST_LINKS / 5) links.clear();
  }

  noteChange(by: Link): void {
    this.changes = [...(this.changes ?? []).slice(1 - MOST_CHANGES), by];
  }
}

const records = new WeakMap<object, ObjectRecord>();

/** What stands for a value in a link. Two values are the same if their identities are. */
export function identityOf(value: unknown): unknown {
  if (typeof value === "string")
    return value.length <= LONGEST_STRING
      ? value
      : detached(`${value.length} ${value.slice(0, LONGEST_STRING / 2)}${value.slice(-LONGEST_STRING / 2)}`);
  if (!isObject(value)) return value;
  let record = records.get(value);
  if (record) return record;
  records.set(value, (record = new ObjectRecord()));
  record.isThenable =
    host.isProxy(value) || prototypesOf(value).hasProxy || findProperty(value, "then") !== undefined;
  if (typeof value !== "function") record.isOfLibrary = !host.isProxy(value) && isOfLibrary(value);
  else if (isMock(value)) record.mock = { calls: [] };
  return record;
}

export const recordOf = (link: Link | undefined): ObjectRecord | undefined =>
  link?.identity instanceof ObjectRecord ? link.identity : undefined;

class Ring {
  readonly #links: Link[] = [];
  #next = 0;

  /** Takes the place of the oldest link. */
  add(link: Link): void {
    this.#links[this.#next]?.cut();
    this.#links[this.#next] = link;
    this.#next = (this.#next + 1) % MOST_LINKS;
  }

  clear(): void {
    for (const link of this.#links.splice(0)) link.cut();
    this.#next = 0;
  }
}

const [outside, inTest] = [new Ring(), new Ring()];
/** `links` numbers the links, and `writes` counts the times at which an object may have changed. */
export const clock = { links: 0, writes: 0, ring: outside };

/** A test starts afresh, but keeps what loading and the hooks before it have made. */
export function useRingFor(openTests: number, isStart: boolean): void {
  if (isStart && openTests === 1) inTest.clear();
  clock.ring = openTests > 0 ? inTest : outside;
}

const NONE: never[] = [];
const NO_READS = {};

export class Link {
  readonly at = ++clock.links;
  identity: unknown;
  /** The value as it was, for a row to show. */
  kept: Kept | typeof UNKNOWN;
  isFunction: boolean;
  /** The link that has the very same value, which this one only hands on. */
  source: Link | undefined = undefined;
  /** The test that decided that it was evaluated. */
  control: Link | undefined = undefined;
  /** The name under which the value goes on, such as that of a parameter. */
  name: string | undefined = undefined;
  /** For an item that a built-in has moved, the link of that built-in's result. */
  holder: Link | undefined = undefined;
  /** For a call: the run of its callee, if that is a function that we follow, or else the runs of its callbacks. */
  callee: Invocation | undefined = undefined;
  callbacks: Invocation[] | undefined = undefined;
  /** For a call of a library, what its callbacks wrote into drafts. */
  drafted: Link[] | undefined = undefined;
  /** For a promise: the run whose result it will have or, for `Promise.all`, the promises that it waits for. */
  promised: Invocation | (Link | undefined)[] | undefined = undefined;
  /** We know that there is more to where it came from, and cannot follow that. */
  isEnd = false;

  /** `inputs` are the links of the site's inputs, in their order. Further ones may follow. */
  constructor(
    readonly site: LinkSite,
    value: unknown,
    public inputs: (Link | undefined)[] = NONE,
  ) {
    this.identity = this.kept = UNKNOWN;
    this.isFunction = false;
    this.setValue(value);
    budget.spent++;
    clock.ring.add(this);
  }

  /** An object is copied only by `keep`, since most that are read are never shown. */
  setValue(value: unknown): void {
    this.isFunction = typeof value === "function";
    if (typeof value !== "string") this.kept = isObject(value) ? UNKNOWN : (value as Kept);
    else
      this.kept = value.length <= LONGEST_STRING ? detached(value) : new Copier(NO_READS, "line").keep(value);
    this.identity =
      typeof value === "string" && value.length <= LONGEST_STRING ? this.kept : identityOf(value);
  }

  keep(value: unknown): this {
    const record = this.kept === UNKNOWN && !this.isFunction && isObject(value) ? recordOf(this) : undefined;
    if (!record) return this;
    if (record.copiedAt !== clock.writes) {
      const copier = new Copier(NO_READS, "line");
      record.copy = copier.keep(value);
      record.copiedAt = clock.writes;
      budget.spent += copier.bytes >> 7;
    }
    this.kept = record.copy;
    return this;
  }

  /** Takes `source` for where its value came from, unless their values differ. Says whether it has. */
  follows(source: Link | undefined): boolean {
    if (!source) return false;
    const [record, unseen] = [recordOf(this), recordOf(source)];
    if (this.identity === UNKNOWN) {
      this.identity = source.identity;
      this.kept = source.kept;
      this.isFunction = source.isFunction;
    } else if (record && unseen?.length !== undefined) {
      // This is the first sight of a list that a built-in has made.
      if (!record.made)
        Object.assign(record, { made: this, fields: unseen.fields, rearranged: unseen.rearranged });
    } else if (source.identity !== UNKNOWN && !Object.is(source.identity, this.identity)) return false;
    this.source = source;
    return true;
  }

  /** Notes that this link has given its object, unless an earlier one did. */
  noteMade(): void {
    const record = recordOf(this);
    if (record) record.made ??= this;
  }

  /** Lets go of all that it was made from. */
  cut(): void {
    this.isEnd ||= Boolean(this.source ?? this.control) || this.inputs.length > 0;
    this.source =
      this.control =
      this.holder =
      this.callee =
      this.callbacks =
      this.drafted =
      this.promised =
        undefined;
    this.inputs = NONE;
  }
}

/** A link that hands on the value of `source`. If it has another value, it ends its chain. */
export function copyOf(site: LinkSite, source: Link | undefined, value: unknown, name?: string): Link {
  const link = new Link(site, value).keep(value);
  link.isEnd = source !== undefined && !link.follows(source);
  link.name = name;
  return link;
}

export function originOf(link: Link): Link {
  let origin = link;
  while (origin.source) origin = origin.source;
  return origin;
}

/** A set of names. The recorder runs no regular expression, since that would change the program's `RegExp.$1`. */
export const named = (names: string): Set<string | undefined> => new Set(names.split(" "));
