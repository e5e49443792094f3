import { diffArrays } from "diff";

/** A stretch that two texts share: where it starts in each, and its length. */
export interface Common {
  from: number;
  to: number;
  length: number;
}

/** Past this many differences, two texts are taken to share nothing more. */
const MOST_EDITS = 5000;
const LINES = /[^\n]*\n|[^\n]+/g;
const WORDS = /[\w$]+|[^]/g;

type Run = { kind: "same" | "old" | "new"; parts: string[] };

function runsOf(before: string[], after: string[]): Run[] {
  const changes = diffArrays(before, after, { maxEditLength: MOST_EDITS });
  if (!changes)
    return [
      { kind: "old", parts: before },
      { kind: "new", parts: after },
    ];
  return changes.map(({ added, removed, value }) => ({
    kind: added ? "new" : removed ? "old" : "same",
    parts: value,
  }));
}

/** What two texts share, in order: whole lines, and words within lines that were only edited. */
export function commonParts(before: string, after: string, units = LINES): Common[] {
  const common: Common[] = [];
  const at = { from: 0, to: 0 };
  let changed = { ...at };
  const lookCloser = (): void => {
    const [old, next] = [before.slice(changed.from, at.from), after.slice(changed.to, at.to)];
    const inner = units === LINES && old && next ? commonParts(old, next, WORDS) : [];
    const shared = inner.reduce(
      (sum, { from, length }) => sum + old.slice(from, from + length).replace(/\s/g, "").length,
      0,
    );
    // Unrelated lines share brackets too.
    if (shared * 2 < old.replace(/\s/g, "").length) return;
    for (const { from, to, length } of inner)
      common.push({ from: from + changed.from, to: to + changed.to, length });
  };
  for (const { kind, parts } of runsOf(before.match(units) ?? [], after.match(units) ?? [])) {
    const { length } = parts.join("");
    if (kind === "same") {
      lookCloser();
      common.push({ ...at, length });
    }
    if (kind !== "new") at.from += length;
    if (kind !== "old") at.to += length;
    if (kind === "same") changed = { ...at };
  }
  lookCloser();
  return common;
}
