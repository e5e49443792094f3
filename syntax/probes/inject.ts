import { existsSync, readFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { mapNamedIn } from "../maps/read.js";
import { readUnits } from "../read/units.js";
import { displayPath } from "../sites/origins.js";
import { callProbes } from "./call-probes.js";
import { matchesByName, matchesInSources, type Match } from "./compiled.js";
import { checkSize } from "./guard.js";
import { notePlace } from "../../protocol/channel.js";
import { isFirstInRun } from "../../protocol/run-cache.js";
import { currentPlaces, isCallTree, withSlashes, type Place } from "./places.js";
import { Injection } from "./injection.js";
import { hasMatched, matchKey, mayComeFrom, mayMatch, mayNeedProbes } from "./prefilter.js";
import { idleBodies } from "./skim.js";
import { CodeIndex, contains, type Target } from "./targets.js";
import { ownTraces, namedProbes } from "./named-probes.js";

// Finds places in a file, and gives a copy of its text with probes there.

export interface InjectionRequest {
  file: string;
  parseAs?: string;
  inputMap?: SourceMapPayload;
  /** The file's own text, if a loader has compiled that and has given no map. */
  compiledFrom?: string;
  /** Whether the file's own `dbg.trace` calls should use the probes' runtime too. The project's own may be too old to follow them. */
  probesOnly?: boolean;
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
  { file, parseAs, inputMap, compiledFrom }: InjectionRequest,
): [Match[], () => CodeIndex, SourceMapPayload | undefined] {
  let index: CodeIndex | undefined;
  const code = (): CodeIndex => (index ??= indexFor(text, file, parseAs, map ? [] : own));
  const own = places.filter((place) => mayMatch(place, file, text));
  const mapped = places.filter((place) => mayComeFrom(place, file));
  const map = mapped.length > 0 ? (inputMap ?? mapNamedIn(text, file)) : undefined;
  if (!map && compiledFrom !== undefined)
    return [
      own.length > 0 ? matchesByName(own, file, new CodeIndex(compiledFrom, file), code()) : [],
      code,
      map,
    ];
  const matches = map ? matchesInSources(mapped, file, map, code) : [];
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

export function inject(text: string, places: Place[], request: InjectionRequest): Injection | undefined {
  const [matches, code, map] = matchesIn(text, places, request);
  if (matches.length === 0) return undefined;
  const named = matches.filter(({ place }) => !isCallTree(place));
  const rows = matches.filter(({ place }) => isCallTree(place));
  const matched = [...new Set(matches.map(({ place }) => place))];
  for (const { index } of matched) notePlace(index, "loaded");
  const calls = callProbes(rows, named, code(), request.hidesProbes === true);
  const insertions = [...namedProbes(named, calls.traced, text), ...calls.insertions];
  if (insertions.length === 0) return undefined;
  const all = [...insertions, ...(request.probesOnly ? ownTraces(code()) : [])];
  const positions = new Map(matches.flatMap((match) => match.positions ?? []));
  return new Injection(code(), all, matched, map, positions, named.length + calls.traced.size > 0);
}

function noteLostPlaces(
  text: string,
  places: Place[],
  injection: Injection | undefined,
  { file, warn = console.warn }: InjectionRequest,
): void {
  for (const place of places.filter((other) => !isCallTree(other))) {
    if (injection?.places.includes(place)) isFirstInRun(matchKey(place, file));
    // A host may also give us a part of the file, or what it has made of it, under the same name.
    else if (
      hasMatched(place, file) &&
      existsSync(file) &&
      readFileSync(file, "utf8") === text &&
      isFirstInRun(`warned ${file}-${place.index}-${text.length}`)
    )
      warn(
        `dbg-scan: --${place.kind} ${place.text}: since ${displayPath(file, place.root)} was edited, it matches nothing there`,
      );
  }
}

/** Injects the places that the environment names. */
export function injectCurrent(text: string, request: InjectionRequest): Injection | undefined {
  // Only a process of the command knows which test is running.
  const places = currentPlaces().filter(
    ({ isImplied, kind }) => (!isImplied && kind !== "watch") || request.hasProbeRuntime,
  );
  if (!mayNeedProbes(places, request.file, text, request.inputMap !== undefined)) return undefined;
  const injection = inject(text, places, request);
  noteLostPlaces(text, places, injection, request);
  // Only in the file can it be told whether, say, a private name is in reach.
  if (injection?.places.some(({ condition, expression }) => condition ?? expression))
    readUnits(injection.skimmed, request.parseAs ?? request.file);
  return injection;
}
