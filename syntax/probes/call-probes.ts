import type * as t from "@babel/types";
import type { LineRange } from "../../protocol/changes.js";
import { noteHost } from "../../protocol/channel.js";
import { isFailedOnly } from "../../protocol/variables.js";
import { canMoveIntoBlock } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import { Scopes } from "../find/scopes.js";
import type { FunctionSite } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { stringText } from "../tree/string-text.js";
import { isFunction, rangeOf, type Path } from "../tree/tree.js";
import { branchProbes } from "./branch-probes.js";
import { BodyProbes } from "./call-body.js";
import { isOffLimits } from "./call-targets.js";
import { innerRanges, isChanged } from "./changed-functions.js";
import type { Match } from "./compiled.js";
import { functionSite, variablesOf } from "./function-site.js";
import { around, COVERAGE_HINT, insideBlock, type Insertion } from "./injection.js";
import { isTooDeep } from "./named-probes.js";
import type { Place } from "./places.js";
import { probeWriter, RUNTIME } from "./probe-text.js";
import { contains, type CodeIndex } from "./targets.js";

/*
 * The probes of a call tree. A program starts with a list of its functions, and each function with
 *
 *     typeof list == "object" && --list[3].left >= 0 && list[3].enter([a, b])
 *
 * So a function that is sent to a page as text does nothing, and one that is past its bound costs a subtraction.
 */

export interface CallProbes {
  insertions: Insertion[];
  /** The functions that get the probes of a trace instead, and make their own rows. */
  traced: Map<t.Node, { match: Match; row: FunctionSite }>;
}

function* ancestorsOf(from: Path | undefined): Generator<t.Node> {
  for (let path = from; path; path = path.parent) yield path.node;
}

/** The functions, or the programs, in which the user has written `dbg.trace()`. */
function tracedByHand(code: CodeIndex): t.Node[] {
  return [...code.source.text.matchAll(/\bdbg\.trace[(.]/g)]
    .filter(({ index }) => !code.source.comments.some((comment) => contains(comment, index)))
    .flatMap(({ index }): t.Node | t.Node[] => code.functionAround(index)?.node ?? code.programs);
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
  readonly traced: CallProbes["traced"] = new Map();
  readonly #sites: FunctionSite[] = [];
  readonly #indexes = new Map<t.Node, number>();
  readonly #scopes: Scopes;
  readonly #list: string;

  /** `isPart` says whether a function inside another has no probes, so that its branches count as the outer one's. */
  constructor(
    private readonly program: t.Program,
    first: Match,
    private readonly isPart: (inner: t.Function) => boolean,
  ) {
    this.#scopes = new Scopes(program);
    this.#list = listNameFor(first);
  }

  add(match: Match, inner: LineRange[], wantsSteps: boolean, mustHaveSteps: boolean): void {
    const path = match.path as Path<t.Function>;
    const body = new BodyProbes(path);
    const canFollow = !body.hasUnseenWait && canMoveIntoBlock(path, this.#scopes);
    const site: FunctionSite = {
      ...functionSite(match),
      returns: body.returns || undefined,
      inner: inner.length > 0 ? inner : undefined,
    };
    if (canFollow && wantsSteps) return void this.traced.set(path.node, { match, row: site });
    if (mustHaveSteps) return;
    const enclosing = match.isNamed
      ? undefined
      : [...ancestorsOf(path)].find((node) => this.#indexes.has(node));
    site.maker = enclosing && this.#indexes.get(enclosing);
    this.#indexes.set(path.node, this.#sites.length);
    const own = `${this.#list}[${this.#sites.push(site) - 1}]`;
    const condition =
      match.place.condition === undefined ? "" : `${probeWriter(match.place)(match.aliases)}&&`;
    const start = `typeof ${this.#list}=="object"&&${condition}--${own}.left>=0&&${own}.enter([${variablesOf(match)}])`;
    if (canFollow) {
      const branches = branchProbes(match, body, this.isPart, isFailedOnly());
      if (branches.length > 0) site.branches = branches;
      return void this.insertions.push(...body.finish(start));
    }
    site.isOpaque = true;
    const { body: node } = path.node;
    const probe = `${COVERAGE_HINT}${start}?.ends()`;
    this.insertions.push(
      ...(node.type === "BlockStatement"
        ? insideBlock(node, [`${probe};`], "", "body")
        : around(rangeOf(node), [`(${probe},`], ")", "body")),
    );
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

/** `named` are the matches of the other places. With `isCompiled`, no compiler comes after us. */
export function callProbes(all: Match[], named: Match[], code: CodeIndex, isCompiled: boolean): CallProbes {
  if (all.length === 0) return { insertions: [], traced: new Map() };
  const traces = new Map<t.Node, Place>(
    named.filter(({ place }) => place.kind === "trace").map(({ path, place }) => [path.node, place]),
  );
  const withSteps = new Set([...traces.keys(), ...tracedByHand(code)]);
  // An arrow with no braces gets its block from the probe of `--print`, so it cannot get another.
  const printed = new Set<t.Node>(
    named.flatMap(({ path: { node }, place }) =>
      place.kind !== "trace" && isFunction(node) && node.body.type !== "BlockStatement" ? node : [],
    ),
  );
  const canHaveRow = (match: Match): boolean => {
    const { path } = match;
    if (!isCompiled && mayBeMoved(path.node as t.Function)) {
      noteHost(`${match.function} (${functionSite(match).file}:${match.line})`, "skipped");
      return false;
    }
    // The callbacks of a traced function are in its steps.
    const isInTrace = [...ancestorsOf(path.parent)].some((node) => withSteps.has(node));
    const hasOnlySteps =
      withSteps.has(path.node) && (!traces.has(path.node) || traces.get(path.node)?.condition !== undefined);
    return !isInTrace && !hasOnlySteps && !printed.has(path.node) && !isOffLimits(path);
  };
  const matches = [...groupBy(all, ({ path }) => path.node).values()]
    .map(([first]) => first as Match)
    .filter(canHaveRow)
    .sort((a, b) => rangeOf(a.path.node).start - rangeOf(b.path.node).start);
  const ranges = innerRanges(matches);
  const probed = new Set([...all, ...named].flatMap(({ path, written }) => [path.node, written.node]));
  // Where `toString` cannot hide them, a callback that is sent away as text must not hold our variables.
  const isPart = (inner: t.Function): boolean => isCompiled && !probed.has(inner) && !withSteps.has(inner);
  const programs = [...groupBy(matches, ({ path }) => [...ancestorsOf(path)].at(-1) as t.Program)].map(
    ([program, own]) => {
      const probes = new ProgramProbes(program, own[0] as Match, isPart);
      for (const match of own) {
        const isNamed = traces.has(match.path.node);
        const inner = ranges.get(match.written.node) ?? [];
        probes.add(match, inner, isNamed || (isChanged(match, inner) && !isTooDeep(match.path)), isNamed);
      }
      return probes.finish();
    },
  );
  return {
    insertions: programs.flatMap(({ insertions }) => insertions),
    traced: new Map(programs.flatMap(({ traced }) => [...traced])),
  };
}
