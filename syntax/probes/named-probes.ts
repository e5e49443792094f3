import type * as t from "@babel/types";
import { findUses } from "../find/find-uses.js";
import { displayPath } from "../sites/origins.js";
import { groupBy } from "../tree/group-by.js";
import { isFunction, rangeOf, statementsOf, walk, type Path } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { LimitError } from "./guard.js";
import type { ProbeRun } from "./probe-run.js";
import {
  around,
  aroundStatement,
  COVERAGE_HINT,
  insideFunction,
  type Insertion,
  type Part,
} from "./injection.js";
import { REPEATS } from "./places.js";
import { probeWriter, RUNTIME } from "./probe-text.js";
import type { CodeIndex } from "./targets.js";

// A place that names a function or a line gets a call of `dbg`, as if the user had typed it. The usual rewrite does the rest.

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

/** Whether the project's own plugin has been here first, and has traced this function already. */
function isTraced({ node }: Path, text: string): boolean {
  const [first] = isFunction(node) && node.body.type === "BlockStatement" ? node.body.body : [];
  const [tracer] = first?.type === "VariableDeclaration" ? first.declarations : [];
  // A callback's tracer starts with a value, and a traced function's does not.
  return (
    tracer?.id.type === "Identifier" &&
    tracer.id.name.startsWith("_dbg") &&
    !tracer.init &&
    text.includes(".$follow(")
  );
}

/** `changed` are the functions that get steps for a report, though no place names them. */
export function namedProbes(matches: Match[], changed: Match[], text: string, run: ProbeRun): Insertion[] {
  const byPlace = groupBy(matches, ({ place }) => place);
  const byNode = groupBy(matches, ({ path }) => path.node);
  const named = [...byNode.values()].flatMap((all) => {
    const { path } = all[0] as Match;
    if (all.some(({ place }) => place.kind === "trace") && isTooDeep(path))
      throw new LimitError("it nests too deeply");
    const probes = all
      .sort((a, b) => a.place.index - b.place.index)
      .flatMap(({ place, file, line, column, function: name, sourceLine, aliases }) => {
        if (place.kind === "trace" && isTraced(path, text))
          return (run.notePlace(place.index, "printed"), []);
        const sharesRepeats = (byPlace.get(place) as Match[]).length > FEW_MATCHES;
        const site = {
          file: displayPath(file, place.root),
          line,
          column,
          function: name,
          sourceLine,
          probe: { place: place.index, repeats: REPEATS, sharesRepeats },
        };
        const probe = probeWriter(place)(aliases);
        return {
          text: `${COVERAGE_HINT}${place.kind === "trace" ? `${RUNTIME}.dbg.trace(${probe})` : probe};`,
          site,
        };
      });
    return probes.length > 0 ? insertionsFor(path, probes) : [];
  });
  const details = changed.flatMap(({ path, file, place, line, column, function: name }) => {
    if (byNode.get(path.node)?.some((other) => other.place.kind === "trace") || isTraced(path, text))
      return [];
    const site = {
      file: displayPath(file, place.root),
      line,
      column,
      function: name,
      isDetail: true,
    } as const;
    return insertionsFor(path, [{ text: `${COVERAGE_HINT}${RUNTIME}.dbg.trace();`, site }]);
  });
  return [...named, ...details];
}

/** Leads the file's own `dbg.trace` calls to the probes' runtime. */
export function ownTraces(code: CodeIndex): Insertion[] {
  const { text } = code.source;
  const uses = text.includes("dbg.trace")
    ? code.programs.flatMap((program) => findUses(program, { text }).uses)
    : [];
  return uses.flatMap(({ kind, path }) => {
    const at = rangeOf(path.node).start;
    // With no semicolon before it, a statement that starts with `(` would join the one above.
    const isInList =
      path.parent?.node.type === "ExpressionStatement" && statementsOf(path.parent.parent?.node ?? path.node);
    return kind === "call" && text.startsWith("dbg.trace(", at)
      ? [{ at, text: `${isInList ? ";" : ""}${RUNTIME}.`, size: 0, layer: "expression" }]
      : [];
  });
}
