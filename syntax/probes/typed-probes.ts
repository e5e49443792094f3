import type * as t from "@babel/types";
import { findUses } from "../find/find-uses.js";
import { displayPath } from "../sites/origins.js";
import { groupBy } from "../tree/group-by.js";
import { isFunction, rangeOf, statementsOf, walk, type Path } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { LimitError } from "./guard.js";
import { mark } from "./marks.js";
import { around, aroundStatement, COVERAGE_HINT, type Insertion, type Part } from "./planting.js";
import { probeWriter, REPEATS, RUNTIME } from "./probe-text.js";
import type { CodeIndex } from "./targets.js";

// A function or a line that is named gets a call, as if the user had typed it. The usual rewrite then does the rest.

/** Where a place matches more functions of one file than this, they share its records. */
const FEW_MATCHES = 5;
const DEEPEST = 150;

/** The insertions that put `probes` at the start of a function, or before a statement. */
function insertionsFor(target: Path, probes: Part[]): Insertion[] {
  if (!isFunction(target.node)) return aroundStatement(target, probes);
  const { body } = target.node;
  const { start, end } = rangeOf(body);
  if (body.type !== "BlockStatement")
    return around({ start, end }, ["{", ...probes, "return ("], ");}", end - start + 1);
  const last = body.directives.at(-1)?.end;
  return around({ start: last ?? start + 1, end }, last ? [";", ...probes] : probes, "", end - start);
}

/** Probes add several levels to each one of an expression, and the engine or a compiler must still parse it. */
function checkDepth(target: Path): void {
  const depths = new Map<t.Node | undefined, number>();
  walk(target, ({ node, parent, key }) => {
    const depth = (depths.get(parent?.node) ?? 0) + (key === "alternate" ? 0.5 : 1);
    if (depth > DEEPEST) throw new LimitError("it nests too deeply");
    depths.set(node, depth);
  });
}

export function typedProbes(matches: Match[], text: string): Insertion[] {
  const byPlace = groupBy(matches, ({ place }) => place);
  return [...groupBy(matches, ({ path }) => path.node)].flatMap(([node, all]) => {
    const { path } = all[0] as Match;
    if (all.some(({ place }) => place.kind === "trace")) checkDepth(path);
    // The project's own plugin has been here first, and has traced this function already.
    const body =
      isFunction(node) && text.includes(".$follow(")
        ? text.slice(rangeOf(node.body).start, rangeOf(node.body).start + 40)
        : "";
    const isTraced = /^\{ var _dbg/.test(body) && !/^\{ var \w+ = typeof/.test(body);
    const probes = all
      .sort((a, b) => a.place.index - b.place.index)
      .flatMap(({ place, file, line, column, function: name, sourceLine, aliases }) => {
        if (isTraced && place.kind === "trace") return (mark(`${place.index}.printed`), []);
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
      ? [{ at, text: `${isInList ? ";" : ""}${RUNTIME}.`, size: 0 }]
      : [];
  });
}
