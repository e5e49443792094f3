import type * as t from "@babel/types";
import type { SourceMapPayload } from "node:module";
import { parseExpressionAs } from "../read/parse.js";
import { originalFinder } from "../sites/original.js";
import { displayPath } from "../sites/origins.js";
import { isCall, rangeOf, rootPath, staticKey } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { flowProbes, type FlowRequest } from "./flow-probes.js";
import type { Insertion } from "./injection.js";
import { isTooDeep } from "./named-probes.js";
import { holds, type Place } from "./places.js";
import { isGenerated } from "./prefilter.js";
import type { ProbeRun } from "./probe-run.js";
import type { CodeIndex } from "./targets.js";

// Which files get the probes of `--why`.

const LARGEST_FILE = 500_000;

interface Request {
  file: string;
  run?: ProbeRun;
  compiledFrom?: string;
  isForTree?: boolean;
  warn?(message: string): void;
}

/** For each place of `--print 'dbg.why(total) at …'`, that `total`. */
function askedIn(matches: Match[]): FlowRequest["asked"] {
  const asked: FlowRequest["asked"] = new Map();
  for (const { place, path } of matches.filter((match) => match.place.expression?.includes("dbg.why("))) {
    const [call] = parseExpressionAs(place.expression as string, {
      allowSuperOutsideMethod: true,
      errorRecovery: true,
    });
    const given = isCall(call) && staticKey(call.callee) === "why" ? call.arguments.slice(-1) : [];
    asked.set(path.node, [...(asked.get(path.node) ?? []), ...given]);
  }
  return asked;
}

export function valueProbes(
  text: string,
  places: Place[],
  matches: Match[],
  index: () => CodeIndex,
  map: SourceMapPayload | undefined,
  { file, run, compiledFrom, isForTree, warn = console.warn }: Request,
): Insertion[] {
  const place = places.find(({ isImplied, scope }) => isImplied && holds(scope, file));
  if (!run?.followsValues || !place || isForTree || isGenerated(text)) return [];
  const code = index();
  const isBeyondUs =
    text.length > LARGEST_FILE || code.programs.some((program) => isTooDeep(rootPath(program)));
  const problem = isBeyondUs
    ? "it is too large, or nests too deeply"
    : !map && compiledFrom !== undefined
      ? "it was compiled with no source map"
      : "";
  const name = displayPath(file, place.root);
  if (problem && run.isFirst(`no values ${name}`))
    warn(`dbg-scan: --why cannot follow values through ${name}: ${problem}`);
  const placeOf = (node: t.Node): ReturnType<FlowRequest["placeOf"]> => {
    const position = code.lines.positionOf(rangeOf(node).start);
    const original = map ? originalFinder(map, file)(position) : { file, line: position.line };
    return original
      ? { file: original.file === file ? name : displayPath(original.file, place.root), line: original.line }
      : { file: name };
  };
  return problem ? [] : flowProbes({ code, placeOf, asked: askedIn(matches) });
}
