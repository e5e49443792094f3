import type * as t from "@babel/types";
import { changedLinesIn, isTestFile, type LineRange } from "../../protocol/changes.js";
import { canMoveIntoBlock } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import { Scopes } from "../find/scopes.js";
import type { FunctionSite } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { stringText } from "../tree/string-text.js";
import { rangeOf, type Path } from "../tree/tree.js";
import { shiftsAssertion } from "./assertions.js";
import { branchProbes } from "./branch-probes.js";
import { BodyProbes } from "./call-body.js";
import { isOffLimits } from "./call-targets.js";
import type { Match } from "./compiled.js";
import { functionSite, innerRanges, lastLineOf, variablesOf } from "./function-site.js";
import { around, COVERAGE_HINT, insideFunction, type Insertion } from "./injection.js";
import { isTooDeep } from "./named-probes.js";
import type { ProbeRun } from "./probe-run.js";
import { probeWriter, RUNTIME } from "./probe-text.js";
import type { CodeIndex } from "./targets.js";
import { waitSites } from "./wait-sites.js";

/*
 * The probes of a call tree. A program starts with a list of its functions, and each function with
 *
 *     typeof list == "object" && (--list[3].left < 0 ? list[3].counter : list[3].enter([a, b]))
 *
 * So a function that is sent to a page as text does nothing, and one that is past its bound is only counted.
 */

export interface CallProbes {
  insertions: Insertion[];
  /** The functions that the user has changed, which get the probes of a trace too. */
  changed: Match[];
}

export function* ancestorsOf(from: Path | undefined): Generator<t.Node> {
  for (let path = from; path; path = path.parent) yield path.node;
}

/** Any directive but `"use strict"`, such as `"use server"`, has a compiler move the function. */
const mayBeMoved = ({ body }: t.Function): boolean =>
  body.type === "BlockStatement" && body.directives.some(({ value }) => value.value !== "use strict");

/** Classic scripts share their variables, so each needs a name of its own for its list. */
function listNameFor({ file, line }: Match): string {
  let hash = line;
  for (const character of file) hash = (hash * 33 + character.charCodeAt(0)) >>> 0;
  return `${PROBE_GLOBAL}_${hash.toString(36)}`;
}

/** In the list, a site with no file has the file and the probe of the one before it. */
function withoutRepeats(site: FunctionSite, index: number, all: FunctionSite[]): FunctionSite {
  const last = all[index - 1];
  const isSame = last?.file === site.file && last?.probe?.place === site.probe?.place;
  return isSame ? { ...site, file: undefined, probe: undefined } : site;
}

/** Writes the probes of one program. */
class ProgramProbes implements CallProbes {
  readonly insertions: Insertion[] = [];
  readonly changed: Match[] = [];
  readonly #sites: FunctionSite[] = [];
  readonly #indexes = new Map<t.Node, number>();
  readonly #scopes: Scopes;
  readonly #list: string;

  /** `isPart` says whether a function inside another has no probes, so that its branches count as the outer one's. */
  constructor(
    private readonly program: t.Program,
    first: Match,
    private readonly run: ProbeRun,
    private readonly isPart: (inner: t.Function) => boolean,
  ) {
    this.#scopes = new Scopes(program);
    this.#list = listNameFor(first);
  }

  #isChanged(match: Match, inner: LineRange[]): boolean {
    const hunks = match.place.isImplied && !match.place.isUnlisted ? this.run.hunksIn(match.file) : [];
    return changedLinesIn(hunks, [match.line, lastLineOf(match)], inner).length > 0 && !isTooDeep(match.path);
  }

  add(match: Match, inner: LineRange[]): void {
    const { hasReports } = this.run;
    const { isTestBody } = match;
    const path = match.path as Path<t.Function>;
    const site = functionSite(match);
    const waits = waitSites(match);
    const hasAssertions = hasReports && (isTestBody || isTestFile(site.file ?? ""));
    const body = new BodyProbes(path, { waits: [...waits.keys()], hasAssertions });
    const canFollow = (isTestBody || !body.hasUnseenWait) && canMoveIntoBlock(path, this.#scopes);
    if (isTestBody && !canFollow) return;
    if (body.returns) site.returns = true;
    if (inner.length > 0) site.inner = inner;
    if (waits.size > 0) site.waits = [...waits.values()];
    const isInline = !match.isNamed && !isTestBody && !path.node.async;
    const enclosing = isInline && [...ancestorsOf(path)].find((node) => this.#indexes.has(node));
    if (enclosing) site.maker = this.#indexes.get(enclosing);
    if (!isTestBody) this.#indexes.set(path.node, this.#sites.length);
    const probe = `${this.#list}[${this.#sites.push(site) - 1}]`;
    const condition =
      match.place.condition === undefined ? "" : `${probeWriter(match.place)(match.aliases)}&&`;
    const values = isTestBody ? [] : variablesOf(match);
    const start = `typeof ${this.#list}=="object"&&${condition}(--${probe}.left<0?${probe}.counter:${probe}.enter([${values}]))`;
    if (!canFollow) {
      site.isOpaque = true;
      const ends = `${COVERAGE_HINT}${start}?.ends();`;
      return void this.insertions.push(...insideFunction(path.node, [ends], "", "body"));
    }
    const branches = branchProbes(match, body, this.isPart, hasReports && !isTestBody);
    if (branches.length > 0) site.branches = branches;
    if (!isTestBody && this.#isChanged(match, inner)) this.changed.push(match);
    this.insertions.push(...body.finish(start));
  }

  finish(): this {
    const first = this.program.body.find(({ start }) => typeof start === "number");
    if (!first || this.#sites.length === 0) return this;
    const json = stringText(JSON.stringify(this.#sites.map(withoutRepeats)), false);
    const head = {
      text: `${COVERAGE_HINT}var ${this.#list}=${RUNTIME}.dbg.$functions?.(${json});`,
      site: {},
    };
    this.insertions.unshift(...around(rangeOf(first), [head], "", "program", rangeOf(this.program)));
    return this;
  }
}

/** With `isCompiled`, no compiler comes after us. */
export function callProbes(all: Match[], code: CodeIndex, run: ProbeRun, isCompiled: boolean): CallProbes {
  const canHaveProbes = (match: Match): boolean => {
    if (!isCompiled && mayBeMoved(match.path.node as t.Function)) {
      run.noteSkipped(`${match.function} (${functionSite(match).file}:${match.line})`);
      return false;
    }
    return !isOffLimits(match.path) && !(match.isTestBody && shiftsAssertion(match.path, code.lines));
  };
  const matches = [...groupBy(all, ({ path }) => path.node).values()]
    .map(([first]) => first as Match)
    .filter(canHaveProbes)
    .sort((a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start);
  const ranges = innerRanges(matches);
  const probed = new Set(all.flatMap(({ path, written }) => [path.node, written.node]));
  // Where `toString` cannot hide them, a callback that is sent away as text must not hold our variables.
  const isPart = (inner: t.Function): boolean => isCompiled && !probed.has(inner);
  const programs = [...groupBy(matches, ({ path }) => [...ancestorsOf(path)].at(-1) as t.Program)].map(
    ([program, inProgram]) => {
      const probes = new ProgramProbes(program, inProgram[0] as Match, run, isPart);
      for (const match of inProgram) probes.add(match, ranges.get(match.written.node) ?? []);
      return probes.finish();
    },
  );
  return {
    insertions: programs.flatMap(({ insertions }) => insertions).map((part) => ({ ...part, isOfCall: true })),
    changed: programs.flatMap(({ changed }) => changed),
  };
}
