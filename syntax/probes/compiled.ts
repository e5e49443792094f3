import type { SourceMapPayload } from "node:module";
import type * as t from "@babel/types";
import { sourceText } from "../maps/read.js";
import { originalFinder, startOf, type Original } from "../sites/original.js";
import { groupBy } from "../tree/group-by.js";
import type { Position } from "../read/lines.js";
import { isFunction, rangeOf, rootPath, type Path } from "../tree/tree.js";
import { forwarderTo, FunctionFinder } from "./compiled-function.js";
import type { ProbeRun } from "./probe-run.js";
import { holds, isCallTree, type Place } from "./places.js";
import { mayMatch } from "./prefilter.js";
import { aliasFinder, type Alias } from "./renamed.js";
import { CodeIndex, contains, type Target } from "./targets.js";

/** A target of the user's source, whose `path` is the node that stands for it in the text that runs. */
export interface Match extends Target {
  place: Place;
  file: string;
  /** For the names in the place's code that a compiler has changed. */
  aliases?: Alias[];
  /** With a source map: the line of the source that a compiled node has come from. */
  lineOf?(node: t.Node): number | undefined;
  /** With no source map: the offsets of its compiled statements, each with its position in the source. */
  positions?: [offset: number, written: Position][];
}

const LONGEST_NAME = 100;

/** Finds places in the sources of a compiled file, and follows its source map to what they have become. */
export function matchesInSources(
  places: Place[],
  file: string,
  map: SourceMapPayload,
  compiled: () => CodeIndex,
  run: ProbeRun,
): Match[] {
  // Each source of a bundle asks about the same nodes.
  const originals = new Map<t.Node, Original | undefined>();
  const originalOf = (node: t.Node): Original | undefined => {
    if (!originals.has(node)) {
      const { lines, source } = compiled();
      originals.set(
        node,
        originalFinder(map, file)(lines.positionOf(rangeOf(node).start), startOf(node, source.text)),
      );
    }
    return originals.get(node);
  };
  return (map.sources as string[]).flatMap((path, index) => {
    const text = places.some(({ scope }) => holds(scope, path)) ? sourceText(map, index) : undefined;
    const wanted = text === undefined ? [] : places.filter((place) => mayMatch(place, path, text));
    if (text === undefined || wanted.length === 0) return [];
    let source: CodeIndex;
    try {
      source = new CodeIndex(text, path);
    } catch {
      // It is in another language.
      return [];
    }
    const offsetOf = (node: t.Node): number => {
      const original = originalOf(node);
      return original?.file === path ? source.lines.offsetOf(original) : -1;
    };
    const ownerOf = (part: t.Node | undefined): t.Node | undefined =>
      part && source.functionAround(offsetOf(part))?.node;
    let finder: FunctionFinder | undefined;
    const counterpartOf = (written: Path, place: Place): Path | undefined => {
      const { node } = written;
      if (node.type === "Program") return rootPath(compiled().programs[0] as t.Program);
      if (!isFunction(node))
        return (
          compiled().statements.find((other) => offsetOf(other.node) === rangeOf(node).start) ??
          inStatement(node)
        );
      const own = (finder ??= new FunctionFinder(source, compiled(), ownerOf)).find(written);
      return (own && isCallTree(place) && forwarderTo(own, compiled())) || own;
    };
    const lineOf = (node: t.Node): number | undefined => originalOf(node)?.line;
    const inStatement = (node: t.Node): Path | undefined =>
      compiled().statements.find((other) => contains(node, offsetOf(other.node)));
    const wordAt = (node: t.Node): string | undefined =>
      offsetOf(node) < 0
        ? undefined
        : /^[\w$]+/.exec(text.slice(offsetOf(node), offsetOf(node) + LONGEST_NAME))?.[0];
    let aliasesIn: ReturnType<typeof aliasFinder> | undefined;
    return wanted.flatMap((place) =>
      source.targetsOf(place).flatMap((target) => {
        const counterpart = counterpartOf(target.path, place);
        if (!counterpart) {
          run.notePlace(place.index, "dropped");
          return [];
        }
        const code = `${place.condition ?? ""} ${place.expression ?? ""}`.trim();
        const aliases = code
          ? (aliasesIn ??= aliasFinder(compiled().programs[0] as t.Program, wordAt))(code, counterpart)
          : [];
        return [{ ...target, path: counterpart, place, file: path, aliases, lineOf }];
      }),
    );
  });
}

/** For a text that a loader has compiled from `written` with no map. Only its functions can be found, by their names. */
export function matchesByName(
  places: Place[],
  file: string,
  written: CodeIndex,
  compiled: CodeIndex,
  run: ProbeRun,
): Match[] {
  const byName = (code: CodeIndex): Map<string | undefined, Path[]> =>
    groupBy(code.functions, (path) => code.namesOf(path)[0]);
  const lists = [byName(written), byName(compiled)];
  // A compiler that only takes types away leaves the same statements in the same order.
  const positionsIn = (own: Path, other: Path): Match["positions"] => {
    const [before, after] = [written.statementsIn(own), compiled.statementsIn(other)];
    if (before.map(({ type }) => type).join() !== after.map(({ type }) => type).join()) return [];
    return before.map((node, index) => [
      rangeOf(after[index] as t.Node).start,
      written.lines.positionOf(rangeOf(node).start),
    ]);
  };
  return places.flatMap((place) =>
    written.targetsOf(place).flatMap((target) => {
      if (target.path.node.type === "Program")
        return [{ ...target, path: rootPath(compiled.programs[0] as t.Program), place, file }];
      const [name] = isFunction(target.path.node) ? written.namesOf(target.path) : [];
      const [own, others] = lists.map((list) => (name && list.get(name)) || []) as [Path[], Path[]];
      const path =
        own.length === others.length && others[own.findIndex(({ node }) => node === target.path.node)];
      if (!path) run.notePlace(place.index, "dropped");
      return path ? [{ ...target, path, place, file, positions: positionsIn(target.path, path) }] : [];
    }),
  );
}
