import type { Outline, Site } from "../../syntax/sites/site.js";
import type { Note } from "./notes.js";

// What a trace keeps of a call. It is turned into text only if it is printed: most iterations of a long loop never are.

/** A statement that ran. */
export class TraceRow {
  readonly notes: Note[] = [];
  /** The traced calls and the callbacks that it ran. */
  inner: (Steps | FoldedCalls | Loop)[] | undefined;
  /** The number of the iteration that it starts. */
  turn = 0;

  constructor(readonly statement: number) {}
}

export type TraceEvent = TraceRow | Loop;

/** An iteration of a loop, or a call of a callback. */
export class Iteration {
  events: TraceEvent[] = [];
  number = 0;
  /** Whether it is shown however many follow, as one that took a new branch is. */
  isKept = false;
  isOpen = false;
}

/** The statements that one call of a traced function, or of one of its callbacks, has run. */
export class Steps extends Iteration {
  /** While it is open, where it has got to: `still waiting at line 4`. */
  progress: string | undefined;
  /** How many calls it stands for: itself and those inside it. */
  count = 1;
  /** Whether some value was too large to compare in full. */
  isCut = false;
  /** The list that it is in, if its caller was traced too. */
  home: TraceRow["inner"];
  /** Where it was called or made, for its heading. */
  origin: (() => string | undefined) | undefined;
  override isOpen = true;
  parameters: Note[] = [];
  /** What it returned or threw. It has none while it is open, or if it gives no result. */
  outcome: Note | undefined = undefined;
  /** Where the same call is in a call tree, its `startedAt` there. */
  call: number | undefined = undefined;

  constructor(
    readonly site: Site,
    readonly outline: Outline,
  ) {
    super();
  }
}

/** Calls that were only counted. If there is just one, its heading is kept. */
export class FoldedCalls {
  constructor(
    public count: number,
    public steps?: Steps,
  ) {}
}

/** How many iterations or calls are kept at the start, and how many at the end. */
export const KEPT = 3;

/** The iterations of a loop, or the calls of a callback under one row. Only some are kept, and the others are counted. */
export class Loop {
  count = 0;
  /** The latest iterations, the last of which may still be running. */
  readonly latest: Iteration[] = [];
  readonly #earlier = new Set<Iteration>();
  readonly #resultTypes: string[] = [];

  constructor(
    readonly statement: number,
    /** Whether only suspect iterations are shown, with no count of the others. */
    readonly isSparse = false,
  ) {}

  start(iteration: Iteration): void {
    const { latest } = this;
    iteration.number = ++this.count;
    if (this.isSparse) return;
    if (latest.length < KEPT) return void latest.push(iteration);
    const leaving = latest[0] as Iteration;
    // A callback's call that is still waiting is kept, since it may yet take a new branch.
    if (leaving.isKept || leaving.isOpen || leaving.number <= KEPT) this.#earlier.add(leaving);
    // By hand, since `shift` is slow.
    for (let index = 1; index < KEPT; index++) latest[index - 1] = latest[index] as Iteration;
    latest[KEPT - 1] = iteration;
  }

  end(iteration: Iteration): void {
    if (this.isSparse && iteration.isKept) this.#earlier.add(iteration);
    else if (!iteration.isKept && iteration.number > KEPT) this.#earlier.delete(iteration);
  }

  /** Says whether a callback has returned a type that it had not, other than in its first iteration. */
  noteResult(value: unknown): boolean {
    const type = value === null ? "null" : typeof value;
    return !this.#resultTypes.includes(type) && this.#resultTypes.push(type) > 1;
  }

  get iterations(): Iteration[] {
    const shown = [...this.#earlier].filter(({ isKept, number }) => isKept || number <= KEPT);
    return [...shown.sort((a, b) => a.number - b.number), ...this.latest];
  }
}

/** The rows of a call and of its callbacks. */
export function rowsIn(events: (TraceEvent | Steps | FoldedCalls)[]): TraceRow[] {
  return events.flatMap((event) => {
    if (event instanceof TraceRow) return [event, ...rowsIn(event.inner ?? [])];
    return event instanceof Loop ? event.iterations.flatMap((iteration) => rowsIn(iteration.events)) : [];
  });
}

function keptIn({ events }: Steps): Steps[] {
  return rowsIn(events).flatMap(({ inner = [] }) =>
    inner.flatMap((call) => (call instanceof Steps ? (call.isKept ? [call] : keptIn(call)) : [])),
  );
}

/** Puts a count in the place of a call. Nested calls that must be kept move up beside the count. */
export function foldCall(call: Steps): void {
  const { home = [] } = call;
  const at = home.lastIndexOf(call);
  if (at < 0) return;
  const kept = call.count > 1 ? keptIn(call) : [];
  const folded = new FoldedCalls(
    kept.reduce((count, inner) => count - inner.count, call.count),
    call,
  );
  call.events = [];
  for (const next of [folded, ...kept, ...home.splice(at).slice(1)]) {
    const last = home.at(-1);
    if (!(next instanceof FoldedCalls && last instanceof FoldedCalls)) home.push(next);
    else [last.count, last.steps] = [last.count + next.count, undefined];
  }
}
