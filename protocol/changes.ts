// What the user has changed, by git. The CLI writes it down before the command starts, so that those functions get steps.

/** The first and the last line of a change. Where lines were only deleted, they are the two on each side. */
export type Hunk = [first: number, last: number, isDeletion?: true];

export interface ChangedFile {
  hunks: Hunk[];
  /** In watch mode the file may be edited again, and then these lines are no longer the right ones. */
  modifiedAt: number;
}

export const CHANGES_FILE = "changes.json";

/** A range of lines, from the first to the last. */
export type LineRange = [first: number, last: number];

/** The changed lines of a function, less those that lie wholly inside one of its `inner` functions. */
export function changedLinesIn(hunks: Hunk[], [first, last]: LineRange, inner: LineRange[]): number[] {
  const lines = new Set<number>();
  for (const [from, to, isDeletion] of hunks) {
    if (isDeletion) {
      const holds = ([start, end]: LineRange): boolean => start <= from && to <= end;
      if (holds([first, last]) && !inner.some(holds)) lines.add(to);
      continue;
    }
    for (let line = Math.max(from, first); line <= Math.min(to, last); line++)
      if (!inner.some(([start, end]) => start < line && line < end)) lines.add(line);
  }
  return [...lines];
}

/** By the usual names. A runner's own word on which file it is running comes first. */
export const isTestFile = (file: string): boolean =>
  /(?:^|\/)(?:tests?|specs?|__tests__|__mocks__|e2e)\/|[.-](?:test|spec)\.\w+$/.test(file);
