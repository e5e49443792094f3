import type { Site } from "../../syntax/sites/site.js";
import { ABSENT } from "../diff/mirror.js";
import type { RecordRow } from "../types.js";
import type { Preview } from "./preview.js";
import type { Steps } from "./steps.js";

/** One thing that a row says. To add a kind, name it in `RecordRow`, make it in the tracer and word it in `note-text.ts`. */
export class Note {
  /** For an operand, whether it is a variable, which need not be shown again while its value is in sight. */
  isVariable = false;
  /** For a change, whether it is to the members of a Set, which have no path of their own. */
  isMember = false;
  /** For a change, another path to the same place. */
  alias: string | undefined;

  constructor(
    readonly kind: RecordRow["values"][number]["kind"],
    /** The text of a variable, a path or an expression. For a remark or a throw, all of its text. */
    readonly name: string,
    readonly value: Preview,
    readonly from: Preview,
  ) {}
}

export const noteOf = (kind: Note["kind"], name: string, value: Preview): Note =>
  new Note(kind, name, value, ABSENT);
export const remark = (text: string): Note => noteOf("remark", text, ABSENT);

/** A call that is `waiting` is at an `await`. One that is `paused` has yielded, and may never go on. */
export type CallState = "running" | "waiting" | "paused" | "ended";

let clock = 0;

/** Numbers the starts and the ends of calls. */
export const tick = (): number => ++clock;

/** The one record of a call. A call tree shows it as a row, and a trace shows its `steps`. */
export class Call<Own extends Site = Site> {
  readonly startedAt = tick();
  endedAt = Infinity;
  state: CallState = "running";
  /** One whose value is `ABSENT` is a large argument that the caller has under the same name, and that looks the same. */
  parameters: Note[] = [];
  /** What it returned or threw. It has none while it is open, or if it gives no result. */
  outcome: Note | undefined = undefined;
  steps: Steps | undefined = undefined;
  /** The calls that it made, if it is in a call tree. */
  readonly children: Call<Own>[] = [];
  readonly depth: number;
  /** The outermost call above it, which may be itself. */
  readonly root: Call<Own>;
  /** Whether a `beforeEach` or its like made it. */
  isInHook: boolean;

  constructor(
    readonly site: Own,
    readonly parent: Call<Own> | undefined = undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.root = parent?.root ?? this;
    this.isInHook = parent?.isInHook ?? false;
  }

  get hasThrown(): boolean {
    return this.outcome?.kind === "threw";
  }
}
