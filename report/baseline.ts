import { branchKey, functionKey } from "../protocol/events.js";
import type { Recording } from "../protocol/recording.js";

/** How many tests there were, and how many of them ran each function and took each branch. */
export class Baseline {
  count = 0;
  readonly #counts = new Map<string, number>();

  add(count: number, keys: Iterable<[key: string, count: number]>): void {
    this.count += count;
    for (const [key, more] of keys) this.#counts.set(key, (this.#counts.get(key) ?? 0) + more);
  }

  /** Counts what one recording ran. `count` is 0 for that of a child process, whose test is counted by itself. */
  addRecording({ sites, branches }: Recording, count: 0 | 1): void {
    const taken = branches.map(({ site, branch, isTrue }) => branchKey(sites[site] ?? {}, branch, isTrue));
    const keys = new Set([...sites.map(functionKey), ...taken]);
    this.add(
      count,
      [...keys].map((key) => [key, 1]),
    );
  }

  /** Whether at most a third of the tests had it. */
  isSeldom(key: string): boolean {
    return this.of(key) * 3 <= this.count;
  }

  of(key: string): number {
    return Math.min(this.count, this.#counts.get(key) ?? 0);
  }
}
