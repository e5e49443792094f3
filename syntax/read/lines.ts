export interface Position {
  line: number;
  column: number;
}

/** How many of the sorted items come before the first one that is `past` the point looked for. */
export function countBefore<T>(items: readonly T[], past: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (past(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Converts between offsets and positions. Lines and columns count from 1. */
export class Lines {
  readonly #starts = [0];

  constructor(text: string) {
    for (const end of text.matchAll(/\r\n?|[\n\u2028\u2029]/g)) this.#starts.push(end.index + end[0].length);
  }

  positionOf(offset: number): Position {
    const line = countBefore(this.#starts, (start) => start > offset);
    return { line, column: offset - (this.#starts[line - 1] ?? 0) + 1 };
  }

  offsetOf({ line, column }: Position): number {
    return (this.#starts[line - 1] ?? Infinity) + column - 1;
  }
}
