import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Match } from "../../syntax/probes/compiled.js";
import { PlaceError, splitPlaces, type PlaceKind } from "../../syntax/probes/grammar.js";
import { isBeyondUs } from "../../syntax/probes/guard.js";
import { isCallTree, resolvePlace, type Place } from "../../syntax/probes/places.js";
import { matchesIn, inject } from "../../syntax/probes/inject.js";
import { mayDefine, mayMatch } from "../../syntax/probes/prefilter.js";
import { probeWriter } from "../../syntax/probes/probe-text.js";
import { CodeIndex } from "../../syntax/probes/targets.js";
import { readUnits } from "../../syntax/read/units.js";
import { displayName } from "../files/paths.js";
import { problemOf } from "../report/errors.js";
import { nearest } from "./nearest.js";
import { filesIn, isInPlugAndPlay, packageFolders } from "./scope-files.js";

// Before the command starts: each place must match something, and its code must parse where it will stand.

const MOST_LISTED = 10;
/** For the nearest names, so many files are parsed at most, and so many like words are looked for. */
const MOST_PARSED = 200;
const MOST_WORDS = 30;

const read = (file: string): string => readFileSync(file, "utf8").replace(/^\uFEFF/, "");
const lastWord = (name = ""): string => name.match(/[\w$]+/g)?.at(-1) ?? "";
const withNearest = (problem: string, names: string[]): string =>
  names.length > 0 ? `${problem}. Nearest: ${names.join(", ")}` : problem;

function failureIn(file: string, error: unknown): string {
  const { message, line, column } = problemOf(error);
  return `${[displayName(file), line, column].filter(Boolean).join(":")}: ${message}`;
}

/** What a place matches in some files, and why any of them could not be read. For a wide place, one file's worth is enough. */
function search(
  place: Place,
  files: string[],
): { matches: Match[]; failures: string[]; isBeyondUs: boolean } {
  const found = { matches: [] as Match[], failures: [] as string[], isBeyondUs: false };
  for (const file of files) {
    let text: string;
    let matches: Match[];
    try {
      text = read(file);
      [matches] = matchesIn(text, [place], { file });
    } catch (error) {
      // The command runs all the same, and the process that loads such a file says why it gets no probe.
      if (isBeyondUs(error)) found.isBeyondUs ||= mayMatch(place, file, read(file));
      else found.failures.push(failureIn(file, error));
      continue;
    }
    try {
      if (matches.length > 0 && (place.condition ?? place.expression))
        readUnits(inject(text, [place], { file })?.skimmed ?? text, file);
    } catch (error) {
      if (!isBeyondUs(error))
        throw new PlaceError(
          `its code ${problemOf(error).message.replace("parsed", `parsed in ${displayName(file)}`)}`,
        );
    }
    found.matches = found.matches.concat(matches);
    if (isCallTree(place) && matches.length > 0) break;
  }
  return found;
}

async function nearestFunctions({ scope, name = "" }: Place): Promise<string[]> {
  const texts = (await filesIn(scope, "")).map((file) => [file, read(file)] as const);
  const words = new Set(texts.flatMap(([, text]) => [...new Set(text.match(/[A-Za-z_$][\w$]{0,60}/g))]));
  const like = nearest(lastWord(name), words, MOST_WORDS);
  const rank = (text: string): number =>
    like.findIndex((word) => mayDefine(text, word)) + 1 ||
    (text.includes(name.split(".")[0] as string) ? 1 : Infinity);
  const ranked = texts
    .map(([file, text]) => ({ file, text, rank: rank(text) }))
    .sort((a, b) => a.rank - b.rank || 0);
  const names = ranked.slice(0, MOST_PARSED).flatMap(({ file, text }) => {
    try {
      const code = new CodeIndex(text, file);
      return code.functions.flatMap((path) => code.namesOf(path));
    } catch {
      return [];
    }
  });
  return nearest(name, names);
}

async function whyNoMatch(place: Place, files: string[]): Promise<string> {
  const { scope, name, line, kind, root } = place;
  if (scope.kind === "package" && !scope.subpath && packageFolders(scope).length === 0)
    return `there is no file or installed package ${scope.name}`;
  if (files.length === 0 && scope.kind !== "project") {
    if (scope.kind === "glob") return "no source file matches it";
    const all = await filesIn(
      scope.kind === "package" ? { ...scope, subpath: "" } : { kind: "project", folder: root },
      "",
    );
    const names = nearest(
      basename(scope.kind === "file" ? scope.path : scope.subpath),
      all.map((file) => basename(file)),
      3,
    );
    return withNearest(
      "there is no such file",
      names
        .flatMap((near) => all.filter((file) => basename(file) === near).slice(0, 2))
        .map((file) => displayName(file)),
    );
  }
  if (line !== undefined)
    return kind === "trace"
      ? `no function is round line ${line}, and no statement follows it`
      : `there is no statement on line ${line}`;
  if (name === undefined) return "it has no function";
  const wide =
    scope.kind !== "project"
      ? []
      : existsSync(name)
        ? [`${name}/`]
        : existsSync(`node_modules/${name}`)
          ? [`${name}:*`]
          : [];
  return withNearest("no function has that name", [...wide, ...(await nearestFunctions(place))]);
}

async function check(
  kind: PlaceKind,
  text: string,
  index: number,
  root: string,
  say: (message: string) => void,
): Promise<Place> {
  const place = resolvePlace(kind, text.trim(), index, root);
  // This throws if the place's code does not parse.
  probeWriter(place);
  if (splitPlaces(`${text};x`).length !== 2)
    throw new PlaceError('outside a string it may hold no ";", and its brackets must pair');
  // Under Yarn's Plug'n'Play a dependency is in an archive, which only the command's own processes can read.
  if (place.scope.kind === "package" && isInPlugAndPlay(place.scope)) return { ...place, isUnchecked: true };
  let files = await filesIn(place.scope, lastWord(place.name));
  let { matches, failures, isBeyondUs: isTooMuch } = search(place, files);
  // It may be in generated code, which git ignores.
  if (matches.length === 0 && !isTooMuch && place.scope.kind === "project")
    ({
      matches,
      failures,
      isBeyondUs: isTooMuch,
    } = search(place, (files = await filesIn(place.scope, lastWord(place.name), false))));
  if (matches.length === 0 && !isTooMuch)
    throw new PlaceError(failures[0] ?? (await whyNoMatch(place, files)));
  const found = new Set(
    matches.map(
      ({ file, line, column, function: name }) => `${displayName(file)}:${line}:${column} (${name})`,
    ),
  );
  if (place.name !== undefined && found.size > 1) {
    const rest = found.size > MOST_LISTED ? `, and ${found.size - MOST_LISTED} more` : "";
    say(
      `--${kind} ${text} matches ${found.size} functions: ${[...found].slice(0, MOST_LISTED).join(", ")}${rest}`,
    );
  }
  return place;
}

/** Throws for the first place that cannot be used. */
export async function checkPlaces(
  given: Record<PlaceKind, string[]>,
  root: string,
  say: (message: string) => void,
): Promise<Place[]> {
  const places: Place[] = [];
  for (const kind of ["trace", "print", "watch"] as const) {
    for (const text of given[kind]) {
      try {
        places.push(await check(kind, text, places.length, root, say));
      } catch (error) {
        throw new Error(`--${kind} ${text}: ${problemOf(error).message}`, { cause: error });
      }
    }
  }
  return places;
}
