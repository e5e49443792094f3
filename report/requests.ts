import type { Failure, TestInfo } from "../protocol/events.js";

const MOST_SIGNATURES = 1000;
/** A count of repeats is printed at most once in this many milliseconds. */
const PAUSE = 5000;

interface Seen {
  name: string;
  count: number;
  printedCount: number;
  printedAt: number;
}

/** Counts the requests that fail as an earlier one of the same server has. */
export class RepeatedRequests {
  readonly #seen = new Map<string, Seen>();

  /** Says whether the failure is a repeat. A server that has restarted has new code, so its failures are new. */
  add({ name, parent }: TestInfo, { signature, recording }: Failure): boolean {
    const key = `${parent} ${signature}`;
    const seen = this.#seen.get(key);
    if (seen && !recording) return ++seen.count > 0;
    if (this.#seen.size >= MOST_SIGNATURES) this.#seen.delete(this.#seen.keys().next().value as string);
    this.#seen.set(key, { name, count: 1, printedCount: 1, printedAt: -Infinity });
    return false;
  }

  /** The lines for the counts that are due, or with `isLast` for all that have not been printed. */
  take(isLast: boolean): string[] {
    const now = performance.now();
    return [...this.#seen.values()].flatMap((seen) => {
      if (seen.count === seen.printedCount || (!isLast && now - seen.printedAt < PAUSE)) return [];
      [seen.printedCount, seen.printedAt] = [seen.count, now];
      return `${seen.name}: the same failure again, ${seen.count.toLocaleString("en")} times in all`;
    });
  }
}
