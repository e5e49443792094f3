import type * as t from "@babel/types";
import type { Use } from "../syntax/find-uses.js";
import type { Site } from "../syntax/site.js";
import { isFunction, rootPath, walk, type Call, type Path } from "../syntax/tree.js";
import type { Job } from "./job.js";
import { become, callMethod, methodOf, siteLiteral } from "./nodes.js";
import type { Origin } from "./sites.js";
import { Tracer } from "./tracer.js";

export function canTrace({ name, path }: Use): boolean {
  if (name !== "dbg.steps" && name !== "dbg.check") return false;
  const { arguments: args } = path.node as Call;
  return args.length === 1 && args[0]?.type !== "SpreadElement";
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
function declare(name: string, from: Path, { types }: Job): void {
  const declaration = types.variableDeclaration("var", [types.variableDeclarator(types.identifier(name))]);
  for (let path = from; path.parent; path = path.parent) {
    const { node } = path.parent;
    if (node.type === "Program") {
      node.body.splice(node.body.indexOf(path.node as t.Statement), 0, declaration);
    } else if (isFunction(node) && path.key === "body") {
      if (node.body.type !== "BlockStatement") {
        Object.assign(node, {
          body: types.blockStatement([types.returnStatement(node.body)]),
          expression: false,
        });
      }
      (node.body as t.BlockStatement).body.unshift(declaration);
      return;
    }
  }
}

/**
 * `dbg.steps(a.b)` becomes `dbg.steps.$trace(site, (r) => r.step(1, r.step(0, a).b))`.
 * With `await` or `yield` it becomes `([r.value = …] = r = dbg.steps.$start(site), r.end())`, in the same function.
 */
export function traceCall(use: Use, origin: Origin, site: Site, job: Job): void {
  const { types } = job;
  const call = use.path.node as Call;
  const expression = call.arguments[0] as t.Expression;
  const name = job.file.scope.generateUid("steps");
  const recorder = (): t.Identifier => types.identifier(name);
  const isSuspending = suspends(expression);
  const isCheck = use.name === "dbg.check";

  const tracer = new Tracer({ types, recorder, isCheck, uses: job.findings.byNode, source: job.source });
  const traced = tracer.traceRoot(expression);
  site.steps = tracer.steps;
  if (origin.use !== use && canTrace(origin.use)) {
    const written = new Tracer({ types, recorder, isCheck, uses: origin.uses, source: origin.source });
    written.traceRoot((origin.use.path.node as Call).arguments[0] as t.Expression);
    if (written.steps.length === tracer.steps.length) site.steps = written.steps;
  }

  if (!isSuspending) {
    call.callee = methodOf(call.callee, "$trace", types);
    call.arguments = [siteLiteral(site, types), types.arrowFunctionExpression([recorder()], traced)];
    return;
  }
  declare(name, use.path, job);
  const start = callMethod(call.callee, "$start", [siteLiteral(site, types)], types);
  const target = types.assignmentPattern(
    types.memberExpression(recorder(), types.identifier("value")),
    traced,
  );
  const run = types.assignmentExpression(
    "=",
    types.arrayPattern([target]),
    types.assignmentExpression("=", recorder(), start),
  );
  become(call, types.sequenceExpression([run, callMethod(recorder(), "end", [], types)]));
}
