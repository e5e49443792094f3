import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { Plan } from "../record/plan.js";
import { planSteps } from "../record/steps/function.js";
import { expressionFrom, TreeEmitter } from "../record/tree-emitter.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import { isMarkupExpression } from "../tree/markup-expression.js";
import { isFunction, type Call, type Path } from "../tree/tree.js";
import { siteLiteral, type RewriteContext } from "./context.js";

export interface TraceCall {
  use: Use;
  form: t.Node;
  site: Site;
}

/** The function, or the program, that a `dbg.trace` can follow. */
export function ownerOf({ name, path: from }: Use): Path | undefined {
  const args = (from.node as Call).arguments;
  if (name !== "dbg.trace" || args.length > 1 || args[0]?.type === "SpreadElement") return undefined;
  for (let path = from; path.parent; path = path.parent) {
    const { node } = path.parent;
    if (isFunction(node)) return path.key === "body" ? path.parent : undefined;
    if (isMarkupExpression(node) || /^(?:ClassBody|WithStatement|TSModuleBlock)$/.test(node.type))
      return undefined;
    if (node.type === "LabeledStatement" && node.label.name === "$") return undefined;
    if (node.type === "Program") return path.parent;
  }
  return undefined;
}

/** Gives steps to each function in which the user has typed `dbg.trace()`, and has each such call start them. */
export function instrumentTraces(
  traces: Map<t.Node, { owner: Path; calls: TraceCall[] }>,
  context: RewriteContext,
): void {
  if (traces.size === 0) return;
  const plan = new Plan(context.findings.scopes, context.freshName());
  const planned = [...traces.values()].flatMap(({ owner, calls }) => {
    const nodes = calls.map(({ use }) => use.path.node);
    return planSteps(owner, nodes, traces, plan, context).map((start, index) => ({
      ...start,
      ...(calls[index] as TraceCall),
    }));
  });
  plan.emit(new TreeEmitter(context.changes));
  for (const { use, form, site, tracer, outline, values } of planned) {
    const follow = build.callMethod(
      form,
      "$follow",
      siteLiteral({ ...site, outline }),
      expressionFrom(values),
      build.identifier(tracer),
    );
    const start = build.assign(build.identifier(tracer), follow);
    const [condition] = (use.path.node as Call).arguments;
    context.changes.replaceInPlace(use.path, {
      ...build.voidZero(),
      argument: condition ? build.logical(condition as t.Expression, "&&", start) : start,
    });
  }
}
