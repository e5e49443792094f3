import { changedLinesIn, hunksToTrace, type LineRange } from "../../protocol/changes.js";
import type * as t from "@babel/types";
import type { Match } from "./compiled.js";
import { lastLineOf } from "./function-site.js";

/** For each function of a call tree, the lines of those directly inside it. A change there is not its own. */
export function innerRanges(matches: Match[]): Map<t.Node, LineRange[]> {
  const ranges = new Map<t.Node, LineRange[]>(matches.map(({ written }) => [written.node, []]));
  for (const match of matches) {
    let outer = match.written.parent;
    while (outer && !ranges.has(outer.node)) outer = outer.parent;
    if (outer && lastLineOf(match) > match.line)
      ranges.get(outer.node)?.push([match.line, lastLineOf(match)]);
  }
  return ranges;
}

/** Whether a function of `--failed`'s own call tree holds a line that the user has changed. */
export function isChanged(match: Match, inner: LineRange[]): boolean {
  const hunks = match.place.isImplied && !match.place.isSilent ? hunksToTrace(match.file) : [];
  return hunks.length > 0 && changedLinesIn(hunks, [match.line, lastLineOf(match)], inner).length > 0;
}
