import type { Outline, Site } from "../../syntax/sites/site.js";

// What a trace keeps. It is turned into text only if it is printed: most turns of a long loop never are.

/** A variable that is now a primitive, and was `from`. */
export class Assigned {
  constructor(
    readonly name: string,
    readonly from: unknown,
    readonly to: unknown,
  ) {}
}

/** Where a variable had no value to compare with. */
export const UNSET = {};

export type Note = string | Assigned | Call | Folded;

/** A statement that ran. */
export class Row {
  readonly notes: Note[] = [];

  constructor(
    readonly statement: number,
    /** The number of the turn that it starts. */
    readonly turn: number,
  ) {}
}

export class Turn {
  readonly events: Event[] = [];
  /** Whether it took a branch that had not been seen. */
  isNew = false;
}

/** Turns or calls that were only counted. A lone call keeps its heading. */
export class Folded {
  constructor(
    readonly noun: "turn" | "call",
    public count: number,
    readonly call?: Call,
  ) {}
}

/** How many turns or calls are kept at the start, and how many at the end. */
export const KEPT = 3;

function addFolded(list: unknown[], folded: Folded): void {
  const last = list.at(-1);
  if (!(last instanceof Folded) || last.noun !== folded.noun) list.push(folded);
  else if (last.call) list[list.length - 1] = new Folded(last.noun, last.count + folded.count);
  else last.count += folded.count;
}

export class Loop {
  readonly kept: (Turn | Folded)[] = [];
  /** The latest turns, the last of which may still be running. */
  readonly latest: Turn[] = [];
  count = 0;

  constructor(
    readonly statement: number,
    readonly last: number,
  ) {}

  startTurn(): Turn {
    const { kept, latest } = this;
    const leaving = latest.length === KEPT ? latest[0] : undefined;
    const end = kept[kept.length - 1];
    if (leaving && (leaving.isNew || this.count < KEPT * 2)) kept.push(leaving);
    else if (leaving && end instanceof Folded) end.count++;
    else if (leaving) kept.push(new Folded("turn", 1));
    const turn = new Turn();
    // By hand, since `shift` is slow.
    for (let index = 1; leaving && index < KEPT; index++) latest[index - 1] = latest[index] as Turn;
    latest[leaving ? KEPT - 1 : latest.length] = turn;
    this.count++;
    return turn;
  }
}

export type Event = Row | Loop;

/** One run of a traced function. */
export class Call {
  events: Event[] = [];
  parameters: string[] = [];
  /** How it ended, or where it is while it runs. */
  outcome = "";
  state: "running" | "ended" | "threw" = "running";
  /** Whether it is shown however many calls follow: it is one of the first, or it took a new branch. */
  isKept = false;
  /** How many calls it stands for, itself and those inside it. */
  count = 1;
  isCut = false;
  isTired = false;
  /** The notes of the statement that called it, if that was traced too. */
  home: Note[] | undefined;
  caller: (() => string | undefined) | undefined;

  constructor(
    readonly site: Site,
    readonly outline: Outline,
  ) {}
}

export function rowsIn(events: Event[]): Row[] {
  return events.flatMap((event) =>
    event instanceof Row
      ? [event]
      : [...event.kept, ...event.latest].flatMap((turn) => (turn instanceof Turn ? rowsIn(turn.events) : [])),
  );
}

/** Puts a count in the place of a call. Those inside it that are kept move up beside that. */
export function foldCall(call: Call): void {
  const { home = [] } = call;
  const keptIn = ({ events }: Call): Call[] =>
    rowsIn(events).flatMap(({ notes }) =>
      notes.flatMap((note) => (note instanceof Call ? (note.isKept ? [note] : keptIn(note)) : [])),
    );
  const inner = call.count > 1 ? keptIn(call) : [];
  const at = home.lastIndexOf(call);
  if (at < 0) return;
  const after = home.splice(at).slice(1);
  call.events = [];
  addFolded(
    home,
    new Folded(
      "call",
      inner.reduce((count, kept) => count - kept.count, call.count),
      call,
    ),
  );
  home.push(...inner);
  for (const note of after) {
    if (note instanceof Folded) addFolded(home, note);
    else home.push(note);
  }
}
