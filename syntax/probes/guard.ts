import { resolve } from "node:path";
import { displayPath } from "../sites/origins.js";
import { NO_RUN, type ProbeRun } from "./probe-run.js";
import { mayMatch } from "./prefilter.js";

/** The longest text that gets probes. TypeScript's own compiler has 9 million characters. */
const LARGEST_FILE = 10_000_000;
/** The memory that the syntax trees take for each character, in the densest code. */
const BYTES_A_CHARACTER = 300;

/** A file that is sound, but is more than we can take on. */
export class LimitError extends Error {}

export function checkSize({ length }: string): void {
  if (length > LARGEST_FILE)
    throw new LimitError(
      `it is too large: ${(length / 1e6).toFixed(1)} MB, where the limit is ${LARGEST_FILE / 1e6}`,
    );
}

/** Running out of memory ends a process, and no guard can catch that. `length` is how much text will be parsed. */
export function checkMemory(length: number): void {
  if (length < LARGEST_FILE / 100) return;
  const { total_available_size: available } = process.getBuiltinModule("node:v8").getHeapStatistics();
  if (length * BYTES_A_CHARACTER > available)
    throw new LimitError("it is too large for the memory that Node has left");
}

const isTooDeep = (error: unknown): boolean =>
  error instanceof RangeError && /call stack/i.test(error.message);

export const isBeyondUs = (error: unknown): boolean => error instanceof LimitError || isTooDeep(error);

export interface Guarded {
  file: string;
  run?: ProbeRun;
  warn?(message: string): void;
}

/**
 * The boundary between our rewrite and the user's program, for every host. If `work` fails, for any reason, this gives
 * nothing, so the file runs as it was written, and one line says why. Stripping does not come through here.
 */
export function guard<T>(
  text: string,
  { file, run = NO_RUN, warn = console.warn }: Guarded,
  work: () => T,
): T | undefined {
  try {
    return work();
  } catch (error) {
    const places = run.places.filter((place) => mayMatch(place, file, text));
    for (const { index } of places) run.notePlace(index, "refused");
    const cause = isTooDeep(error)
      ? "it nests too deeply"
      : String((error as Error)?.message ?? error).split("\n")[0];
    const name = displayPath(file, resolve(run.root));
    if (run.isFirst(`warned ${name}`))
      warn(`dbg-scan: ${name} gets no probe, and runs as it was written: ${cause}`);
    return undefined;
  }
}
