import type * as t from "@babel/types";
import type { SourceMapPayload } from "node:module";
import { findUses } from "../find/find-uses.js";
import { mentionsDbg, nameMaker } from "../find/names.js";
import type { Position } from "../read/lines.js";
import type { FileContext } from "../record/steps/context.js";
import { planSteps, type TraceStart } from "../record/steps/function.js";
import type { Site } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { stringText } from "../tree/string-text.js";
import { ancestorsOf, isFunction, programOf, rangeOf, type Path } from "../tree/tree.js";
import type { Match } from "./compiled.js";
import type { Plans } from "./plans.js";
import { RUNTIME } from "./probe-text.js";
import { contains, type CodeIndex } from "./targets.js";

/** The functions, or the programs, that have a trace already: the user has typed `dbg.trace()` there, and the project's own plugin may have been at it. */
export function tracedByHand(code: CodeIndex): Set<t.Node> {
  const owners = [...code.source.text.matchAll(/\bdbg\.trace[(.]|\.\$follow\(/g)]
    .filter(({ index }) => !code.source.comments.some((comment) => contains(comment, index)))
    .flatMap(({ index }): t.Node | t.Node[] => code.functionAround(index)?.node ?? code.programs);
  return new Set(owners);
}

const ownerOf = (path: Path): Path => (isFunction(path.node) || !path.parent ? path : ownerOf(path.parent));

export interface TraceRequest {
  file: string;
  inputMap: SourceMapPayload | undefined;
  /** For a text that was compiled with no map, the source's position of each statement whose offset is known. */
  positions: Map<number, Position> | undefined;
  /** Whether the result is a syntax tree, as for Babel. A trace that the user has typed would then take our probes for the user's code. */
  isForTree?: boolean;
}

/** The traces that places ask of one text. */
export class Traces {
  constructor(
    private readonly plans: Plans,
    private readonly request: TraceRequest,
  ) {}

  #contextFor(program: Path, freshName: () => string): FileContext {
    const { source, lines } = this.plans.code;
    const { file, inputMap, positions } = this.request;
    const node = program.node as t.Program;
    const { text } = source;
    return {
      file,
      source,
      inputMap,
      freshName,
      findings: {
        program: node,
        scopes: this.plans.at(program).scopes,
        byNode: mentionsDbg(text) ? findUses(node, { text, globals: false }).byNode : new Map(),
      },
      positionOf: (part) =>
        positions
          ? (positions.get(rangeOf(part).start) ?? { line: 0, column: 0 })
          : lines.positionOf(rangeOf(part).start),
    };
  }

  /** Plans a trace that starts at each of some functions or statements. Gives the function that writes the code for each start. */
  plan(matches: Match[]): (target: Path, site: Site) => string | undefined {
    const { code } = this.plans;
    const targets = matches.map(({ path }) => path);
    const byHand = targets.length > 0 ? tracedByHand(code) : new Set<t.Node>();
    const isFree = (path: Path): boolean =>
      !(this.request.isForTree ? [...ancestorsOf(path)] : [ownerOf(path).node]).some((node) =>
        byHand.has(node),
      );
    const byOwner = groupBy(targets.filter(isFree), (path) => ownerOf(path).node);
    const traced = new Set([...byHand, ...byOwner.keys()]);
    const [starts, contexts] = [new Map<t.Node, TraceStart>(), new Map<t.Node, FileContext>()];
    const freshName = nameMaker(code.source.text);
    for (const paths of byOwner.values()) {
      const owner = ownerOf(paths[0] as Path);
      const program = programOf(owner);
      if (!contexts.has(program.node)) contexts.set(program.node, this.#contextFor(program, freshName));
      const nodes = paths.map(({ node }) => node);
      const planned = planSteps(owner, nodes, traced, this.plans.at(owner), {
        ...(contexts.get(program.node) as FileContext),
        isMapped: matches.some(({ path, lineOf }) => lineOf && path === paths[0]),
      });
      for (const [index, start] of planned.entries()) starts.set(nodes[index] as t.Node, start);
    }
    return ({ node }, site) => {
      const { tracer, outline, values } = starts.get(node) ?? {};
      const json = stringText(JSON.stringify({ ...site, outline }), false);
      return tracer && `${tracer}=${RUNTIME}.dbg.trace.$follow(${json},${values},${tracer})`;
    };
  }
}
