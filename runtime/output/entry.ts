import type { Description } from "../render/description.js";
import type { RecordRow, View } from "../types.js";

/** One value of a record. */
export interface Entry {
  /** Its record prints at once, whether or not its test fails. */
  isNeverHeld?: boolean;
  /** Its source text, safe for a terminal. */
  label?: string;
  description: Description;
  /** A `message` is its text alone, with no label or type. */
  view?: View | "message";
  /** It goes under the entry before it, with no location of its own. */
  isDetail?: boolean;
  /** It is a message that shares its line with the value after it. */
  leads?: boolean;
  /** Each of its lines ends with a place, so it needs no location before it. */
  hasPlaces?: boolean;
  /** For a trace, its rows as data. */
  rows?: RecordRow[];
  /** The value itself, for a console that can unfold it. */
  live?: object;
  /** For a trace whose call is also in a call tree, its `startedAt` there. */
  call?: number;
}
