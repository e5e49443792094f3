import { existsSync, readFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import type * as t from "@babel/types";
import { findUses } from "../find/find-uses.js";
import type { Position } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { displayPath } from "../sites/origins.js";
import type { Site } from "../sites/site.js";
import { mapNamedIn } from "../maps/read.js";
import { splice } from "../tree/splice.js";
import { groupBy } from "../tree/group-by.js";
import { countBefore } from "../tree/sorted.js";
import { isFunction, rangeOf, statementsOf, walk, type Path, type Range } from "../tree/tree.js";
import { matchesByName, matchesInSources, type Match } from "./compiled.js";
import { mark, markOnce } from "./marks.js";
import { currentPlaces, isWide, withSlashes, type Place } from "./places.js";
import { hasMatched, mayComeFrom, mayMatch, mayNeedProbes } from "./prefilter.js";
import { probeWriter, RUNTIME } from "./probe-text.js";
import { idleBodies, withoutBodies } from "./skim.js";
import { CodeIndex, contains, type Target } from "./targets.js";
import { checkSize, LimitError } from "./guard.js";
import { readUnits } from "../read/units.js";

// A place becomes a call in a copy of the file's text, as if the user had typed it. The usual rewrite then does the rest.

/** How many records a probe prints, unless `repeats` is set. */
const REPEATS = 50;
/** Where a place matches more functions of one file than this, they share those records. */
const FEW_MATCHES = 5;
const DEEPEST = 150;
export const COVERAGE_HINT = "/* istanbul ignore next */";

/** What the rewrite is told of a call that was planted. */
export interface Probe {
  site: Site;
  isCallsOnly: boolean;
}

interface Insertion {
  /** An offset in the original text. Of those at one offset, the ones that close something come first. */
  at: number;
  text: string;
  closes?: true;
  probe?: Probe;
}

/** A text with probes in it. */
export class Planting {
  readonly text: string;
  /** The same, less the bodies that need not be parsed. */
  readonly skimmed: string;
  readonly edits: (Range & { text: string })[];
  /** Where each insertion is in `text`. */
  readonly #inserted: (Range & Insertion)[] = [];

  constructor(
    private readonly code: CodeIndex,
    insertions: Insertion[],
    readonly places: Place[],
    /** The text's source map, if it had to be read to find the places. */
    readonly inputMap: SourceMapPayload | undefined,
  ) {
    const original = code.source.text;
    insertions.sort((a, b) => a.at - b.at || Number(b.closes ?? 0) - Number(a.closes ?? 0));
    let text = "";
    for (const [index, insertion] of insertions.entries()) {
      text += original.slice(insertions[index - 1]?.at ?? 0, insertion.at);
      this.#inserted.push({ ...insertion, start: text.length, end: (text += insertion.text).length });
    }
    this.text = text + original.slice(insertions.at(-1)?.at);
    this.edits = insertions.map(({ at, text: added }) => ({ start: at, end: at, text: added }));
    this.skimmed =
      code.skipped.length > 0 ? splice(withoutBodies(original, code.skipped), this.edits) : this.text;
  }

  #lastFrom(offset: number): (Range & Insertion) | undefined {
    return this.#inserted[countBefore(this.#inserted, ({ start }) => start > offset) - 1];
  }

  /** The probe that a node of `text` is a part of. */
  probeAt(node: t.Node): Probe | undefined {
    const last = this.#lastFrom(rangeOf(node).start);
    return last && rangeOf(node).end <= last.end ? last.probe : undefined;
  }

  /** Where an offset of `text` is in the text as it was. */
  originalPosition(offset: number): Position {
    const last = this.#lastFrom(offset);
    return this.code.lines.positionOf(last ? last.at + Math.max(0, offset - last.end) : offset);
  }

  /** Labels leave out `//` comments, so what was planted passes for those. */
  hiddenIn({ text, comments }: Source): Source {
    const planted = this.#inserted.map(({ start, end }): t.Comment => ({
      type: "CommentLine",
      value: "",
      start,
      end,
    }));
    const own = comments.filter(
      (comment) => rangeOf(comment).start >= (this.#lastFrom(rangeOf(comment).start)?.end ?? 0),
    );
    return { text, comments: [...own, ...planted].sort((a, b) => rangeOf(a).start - rangeOf(b).start) };
  }
}

/** The insertions that put `probes` at the start of a function, or before a statement. */
function insertionsFor(target: Path, probes: Omit<Insertion, "at">[]): Insertion[] {
  const around = (node: t.Node, open: string[], close: string[]): Insertion[] => {
    const { start, end } = rangeOf(node);
    const [first = "", ...rest] = open;
    return [
      ...[{ text: first }, ...probes, ...rest.map((text) => ({ text }))].map((part) => ({
        ...part,
        at: start,
      })),
      ...close.map((text) => ({ at: end, text, closes: true as const })),
    ];
  };
  if (isFunction(target.node)) {
    const { body } = target.node;
    if (body.type !== "BlockStatement") return around(body, ["{", "return ("], [");", "}"]);
    const at = body.directives.at(-1)?.end ?? rangeOf(body).start + 1;
    return [...(body.directives.length > 0 ? [{ text: ";" }] : []), ...probes].map((part) => ({
      ...part,
      at,
    }));
  }
  let path = target;
  while (path.parent && /^(?:LabeledStatement|Export\w+Declaration)$/.test(path.parent.node.type))
    path = path.parent;
  return path.parent && statementsOf(path.parent.node)
    ? around(path.node, [";"], [])
    : around(path.node, ["{"], ["}"]);
}

