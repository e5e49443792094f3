import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { isInMarkup } from "../find/markup-uses.js";
import type { Origin } from "../sites/origins.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import { Changes } from "../tree/changes.js";
import { isFunction, rootPath, walk, type Call, type Path } from "../tree/tree.js";
import { siteLiteral, type RewriteContext } from "./context.js";
import { StepSplitter } from "./step-splitter.js";

export function canSplitIntoSteps({ name, path }: Use): boolean {
  if (name !== "dbg.steps" && name !== "dbg.check") return false;
  const args = (path.node as Call).arguments;
  // Markup has nowhere to declare a variable.
  return (
    args.length > 0 &&
    !args.some((node) => node.type === "SpreadElement" || (isInMarkup(path) && suspends(node)))
  );
}

/** All the arguments in their order, as one expression: a check's value is its first, and that of steps its last. */
function splitArguments(splitter: StepSplitter, { name, path }: Use): t.Node {
  const args = (path.node as Call).arguments;
  const subject = name === "dbg.check" ? 0 : args.length - 1;
  const traced = args.map((node, index) =>
    index === subject ? splitter.splitRoot(node) : splitter.recordAside(node),
  );
  return subject < args.length - 1
    ? build.member(build.array(traced), 0)
    : (build.sequence(traced) as t.Node);
}

/** Whether the expression could not be moved into an arrow function as it is. */
function suspends(expression: t.Node): boolean {
  let found = false;
  walk(rootPath(expression), ({ node, parent, key }) => {
    if (parent && isFunction(parent.node) && key === "body") return false;
    found ||= node.type === "AwaitExpression" || node.type === "YieldExpression";
    return !found;
  });
  return found;
}

/** Declares a variable in the function around `from`, so that each call of that function has its own. */
function declare(name: string, from: Path, { changes }: RewriteContext): void {
  const declaration = build.declare("var", build.identifier(name));
  for (let path = from; path.parent; path = path.parent) {
    const { node } = path.parent;
    if (node.type === "Program")
      return changes.insert(
        path.parent,
        node.body,
        Math.max(0, node.body.indexOf(path.node as t.Statement)),
        declaration,
      );
    if (!isFunction(node) || path.key !== "body") continue;
    if (node.body.type !== "BlockStatement") {
      changes.replaceChild(
        node,
        "body",
        node.body,
        build.block({ type: "ReturnStatement", argument: node.body }),
      );
      Object.assign(node, { expression: false });
    }
    return changes.insert(path, (node.body as t.BlockStatement).body, 0, declaration);
  }
}

/**
 * `dbg.steps(a.b)` becomes `dbg.steps.$trace(site, (r) => r.step(1, r.step(0, a).b))`.
 * With `await` or `yield` it becomes `([r.value = …] = r = dbg.steps.$start(site), r.end())`, in the same function.
 */
export function instrumentSteps(
  use: Use,
  form: t.Node,
  origin: Origin,
  site: Site,
  context: RewriteContext,
): void {
  const { changes } = context;
  const name = context.freshName();
  const recorder = (): t.Identifier => build.identifier(name);
  const isSuspending = (use.path.node as Call).arguments.some(suspends);
  const isCheck = use.name === "dbg.check";

  const splitter = new StepSplitter({
    changes,
    recorder,
    isCheck,
    uses: context.findings.byNode,
    source: context.source,
  });
  const recorded = splitArguments(splitter, use);
  site.steps = splitter.steps;
  if (origin.use !== use && canSplitIntoSteps(origin.use)) {
    const written = new StepSplitter({
      changes: new Changes(),
      recorder,
      isCheck,
      uses: origin.uses,
      source: origin.source,
    });
    splitArguments(written, origin.use);
    if (written.steps.length === splitter.steps.length) site.steps = written.steps;
  }

  if (!isSuspending) {
    const { type, optional } = use.path.node as Call;
    const next = build.callMethod(form, "$trace", siteLiteral(site), build.arrow([name], recorded));
    return changes.replaceInPlace(use.path, { ...next, type, optional } as Call);
  }
  declare(name, use.path, context);
  const start = build.callMethod(form, "$start", siteLiteral(site));
  const target = { type: "AssignmentPattern", left: build.member(recorder(), "value"), right: recorded };
  const run = build.assign(
    { type: "ArrayPattern", elements: [target as t.AssignmentPattern] },
    build.assign(recorder(), start),
  );
  changes.replaceInPlace(use.path, build.sequence([run, build.callMethod(recorder(), "end")]));
}
