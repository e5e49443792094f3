import type * as t from "@babel/types";
import type { SourceMapPayload } from "node:module";
import { parseExpressionAs } from "../read/parse.js";
import { originalFinder } from "../sites/original.js";
import { displayPath } from "../sites/origins.js";
import { isCall, isFunction, rangeOf, rootPath, staticKey } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import { shiftsAssertion } from "../record/assertions.js";
import { isExpectation } from "../record/compile-time.js";
import { FunctionLinks } from "../record/links/functions.js";
import { ProgramLinks, type LinkRequest } from "../record/links/program.js";
import { isTestBody } from "../record/test-code.js";
import { stringText } from "../tree/string-text.js";
import { isOffLimits, mayBeMoved } from "./call-targets.js";
import type { Plans } from "./plans.js";
import { RUNTIME } from "./probe-text.js";
import { isTooDeep } from "./named-probes.js";
import { holds, type Place } from "./places.js";
import { isGenerated } from "./prefilter.js";
import type { ProbeRun } from "./probe-run.js";

// Which files get the probes of `--why`.

const LARGEST_FILE = 500_000;

interface Request {
  file: string;
  run?: ProbeRun;
  compiledFrom?: string;
  isForTree?: boolean;
  /** No compiler comes after us, and so no cache keeps the code after the run. */
  hidesProbes?: boolean;
  warn?(message: string): void;
}

/** For each place of `--print 'dbg.why(total) at …'`, that `total`. */
function askedIn(matches: Match[]): LinkRequest["asked"] {
  const asked: LinkRequest["asked"] = new Map();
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

/** The place under which a file gets links, if it does. */
export function linkedPlace(
  text: string,
  places: Place[],
  { file, run, isForTree }: Request,
): Place | undefined {
  if (!run?.followsValues || isForTree || isGenerated(text)) return undefined;
  return places.find(({ isImplied, scope }) => isImplied && holds(scope, file));
}

function planProgram(program: t.Program, request: LinkRequest, plans: Plans, store: ProbeRun["store"]): void {
  const path = rootPath(program);
  const plan = plans.at(path);
  const links = new ProgramLinks(request, plan, path);
  const { variables } = plan.wrapper(path);
  const at = variables.length;
  new FunctionLinks(links, path);
  links.noteExports();
  // A site with no file has that of the one before it.
  let last: string | undefined;
  for (const site of links.linked.functions.flatMap(({ sites }) => sites))
    [site.file, last] = [site.file === last ? undefined : site.file, site.file ?? last];
  // The data is larger than the code, and a test runner would parse it and map it.
  const json = JSON.stringify(links.linked);
  const data = stringText(store?.(json) ?? json, false);
  variables.splice(at, 0, `${links.linked.list}=${RUNTIME}.dbg.$links?.(${data})`);
}

export function planLinks(
  place: Place,
  matches: Match[],
  plans: Plans,
  map: SourceMapPayload | undefined,
  { file, run, compiledFrom, hidesProbes, warn = console.warn }: Request,
): void {
  const { code, emitter } = plans;
  const { text } = code.source;
  const isBeyondUs =
    text.length > LARGEST_FILE || code.programs.some((program) => isTooDeep(rootPath(program)));
  const problem = isBeyondUs
    ? "it is too large, or nests too deeply"
    : !map && compiledFrom !== undefined
      ? "it was compiled with no source map"
      : "";
  const name = displayPath(file, place.root);
  if (problem && run?.isFirst(`no values ${name}`))
    warn(`dbg-scan: --why cannot follow values through ${name}: ${problem}`);
  const placeOf = (node: t.Node): ReturnType<LinkRequest["placeOf"]> => {
    const position = code.lines.positionOf(rangeOf(node).start);
    const original = map ? originalFinder(map, file)(position) : { file, line: position.line };
    return original
      ? { file: original.file === file ? name : displayPath(original.file, place.root), line: original.line }
      : { file: name };
  };
  const isFit: LinkRequest["isFit"] = (path) =>
    !(isFunction(path.node) && mayBeMoved(path.node)) &&
    !isOffLimits(path, (call) => isExpectation(call) || (isCall(call) && staticKey(call.callee) === "why")) &&
    !(isTestBody(path) && shiftsAssertion(path, code.lines));
  const request = { file, code, emitter, placeOf, isFit, asked: askedIn(matches) };
  for (const program of problem ? [] : code.programs)
    if (program.body.length > 0) planProgram(program, request, plans, hidesProbes ? run?.store : undefined);
}
