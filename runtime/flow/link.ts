import type { Ending } from "../../protocol/origin.js";
import type { FlowSite } from "../../protocol/flow.js";

// A value, and what made it. Values are kept raw, and only those of the rows that print are ever described.

/** The value of an expression that has no probe round it, and that could not be worked out. */
export const UNKNOWN = Symbol("unknown");
/** The most links that keep their own links: of one test, and of all that is outside the tests. */
export const MOST_LINKS = 250_000;
/** A string counts as one more link for each so many characters. */
const CHARACTERS_A_LINK = 100;

/** A call whose arguments have been evaluated. */
export interface Call {
  link: Link;
  /** Whether the first function of the project to start under it was the callee itself. Unset until one has started. */
  isDirect: boolean | undefined;
  isOver: boolean;
  /** What its callee, or the callbacks that it was given, have returned. */
  results: Link[];
  lastTest: Link | undefined;
}

const NONE: never[] = [];
let clock = 0;

export const now = (): number => clock;

class Ring {
  readonly #links: (Link | undefined)[] = [];
  #next = 0;

  add(link: Link): void {
    const { value } = link;
    for (
      let left = typeof value === "string" ? Math.min(value.length / CHARACTERS_A_LINK, 1000) : 0;
      left >= 0;
      left--
    ) {
      this.#links[this.#next]?.cut();
      this.#links[this.#next] = left < 1 ? link : undefined;
      this.#next = (this.#next + 1) % MOST_LINKS;
    }
  }

  clear(): void {
    for (const link of this.#links.splice(0)) link?.cut();
    this.#next = 0;
  }
}

const [outside, inTest] = [new Ring(), new Ring()];
let ring = outside;

/** A test starts afresh, but keeps what loading and the hooks before it have made. */
export function noteTests(open: number, isStart: boolean): void {
  if (isStart && open === 1) inTest.clear();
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

  /** `inputs` are the links of the site's inputs, in their order. Further ones may follow. */
  constructor(
    readonly site: FlowSite,
    public value: unknown,
    public inputs: (Link | undefined)[] = NONE,
  ) {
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
    this.source = this.control = this.call = this.holder = undefined;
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
