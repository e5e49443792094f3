import { existsSync, readFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { mapNamedIn } from "../maps/read.js";
import { readUnits } from "../read/units.js";
import { displayPath } from "../sites/origins.js";
import { planCalls } from "./call-probes.js";
import { matchesByName, matchesInSources, type Match } from "./compiled.js";
import { linkedPlace, planLinks } from "./link-targets.js";
import { checkSize } from "./guard.js";
import { ancestorsOf, isFunction } from "../tree/tree.js";
import { NO_RUN, type ProbeRun } from "./probe-run.js";
import { isCallTree, withSlashes, type Place } from "./places.js";
import { Injection } from "./injection.js";
import { hasMatched, matchKey, mayComeFrom, mayMatch, mayNeedProbes } from "./prefilter.js";
import { idleBodies } from "./skim.js";
import { CodeIndex, contains, type Target } from "./targets.js";
import { namedProbes } from "./named-probes.js";
import { Plans } from "./plans.js";
import { tracedByHand, Traces } from "./traces.js";

// Finds places in a file, and gives a copy of its text with probes there.

export interface InjectionRequest {
  file: string;
  run?: ProbeRun;
  /** Whether the result is a syntax tree, as for Babel. A trace that the user has typed cannot then be added on top of other probes. */
  isForTree?: boolean;
  parseAs?: string;
  inputMap?: SourceMapPayload;
  /** The file's own text, if a loader has compiled that and has given no map. */
  compiledFrom?: string;
  /** Whether the process that will run the text has given probes their runtime. */
  hasProbeRuntime?: boolean;
  /** Whether no compiler comes after us, so that comments can mark our edits for `toString` to leave out. */
  hidesProbes?: boolean;
  warn?(message: string): void;
}

/** Skips what it can of a large file, unless that hides something of the places. */
function indexFor(text: string, file: string, parseAs: string | undefined, places: Place[]): CodeIndex {
  checkSize(text);
  const skipped = places.length > 0 ? idleBodies(text, places) : [];
  try {
    const code = new CodeIndex(text, file, skipped, parseAs);
    const isWhole = ({ path: { node } }: Target): boolean =>
      !skipped.some(({ start }) => contains(node, start));
    if (skipped.length === 0 || places.flatMap((place) => code.targetsOf(place)).every(isWhole)) return code;
  } catch (error) {
    if (skipped.length === 0) throw error;
  }
  return new CodeIndex(text, file, [], parseAs);
}

/** What some places match in a text, and in its sources if it is compiled. Throws if it must be parsed and cannot be. */
export function matchesIn(
  text: string,
  places: Place[],
  { file, parseAs, inputMap, compiledFrom, run = NO_RUN }: InjectionRequest,
): [Match[], () => CodeIndex, SourceMapPayload | undefined] {
  let index: CodeIndex | undefined;
  const code = (): CodeIndex => (index ??= indexFor(text, file, parseAs, map ? [] : own));
  const own = places.filter((place) => mayMatch(place, file, text));
  const mapped = places.filter((place) => mayComeFrom(place, file));
  const map = mapped.length > 0 ? (inputMap ?? mapNamedIn(text, file)) : undefined;
  if (!map && compiledFrom !== undefined)
    return [
      own.length > 0 ? matchesByName(own, file, new CodeIndex(compiledFrom, file), code(), run) : [],
      code,
      map,
    ];
  const matches = map ? matchesInSources(mapped, file, map, code, run) : [];
  // tsx and ts-node run what they have compiled under the name of its source.
  const isOwnSource = map?.sources.some((path) => withSlashes(path ?? "") === withSlashes(file));
  for (const place of isOwnSource ? [] : own) {
    const found = new Set(matches.flatMap((match) => (match.place === place ? [match.path.node] : [])));
    // The helpers that a compiler has added are not worth a row in a call tree.
    if (isCallTree(place) && found.size > 0) continue;
    for (const target of code().targetsOf(place))
      if (!found.has(target.path.node)) matches.push({ ...target, place, file });
  }
  return [matches, code, map];
}

/** The functions that get the probes of a call tree, given those that wide places match, and the matches of the other places. */
function functionsToFollow(
  wide: Match[],
  named: Match[],
  code: CodeIndex,
  request: InjectionRequest,
): Match[] {
  const traced = named.filter(({ place, path }) => place.kind === "trace" && isFunction(path.node));
  if (request.isForTree) {
    const withSteps = tracedByHand(code);
    return wide.filter(({ path }) => ![...ancestorsOf(path)].some((node) => withSteps.has(node)));
  }
  if (!request.run?.hasReports || !request.hasProbeRuntime) return wide;
  // A report puts first the trace of the call in which a lead's fact held, so it needs the facts of traced functions.
  const unlisted = { index: -1, condition: undefined, isImplied: true, isUnlisted: true } as const;
  return [...wide, ...traced.map((match) => ({ ...match, place: { ...match.place, ...unlisted } }))];
}

export function inject(text: string, places: Place[], request: InjectionRequest): Injection | undefined {
  const { run = NO_RUN } = request;
  const [matches, code, map] = matchesIn(text, places, request);
  const linked = linkedPlace(text, places, request);
  if (matches.length === 0 && !linked) return undefined;
  const isWide = ({ place, path }: Match): boolean => isCallTree(place) && isFunction(path.node);
  const named = matches.filter((match) => !isWide(match));
  const matched = [...new Set(matches.map(({ place }) => place))];
  for (const { index } of matched) run.notePlace(index, "loaded");
  const plans = new Plans(code());
  const followed = functionsToFollow(matches.filter(isWide), named, code(), request);
  const changed = planCalls(followed, plans, run, request.hidesProbes === true);
  const inputMap = map ?? request.inputMap ?? mapNamedIn(text, request.file);
  const positions =
    !map && request.compiledFrom !== undefined
      ? new Map(matches.flatMap((match) => match.positions ?? []))
      : undefined;
  const starts = namedProbes(named, changed, new Traces(plans, { ...request, inputMap, positions }), run);
  if (linked) planLinks(linked, matches, plans, map, request);
  const insertions = [...plans.emitter.first, ...starts, ...plans.emit()];
  if (insertions.length === 0) return undefined;
  return new Injection(
    code(),
    insertions,
    matched,
    inputMap,
    positions ?? new Map(),
    named.some(({ place }) => place.kind !== "trace" || place.condition?.includes("dbg")),
  );
}

function noteLostPlaces(
  text: string,
  places: Place[],
  injection: Injection | undefined,
  { file, run = NO_RUN, warn = console.warn }: InjectionRequest,
): void {
  for (const place of places.filter((other) => !isCallTree(other))) {
    if (injection?.places.includes(place)) run.isFirst(matchKey(place, file));
    // A host may also give us a part of the file, or what it has made of it, under the same name.
    else if (
      hasMatched(place, file, run) &&
      existsSync(file) &&
      readFileSync(file, "utf8") === text &&
      run.isFirst(`warned ${file}-${place.index}-${text.length}`)
    )
      warn(
        `dbg-scan: --${place.kind} ${place.text}: since ${displayPath(file, place.root)} was edited, it matches nothing there`,
      );
  }
}

/** Injects the places of the request's run. */
export function injectCurrent(text: string, request: InjectionRequest): Injection | undefined {
  // Only a process of the command knows which test is running.
  const { run = NO_RUN } = request;
  const places = run.places.filter(
    ({ isImplied, kind }) => (!isImplied && kind !== "watch") || request.hasProbeRuntime,
  );
  if (!mayNeedProbes({ ...run, places }, request.file, text, request.inputMap !== undefined))
    return undefined;
  const injection = inject(text, places, request);
  noteLostPlaces(text, places, injection, request);
  // Only in the file can it be told whether, say, a private name is in reach.
  if (injection?.places.some(({ condition, expression }) => condition ?? expression))
    readUnits(injection.skimmed, request.parseAs ?? request.file);
  return injection;
}
