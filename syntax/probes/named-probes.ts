import type * as t from "@babel/types";
import { displayPath } from "../sites/origins.js";
import { groupBy } from "../tree/group-by.js";
import { isFunction, rangeOf, walk, type Path } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { LimitError } from "./guard.js";
import type { Site } from "../sites/site.js";
import type { Traces } from "./traces.js";
import type { ProbeRun } from "./probe-run.js";
import {
  around,
  aroundStatement,
  COVERAGE_HINT,
  insideFunction,
  type Insertion,
  type Part,
} from "../record/insertions.js";
import { REPEATS } from "./places.js";
import { probeWriter } from "./probe-text.js";

// A place that names a function or a line starts a trace, or gets a call of `dbg` as if the user had typed it.

/** Where a place matches more functions of one file than this, they share its records. */
const FEW_MATCHES = 5;
const DEEPEST = 150;

/** The insertions that put `probes` at the start of a function, before a statement, or at the end of a program. */
function insertionsFor(target: Path, probes: Part[]): Insertion[] {
  const { node } = target;
  if (node.type === "Program") {
    const { end } = rangeOf(node.body.at(-1) ?? node);
    return around({ start: end, end }, [";", ...probes], "", "program");
  }
  return isFunction(node) ? insideFunction(node, probes) : aroundStatement(target, probes);
}

/** A trace adds several levels to each level of an expression, and the engine or a compiler must still parse it. */
export function isTooDeep(target: Path): boolean {
  const depths = new Map<t.Node | undefined, number>();
  let deepest = 0;
  walk(target, ({ node, parent, key }) => {
    const depth = (depths.get(parent?.node) ?? 0) + (key === "alternate" ? 0.5 : 1);
    depths.set(node, depth);
    return (deepest = Math.max(deepest, depth)) <= DEEPEST;
  });
  return deepest > DEEPEST;
}

/** `changed` are the functions that get steps for a report, though no place names them. */
export function namedProbes(matches: Match[], changed: Match[], traces: Traces, run: ProbeRun): Insertion[] {
  const byPlace = groupBy(matches, ({ place }) => place);
  const traced = matches.filter(({ place }) => place.kind === "trace");
  if (traced.some(({ path }) => isTooDeep(path))) throw new LimitError("it nests too deeply");
  const details = changed.filter(({ path }) => !traced.some((other) => other.path.node === path.node));
  const startAt = traces.plan([...traced, ...details]);
  const siteOf = ({ place, file, line, column, function: name }: Match): Site => ({
    file: displayPath(file, place.root),
    line,
    column,
    function: name,
  });
  const probeOf = (match: Match): Part[] => {
    const { place, path, sourceLine, aliases } = match;
    const sharesRepeats = (byPlace.get(place) as Match[]).length > FEW_MATCHES;
    const site = {
      ...siteOf(match),
      sourceLine,
      probe: { place: place.index, repeats: REPEATS, sharesRepeats },
    };
    const probe = probeWriter(place)(aliases);
    if (place.kind !== "trace") return [{ text: `${COVERAGE_HINT}${probe};`, site }];
    const start = startAt(path, site);
    if (!start) run.notePlace(place.index, "printed");
    return start ? [{ text: `${COVERAGE_HINT}${probe}&&(${start});`, site }] : [];
  };
  const named = [...groupBy(matches, ({ path }) => path.node).values()].flatMap((all) => {
    const probes = all.sort((a, b) => a.place.index - b.place.index).flatMap(probeOf);
    return probes.length > 0 ? insertionsFor((all[0] as Match).path, probes) : [];
  });
  return named.concat(
    details.flatMap((match) => {
      const start = startAt(match.path, { ...siteOf(match), isDetail: true });
      return start
        ? insertionsFor(match.path, [{ text: `${COVERAGE_HINT}${start};`, isFinished: true }])
        : [];
    }),
  );
}
