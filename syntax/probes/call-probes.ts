import type * as t from "@babel/types";
import { changedLinesIn, isTestFile, type LineRange } from "../../protocol/changes.js";
import { PROBE_GLOBAL } from "../find/names.js";
import type { FunctionSite } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { stringText } from "../tree/string-text.js";
import { ancestorsOf, programOf, rangeOf, type Path } from "../tree/tree.js";
import { shiftsAssertion } from "../record/assertions.js";
import { branchProbes } from "../record/calls/branches.js";
import { CALL, CallBody } from "../record/calls/body.js";
import type { Source } from "../read/source.js";
import { capturesOf } from "../record/calls/captures.js";
import { planMockCalls } from "../record/calls/mock-calls.js";
import { isSvelte } from "../record/steps/variables.js";
import { isOffLimits, mayBeMoved } from "./call-targets.js";
import type { Match } from "./compiled.js";
import { functionSite, innerRanges, lastLineOf, variablesOf } from "./function-site.js";
import { COVERAGE_HINT } from "../record/insertions.js";
import type { Plan } from "../record/plan.js";
import type { Plans } from "./plans.js";
import { hashOf } from "../../protocol/hash.js";
import { isTooDeep } from "./named-probes.js";
import type { ProbeRun } from "./probe-run.js";
import { probeWriter, RUNTIME } from "./probe-text.js";
import { waitSites } from "../record/calls/waits.js";

/*
 * The probes of a call tree. A program starts with a list of its functions, and each function with
 *
 *     typeof list == "object" && (--list[3].left < 0 ? list[3].counter : list[3].enter([a, b]))
 *
 * So a function that is sent to a page as text does nothing, and one that is past its bound is only counted.
 */

/** Classic scripts share their variables, so each needs a name of its own for its list. */
const listNameFor = ({ file, line }: Match): string => `${PROBE_GLOBAL}_${hashOf(`${file}:${line}`)}`;

/** In the list, a site with no file has the file and the probe of the one before it. */
function withoutRepeats(site: FunctionSite, index: number, all: FunctionSite[]): FunctionSite {
  const last = all[index - 1];
  const isSame = last?.file === site.file && last?.probe?.place === site.probe?.place;
  return isSame ? { ...site, file: undefined, probe: undefined } : site;
}

/** Writes the probes of one program. */
class ProgramProbes {
  /** The functions that the user has changed, which get steps too. */
  readonly changed: Match[] = [];
  readonly #sites: FunctionSite[] = [];
  readonly #indexes = new Map<t.Node, number>();
  readonly #list: string;

  /** `isPart` says whether a function inside another has no probes, so that its branches count as the outer one's. */
  constructor(
    private readonly plan: Plan,
    private readonly source: Source,
    first: Match,
    private readonly run: ProbeRun,
    private readonly isPart: (inner: t.Function) => boolean,
  ) {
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
    const body = new CallBody(path, { waits: [...waits.keys()], hasAssertions, source: this.source });
    const canFollow = (isTestBody || !body.hasUnseenWait) && this.plan.canGuard(path);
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
    const hasCaptures = hasReports && !isTestBody && !isTestFile(site.file ?? "") && !isSvelte(match.file);
    const captures = hasCaptures ? capturesOf(path, this.plan.scopes) : [];
    if (captures.length > 0) site.captured = captures.length;
    site.parameters.push(...captures);
    const values = isTestBody ? [] : [...variablesOf(match), ...captures];
    const start = `typeof ${this.#list}=="object"&&${condition}(--${probe}.left<0?${probe}.counter:${probe}.enter([${values}]))`;
    if (!canFollow) {
      site.isOpaque = true;
      return void this.plan.wrapper(path).first.push(`${COVERAGE_HINT}${start}?.ends()`);
    }
    body.addTo(this.plan, start);
    const branches = branchProbes(match, this.plan, this.isPart, hasReports && !isTestBody);
    const calls = hasReports && !hasAssertions ? planMockCalls(body.calls, CALL, this.plan, match) : [];
    if (calls.length > 0) site.calls = calls;
    if (branches.length > 0) site.branches = branches;
    if (!isTestBody && this.#isChanged(match, inner)) this.changed.push(match);
  }

  finish(program: Path): void {
    if (this.#sites.length === 0) return;
    const json = stringText(JSON.stringify(this.#sites.map(withoutRepeats)), false);
    this.plan.wrapper(program).variables.push(`${this.#list}=${RUNTIME}.dbg.$functions(${json})`);
  }
}

/** Plans the calls of some functions, and gives those that the user has changed. With `isCompiled`, no compiler comes after us. */
export function planCalls(all: Match[], plans: Plans, run: ProbeRun, isCompiled: boolean): Match[] {
  const { code } = plans;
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
  return [...groupBy(matches, ({ path }) => programOf(path).node).values()].flatMap((inProgram) => {
    const first = inProgram[0] as Match;
    const probes = new ProgramProbes(plans.at(first.path), code.source, first, run, isPart);
    for (const match of inProgram) probes.add(match, ranges.get(match.written.node) ?? []);
    probes.finish(programOf(first.path));
    return probes.changed;
  });
}