export interface Plantable {
  file: string;
  parseAs?: string;
  inputMap?: SourceMapPayload;
  /** The file's own text, if a loader has compiled that and has given no map. */
  compiledFrom?: string;
  /** Whether the file's own `dbg.trace` calls should use the probes' runtime too. The project's own may be too old to follow them. */
  probesOnly?: boolean;
  warn?(message: string): void;
}

/** Skips what it can of a large file, unless that hides something of the places. */
function indexFor(text: string, file: string, places: Place[]): CodeIndex {
  checkSize(text);
  const skipped = places.length > 0 ? idleBodies(text, places) : [];
  try {
    const code = new CodeIndex(text, file, skipped);
    const isWhole = ({ path: { node } }: Target): boolean =>
      !skipped.some(({ start }) => contains(node, start));
    if (skipped.length === 0 || places.flatMap((place) => code.targetsOf(place)).every(isWhole)) return code;
  } catch (error) {
    if (skipped.length === 0) throw error;
  }
  return new CodeIndex(text, file);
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

/** What some places match in a text, and in its sources if it is compiled. Throws if it must be parsed and cannot be. */
export function matchesIn(
  text: string,
  places: Place[],
  { file, parseAs, inputMap, compiledFrom }: Plantable,
): [Match[], () => CodeIndex, SourceMapPayload | undefined] {
  let index: CodeIndex | undefined;
  const code = (): CodeIndex => (index ??= indexFor(text, parseAs ?? file, map ? [] : own));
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
    // The helpers that a compiler has added are not worth a wide look.
    if (isWide(place) && found.size > 0) continue;
    for (const target of code().targetsOf(place))
      if (!found.has(target.path.node)) matches.push({ ...target, place, file });
  }
  return [matches, code, map];
}

function ownTraces(code: CodeIndex): Insertion[] {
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
      ? [{ at, text: `${isInList ? ";" : ""}${RUNTIME}.` }]
      : [];
  });
}

export function plant(text: string, places: Place[], request: Plantable): Planting | undefined {
  const [matches, code, map] = matchesIn(text, places, request);
  if (matches.length === 0) return undefined;
  const byNode = groupBy(matches, ({ path }) => path.node);
  const byPlace = groupBy(matches, ({ place }) => place);
  const writers = new Map([...byPlace.keys()].map((place) => [place, probeWriter(place)]));
  const insertions = [...byNode].flatMap(([node, all]) => {
    const hasNarrowTrace = all.some(({ place }) => place.kind === "trace" && !isWide(place));
    if (hasNarrowTrace) checkDepth((all[0] as Match).path);
    // The project's own plugin has been here first, and has traced this function already.
    const body =
      isFunction(node) && text.includes(".$follow(")
        ? text.slice(rangeOf(node.body).start, rangeOf(node.body).start + 40)
        : "";
    const isTraced = /^\{ var _dbg/.test(body) && !/^\{ var \w+ = typeof/.test(body);
    const kept = all.filter(
      ({ place }) => !(isWide(place) && hasNarrowTrace) && !(isTraced && place.kind === "trace"),
    );
    for (const { place } of all)
      mark(`${place.index}.${kept.some((match) => match.place === place) ? "loaded" : "printed"}`);
    const probes = kept
      .sort((a, b) => a.place.index - b.place.index)
      .map(({ place, file, line, column, function: name, sourceLine, aliases }) => {
        const sharesRepeats = isWide(place) || (byPlace.get(place) as Match[]).length > FEW_MATCHES;
        const site = {
          file: displayPath(file, place.root),
          line,
          column,
          function: name,
          sourceLine,
          probe: { place: place.index, repeats: REPEATS, sharesRepeats },
        };
        const write = writers.get(place) as ReturnType<typeof probeWriter>;
        return { text: COVERAGE_HINT + write(aliases), probe: { site, isCallsOnly: isWide(place) } };
      });
    return probes.length > 0 ? insertionsFor((all[0] as Match).path, probes) : [];
  });
  return insertions.length > 0
    ? new Planting(
        code(),
        [...insertions, ...(request.probesOnly ? ownTraces(code()) : [])],
        [...byPlace.keys()],
        map,
      )
    : undefined;
}

function noteLostPlaces(
  text: string,
  places: Place[],
  planting: Planting | undefined,
  { file, warn = console.warn }: Plantable,
): void {
  for (const place of places.filter((other) => !isWide(other))) {
    if (planting?.places.includes(place)) mark(`${file}-${place.index}.matched`);
    // A host may also give us a part of the file, or what it has made of it, under the same name.
    else if (
      hasMatched(place, file) &&
      existsSync(file) &&
      readFileSync(file, "utf8") === text &&
      markOnce(`${file}-${place.index}-${text.length}.warned`)
    )
      warn(
        `dbg-scan: --${place.kind} ${place.text}: since ${displayPath(file, place.root)} was edited, it matches nothing there`,
      );
  }
}

/** Plants the places that the environment names. */
export function plantCurrent(text: string, request: Plantable): Planting | undefined {
  const places = currentPlaces();
  if (!mayNeedProbes(places, request.file, text, request.inputMap !== undefined)) return undefined;
  const planting = plant(text, places, request);
  noteLostPlaces(text, places, planting, request);
  // Only in the file can it be told whether, say, a private name is in reach.
  if (planting?.places.some(({ condition, expression }) => condition ?? expression))
    readUnits(planting.skimmed, request.parseAs ?? request.file);
  return planting;
}
