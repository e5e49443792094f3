import { countBefore } from "../tree/sorted.js";

export interface Position {
  line: number;
  column: number;
}

/** Where the line that holds offset `at` starts. */
export function lineStart(text: string, at: number): number {
  return at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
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
