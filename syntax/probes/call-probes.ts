import type * as t from "@babel/types";
import { canMoveIntoBlock, propertiesRead } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import { Scopes } from "../find/scopes.js";
import { displayPath } from "../sites/origins.js";
import type { FunctionSite } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { boundBy } from "../tree/patterns.js";
import { stringText } from "../tree/string-text.js";
import { isFunction, rangeOf, type Path } from "../tree/tree.js";
import { BodyProbes } from "./call-body.js";
import { isOffLimits } from "./call-targets.js";
import type { Match } from "./compiled.js";
import { around, COVERAGE_HINT, type Insertion } from "./planting.js";
import { probeWriter, REPEATS, RUNTIME } from "./probe-text.js";
import { contains, type CodeIndex } from "./targets.js";

/*
 * The probes of a wide place. A program starts with a list of its functions, and each function with
 *
 *     typeof list == "object" && --list[3].left >= 0 && list[3].enter([a, b])
 *
 * So one that is sent to a page as text does nothing, and one that is past its bound costs a subtraction.
 */

const MOST_READS = 12;
const DEFERS = /\b(?:set(?:Timeout|Interval|Immediate)|nextTick|queueMicrotask|then|on|once|listen)\(/;

function* ancestorsOf(from: Path | undefined): Generator<t.Node> {
  for (let path = from; path; path = path.parent) yield path.node;
}

/** The variable of each value that a function passes, with the name that the source has for it. */
function valuesOf({ path, written }: Match): [variable: string, name: string][] {
  const [own, given] = [path, written].map(({ node }) =>
    (node as t.Function).params
      .map((parameter) => boundBy(parameter).map(({ name }) => name))
      .filter(([name]) => name !== "this"),
  ) as [string[][], string[][]];
  return own.flatMap((variables, position) => {
    const names = given[position]?.length === variables.length ? given[position] : [];
    return variables.map((variable, index): [string, string] => [variable, names[index] ?? ""]);
  });
}

/** The functions that are followed step by step, with their callbacks, and the arrows that a probe has given a block. */
function takenBy(narrow: Match[], code: CodeIndex): { traced: Set<t.Node>; printed: Set<t.Node> } {
  const nodes = (kind: string): t.Node[] =>
    narrow.flatMap(({ place, path }) => (place.kind === kind ? path.node : []));
  const own = [...code.source.text.matchAll(/\bdbg\.trace[(.]/g)]
    .filter(({ index }) => !code.source.comments.some((comment) => contains(comment, index)))
    .flatMap(({ index }): t.Node | t.Node[] => code.functionAround(index)?.node ?? code.programs);
  return {
    traced: new Set([...nodes("trace"), ...own]),
    printed: new Set(
      nodes("print").filter((node) => isFunction(node) && node.body.type !== "BlockStatement"),
    ),
  };
}

/** Any other directive, such as `"use server"`, has a compiler move the function. */
const hasOnlyStrict = ({ body }: t.Function): boolean =>
  body.type !== "BlockStatement" || body.directives.every(({ value }) => value.value === "use strict");

/** Classic scripts share their variables, so each needs a name of its own. */
function listNameFor({ file, line }: Match): string {
  let hash = line;
  for (const character of file) hash = (hash * 33 + character.charCodeAt(0)) >>> 0;
  return `${PROBE_GLOBAL}_${hash.toString(36)}`;
}

/** A site with no file has the file and the probe of the one before it. */
function withoutRepeats(site: FunctionSite, index: number, all: FunctionSite[]): FunctionSite {
  const last = all[index - 1];
  const isSame = last?.file === site.file && last?.probe?.place === site.probe?.place;
  return isSame ? { ...site, file: undefined, probe: undefined } : site;
}

function probesIn(program: t.Program, matches: Match[], text: string): Insertion[] {
  const scopes = new Scopes(program);
  const list = listNameFor(matches[0] as Match);
  const sites: FunctionSite[] = [];
  const positions = new Map<t.Node, number>();
  const insertions = matches.flatMap((match) => {
    const { place, line, column, written } = match;
    const path = match.path as Path<t.Function>;
    if (positions.has(path.node) || !canMoveIntoBlock(path, scopes)) return [];
    const body = new BodyProbes(path);
    if (body.hasUnseenWait) return [];
    const values = valuesOf(match);
    const maker = match.isNamed ? undefined : [...ancestorsOf(path)].find((node) => positions.has(node));
    const { start, end } = rangeOf(path.node);
    const reads =
      values.length > 0 ? propertiesRead(written, (node) => node !== written.node && isFunction(node)) : [];
    positions.set(path.node, sites.length);
    const own = `${list}[${sites.length}]`;
    sites.push({
      file: displayPath(match.file, place.root),
      line,
      column,
      function: match.function ?? "function",
      parameters: values.map(([, name]) => name),
      reads: reads.length > 0 ? reads.slice(0, MOST_READS) : undefined,
      maker: maker && positions.get(maker),
      needsColumn: !match.isFirstOnLine || undefined,
      isGetter:
        (written.node as t.ClassMethod).kind === "get" ||
        (match.function === "get" && values.length === 0) ||
        undefined,
      returns: body.returns || undefined,
      defers: DEFERS.test(text.slice(start, end)) || undefined,
      probe: { place: place.index, repeats: REPEATS, sharesRepeats: true },
    });
    const condition = place.condition === undefined ? "" : `${probeWriter(place)(match.aliases)}&&`;
    return body.around(
      `typeof ${list}=="object"&&${condition}--${own}.left>=0&&${own}.enter([${values.map(([variable]) => variable)}])`,
    );
  });
  const first = program.body.find(({ start }) => typeof start === "number");
  if (!first || sites.length === 0) return [];
  const json = stringText(JSON.stringify(sites.map(withoutRepeats)), false);
  const head = { text: `${COVERAGE_HINT}var ${list}=${RUNTIME}.dbg.$functions?.(${json});`, site: {} };
  return [...around(rangeOf(first), [head], "", text.length * 2), ...insertions];
}

export function callProbes(matches: Match[], narrow: Match[], code: CodeIndex): Insertion[] {
  if (matches.length === 0) return [];
  const { traced, printed } = takenBy(narrow, code);
  const kept = matches
    .filter(
      ({ path }) =>
        hasOnlyStrict(path.node as t.Function) &&
        !printed.has(path.node) &&
        !isOffLimits(path) &&
        ![...ancestorsOf(path)].some((node) => traced.has(node)),
    )
    .sort((a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start);
  return [...groupBy(kept, ({ path }) => [...ancestorsOf(path)].at(-1) as t.Program)].flatMap(
    ([program, own]) => probesIn(program, own, code.source.text),
  );
}
