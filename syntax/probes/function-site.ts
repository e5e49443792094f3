import type * as t from "@babel/types";
import type { LineRange } from "../../protocol/changes.js";
import { propertiesRead } from "../find/functions.js";
import { displayPath } from "../sites/origins.js";
import type { FunctionSite } from "../sites/site.js";
import { boundBy } from "../tree/patterns.js";
import { bodyOf, isFunction, rangeOf, unwrap, walk, type Path } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { REPEATS } from "./places.js";

const MOST_READS = 20;
const DEFERS = /\b(?:set(?:Timeout|Interval|Immediate)|nextTick|queueMicrotask|then|on|once|listen)\(/;

/** The parameters of a function that runs, less TypeScript's `this`. */
const parametersOf = (fn: t.Node): t.Node[] =>
  (fn as t.Function).params.filter((parameter) => (parameter as t.Identifier).name !== "this");

const namesIn = (parameter: t.Node | undefined): string[] => boundBy(parameter).map(({ name }) => name);

/** The variables whose values a function passes as it starts. */
export const variablesOf = ({ path }: Match): string[] => parametersOf(path.node).flatMap(namesIn);

/** The source's name for each of those variables, and which of them come from one pattern. */
function signatureOf({ path, written }: Match): Pick<FunctionSite, "parameters" | "patterns"> {
  const parameters: string[] = [];
  const patterns: FunctionSite["patterns"] = [];
  for (const [position, parameter] of parametersOf(path.node).entries()) {
    const [own, given] = [parameter, parametersOf(written.node)[position]].map(namesIn) as [
      string[],
      string[],
    ];
    const { type } = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
    const isPattern = type === "ObjectPattern" || type === "ArrayPattern";
    if (isPattern && own.length > 0)
      patterns.push([
        parameters.length,
        parameters.length + own.length - 1,
        type === "ObjectPattern" ? "{}" : "[]",
      ]);
    // A compiler for an older target passes the whole argument, where the source has a pattern.
    const isSame = given.length === own.length && (isPattern || !isWrittenAsPattern(written.node, position));
    parameters.push(...(isSame ? given : own.map(() => "")));
  }
  return { parameters, patterns: patterns.length > 0 ? patterns : undefined };
}

function isWrittenAsPattern(fn: t.Node, position: number): boolean {
  const parameter = parametersOf(fn)[position];
  return /^(?:Object|Array)Pattern$/.test(
    (parameter?.type === "AssignmentPattern" ? parameter.left : parameter)?.type ?? "",
  );
}

export const lastLineOf = ({ written, source }: Match): number =>
  source.lines.positionOf(rangeOf(written.node).end).line;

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

/** Whether all that a function returns is a literal object or array, or a constant of its own that was given one. */
function makesItsResult(fn: Path): boolean {
  const isLiteral = (node: t.Node): boolean => /^(?:Object|Array)Expression$/.test(unwrap(node).type);
  const body = bodyOf(fn);
  const [results, literals] = [body.node.type === "BlockStatement" ? [] : [body.node], new Set<string>()];
  walk(body, ({ node, parent }) => {
    if (node.type === "ReturnStatement" && node.argument) results.push(node.argument);
    const isConstant = (parent?.node as t.VariableDeclaration).kind === "const";
    if (node.type === "VariableDeclarator" && isConstant && node.init && isLiteral(node.init))
      literals.add((node.id as t.Identifier).name);
    return !isFunction(node);
  });
  const isMade = (node: t.Node): boolean =>
    isLiteral(node) || (node.type === "Identifier" && literals.has(node.name));
  return results.length > 0 && results.every(isMade);
}

/** What the runtime is told of a function in a call tree, as far as its source shows that. */
export function functionSite(match: Match): FunctionSite {
  const { place, line, column, written, source } = match;
  const fn = written.node as t.Function;
  const signature = signatureOf(match);
  const reads =
    match.isTestBody || (signature.parameters.length === 0 && !fn.async)
      ? []
      : propertiesRead(written, () => false);
  const kind = (fn as t.ClassMethod).kind;
  return {
    file: displayPath(match.file, place.root),
    line,
    column,
    lastLine: lastLineOf(match),
    function: match.function ?? "function",
    ...signature,
    reads: reads.length > 0 ? reads.slice(0, MOST_READS) : undefined,
    needsColumn: !match.isFirstOnLine || undefined,
    isGetter: kind === "get" || (source.namesOf(written)[0] === "get" && fn.params.length === 0) || undefined,
    isTestBody: match.isTestBody || undefined,
    makesResult: makesItsResult(written) || undefined,
    isAsync: (fn.async && !fn.generator) || undefined,
    defers: DEFERS.test(source.source.text.slice(rangeOf(fn).start, rangeOf(fn).end)) || undefined,
    probe: {
      place: place.index,
      repeats: REPEATS,
      sharesRepeats: true,
      isSilent: place.isImplied,
      isUnlisted: place.isUnlisted,
      isWatching: place.isWatching,
    },
  };
}
