import type { Ending } from "../../protocol/origin.js";
import type { FlowSite } from "../../protocol/flow.js";

// A value, and what made it. Values are kept raw, and only those of the rows that print are ever described.

/** The value of an expression that has no probe round it, and that could not be worked out. */
export const UNKNOWN = Symbol("unknown");
/** The most links that keep their own links: of one test, and of all that is outside the tests. */
export const MOST_LINKS = 150_000;
/** A value counts as one more link for each so many bytes. */
const BYTES_A_LINK = 300;
/** A string may be in many links, or share its text with others, so it counts as no more than this in each. */
const MOST_FOR_A_STRING = 300_000;

/** A call whose arguments have been evaluated. */
export interface Call {
  link: Link;
  /** Whether the first function of the project to start under it was the callee itself. Unset until one has started. */
  isDirect: boolean | undefined;
  isOver: boolean;
  /** Its callee is async, or a generator. */
  isDeferred?: true;
  /** What its callee, or the callbacks that it was given, have returned. */
  results: Link[];
  lastTest: Link | undefined;
  /** How many times it has called a callback. */
  turns: number;
  /** For `new Promise`, what its `resolve` was first given. */
  resolvedWith?: Link;
}

export const callOf = (link: Link, isDirect?: boolean): Call => ({
  link,
  isDirect,
  isOver: false,
  results: [],
  lastTest: undefined,
  turns: 0,
});

const NONE: never[] = [];
let clock = 0;

export const now = (): number => clock;

class Ring {
  readonly #links: (Link | undefined)[] = [];
  #next = 0;

  /** Takes the place of the oldest link. */
  add(link: Link | undefined): void {
    const oldest = this.#links[this.#next];
    oldest?.history?.expire(oldest);
    oldest?.cut();
    this.#links[this.#next] = link;
    this.#next = (this.#next + 1) % MOST_LINKS;
  }

  clear(): void {
    for (const link of this.#links.splice(0)) link?.cut();
    this.#next = 0;
  }
}

const [outside, inTest] = [new Ring(), new Ring()];
let ring = outside;

/** The links keep a value of this size alive, so fewer of them fit. */
export function charge(bytes: number): void {
  for (let left = Math.min(bytes / BYTES_A_LINK, MOST_LINKS / 4); left >= 1; left--) ring.add(undefined);
}

/** The latest of each, in the whole process. */
export const latest: {
  call?: Call;
  result?: Link;
  /** A member that has no probe, and whose getter may be about to run. */
  getter?: Link;
  /** What an assertion or `dbg.why` was given. It holds until the frame that gave it goes on. */
  subject?: { frame: object; link(): Link | undefined };
  /** An `undefined` or a `null` that the program was about to use as an object. */
  missing?: { link: Link; key: string; at: number };
} = {};

/** A test starts afresh, but keeps what loading and the hooks before it have made. */
export function noteTests(open: number, isStart: boolean): void {
  if (isStart && open === 1) inTest.clear();
  if (isStart) latest.subject = latest.missing = latest.call = undefined;
  ring = open > 0 ? inTest : outside;
}

export class Link {
  readonly at = ++clock;
  /** The link that has the very same value, which this one only hands on. */
  source: Link | undefined = undefined;
  /** The test that decided that it was evaluated. */
  control: Link | undefined = undefined;
  call: Call | undefined = undefined;
  ending: Ending | undefined = undefined;
  /** The name under which the value goes on, such as that of a parameter. */
  name: string | undefined = undefined;
  /** For an item that a built-in has moved, the link of that built-in's result. */
  holder: Link | undefined = undefined;
  /** That of the object which it has made or written to. */
  history: { expire(link: Link): void } | undefined = undefined;

  /** `inputs` are the links of the site's inputs, in their order. Further ones may follow. */
  constructor(
    readonly site: FlowSite,
    public value: unknown,
    public inputs: (Link | undefined)[] = NONE,
  ) {
    if (typeof value === "string") charge(Math.min(value.length * 2, MOST_FOR_A_STRING));
    ring.add(this);
  }

  /** Takes `source` for where its value came from, if the two values are the same. Says whether they are. */
  follows(source: Link | undefined): boolean {
    if (source && this.value === UNKNOWN) this.value = source.value;
    if (source?.value === UNKNOWN || (source && Object.is(source.value, this.value))) this.source = source;
    return this.source !== undefined;
  }

  /** Lets go of all that it was made from. */
  cut(): void {
    if (this.source || this.control || this.inputs.length > 0) this.ending = "dropped";
    this.source = this.control = this.call = this.holder = this.history = undefined;
    this.inputs = NONE;
  }
}

export function copyOf(
  site: FlowSite,
  source: Link | undefined,
  value: unknown = source ? source.value : UNKNOWN,
  name?: string,
): Link {
  const link = new Link(site, value);
  link.follows(source);
  link.name = name;
  return link;
}

/** A set of names. The recorder runs no regular expression, since that would change the program's `RegExp.$1`. */
export const named = (names: string): Set<string | undefined> => new Set(names.split(" "));
