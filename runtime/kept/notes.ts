import { ABSENT } from "../diff/mirror.js";
import type { RecordRow } from "../types.js";
import type { Preview } from "./preview.js";

/** One thing that a row says. To add a kind, name it in `RecordRow`, make it in the tracer and word it in `note-text.ts`. */
export class Note {
  /** For an operand, whether it is a variable, which need not be shown again while its value is in sight. */
  isVariable = false;
  /** For an operand, whether it is a variable from outside the function. */
  isOuter = false;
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
