import type * as t from "@babel/types";
import { groupBy } from "../../tree/group-by.js";
import { rangeOf, type Path } from "../../tree/tree.js";
import type { Match } from "../../probes/compiled.js";

/** A part of a function. `shape` is what a compiler must have kept of it, for it to be the part that the user wrote. */
export interface FunctionPart {
  node: t.Node;
  shape: string;
}

/** Pairs the parts of a function that runs with those of its source. Parts that cannot be told apart are left out. */
export function pairParts<Part extends FunctionPart>(
  match: Match,
  partsOf: (fn: Path) => Part[],
): [running: Part, written: Part][] {
  const running = partsOf(match.path);
  if (match.path.node === match.written.node) return running.map((part) => [part, part]);
  if (running.length === 0) return [];
  const { lineOf, source } = match;
  const written = groupBy(
    partsOf(match.written),
    ({ node, shape }) => `${lineOf ? source.lines.positionOf(rangeOf(node).start).line : 0} ${shape}`,
  );
  return [...groupBy(running, ({ node, shape }) => `${lineOf?.(node) ?? 0} ${shape}`)].flatMap(
    ([key, parts]) => {
      const others = written.get(key) ?? [];
      return others.length === parts.length
        ? parts.map((part, index): [Part, Part] => [part, others[index] as Part])
        : [];
    },
  );
}
