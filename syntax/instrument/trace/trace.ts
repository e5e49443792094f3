import type * as t from "@babel/types";
import type { Use } from "../../find/find-uses.js";
import type { Outline, Site } from "../../sites/site.js";
import * as build from "../../tree/build.js";
import { isMarkupExpression } from "../../tree/markup-expression.js";
import { boundBy } from "../../tree/patterns.js";
import { isFunction, statementsOf, walk, type Call, type Path } from "../../tree/tree.js";
import { siteLiteral, type RewriteContext } from "../context.js";
import { Probes, type Visible } from "./probes.js";
import { Prober } from "./statements.js";
import { declaredIn, outerVariables } from "./variables.js";

export interface TraceCall {
  use: Use;
  form: t.Node;
  site: Site;
}

/** The function, or the program, that a `dbg.trace` can follow. It needs a body with statements. */
export function ownerOf({ name, path: from }: Use): Path | undefined {
  const args = (from.node as Call).arguments;
  if (name !== "dbg.trace" || args.length > 1 || args[0]?.type === "SpreadElement") return undefined;
  for (let path = from; path.parent; path = path.parent) {
    const { node } = path.parent;
    if (isFunction(node))
      return path.key === "body" && node.body.type === "BlockStatement" ? path.parent : undefined;
    if (isMarkupExpression(node) || /^(?:ClassBody|WithStatement|TSModuleBlock)$/.test(node.type))
      return undefined;
    if (node.type === "LabeledStatement" && node.label.name === "$") return undefined;
    if (node.type === "Program") return path.parent;
  }
  return undefined;
}

/** In a block, such as that of a `try`, a function's name cannot also be that of a `var`, a parameter or another function. */
function canMoveIntoBlock(
  body: Path,
  parameters: string[],
  { findings: { scopes } }: RewriteContext,
): boolean {
  return (statementsOf(body.node) ?? []).every((node) => {
    const name = node.type === "FunctionDeclaration" ? node.id?.name : undefined;
    return (
      !name ||
      (!parameters.includes(name) &&
        scopes.lookUp({ node, parent: body, key: "body" }, name)?.declarations.length === 1)
    );
  });
}

function varsIn(body: Path): string[] {
  const names: string[] = [];
  walk(body, ({ node }) => {
    if (node.type === "VariableDeclaration" && node.kind === "var" && typeof node.start === "number")
      names.push(...declaredIn(node));
    return !isFunction(node) && node.type !== "ClassBody" && node.type !== "TSModuleBlock";
  });
  return names;
}

/**
 * Makes a function report to a tracer, from the moment that one of `calls` has made one:
 *
 *     var t;
 *     try { void (t = dbg.trace.$follow(site, …)); … } catch (e) { t && t.threw(e); throw e; } finally { t && t.ends(); }
 *
 * Where the body cannot move into a `try`, as at the top level, a throw is seen only when the process ends.
 */
export function traceFunction(owner: Path, calls: TraceCall[], context: RewriteContext): void {
  const { changes } = context;
  const fn = isFunction(owner.node) ? owner.node : undefined;
  const body = fn ? { node: fn.body, parent: owner, key: "body" } : owner;
  const [tracer, held] = [context.freshName(), context.freshName()];
  const parameters = (fn?.params ?? [])
    .flatMap(boundBy)
    .map(({ name }) => name)
    .filter((name) => name !== "this");
  const isGuarded = fn !== undefined && canMoveIntoBlock(body, parameters, context);
  const outer = outerVariables(owner, context);

  const probes = new Probes(context, tracer, held, new Set(calls.map(({ use }) => use.path.node)));
  const prober = new Prober(context, probes);
  const visible: Visible = new Map();
  probes.declare([...new Set(parameters)], visible);
  const count = probes.names.length;
  probes.declare(
    [...new Set(varsIn(body))].filter((name) => !visible.has(name)),
    visible,
  );
  prober.block(body, visible, 0);

  for (const { use, form, site } of calls) {
    const known = probes.visibleAt.get(use.path.node) ?? new Map<string, number>();
    const outline: Outline = {
      names: [...probes.names, ...outer],
      parameters: count,
      known: [...known.values()],
      outer: probes.names.length,
      statements: probes.statements,
      isGuarded,
      isParent: isGuarded ? !prober.hasUnseenWait : !fn,
    };
    const readers = outer.map((name) =>
      build.arrow([], name === "this" ? { type: "ThisExpression" } : build.identifier(name)),
    );
    const values = build.array([...[...known.keys()].map(build.identifier), ...readers]);
    const start = build.assign(
      build.identifier(tracer),
      build.callMethod(form, "$follow", siteLiteral({ ...site, outline }), values, build.identifier(tracer)),
    );
    const [condition] = (use.path.node as Call).arguments;
    changes.replaceInPlace(use.path, {
      ...build.voidZero(),
      argument: condition ? build.logical(condition as t.Expression, "&&", start) : start,
    });
  }

  const declaration = build.declare("var", build.identifier(tracer));
  declaration.declarations.push(...build.declare("var", build.identifier(held)).declarations);
  const list = statementsOf(body.node) ?? [];
  if (!fn || !isGuarded) {
    changes.insert(body, list, 0, declaration);
    return changes.insert(body, list, list.length, probes.probe("ends"));
  }
  const old = fn.body as t.BlockStatement;
  const error = context.freshName();
  const handler = build.block(probes.probe("threw", build.identifier(error)), {
    type: "ThrowStatement",
    argument: build.identifier(error),
  });
  const next = build.block(declaration, build.attempt(old, [error, handler], probes.probe("ends")));
  [next.directives, old.directives] = [old.directives, []];
  changes.replaceChild(fn, "body", old, next);
  changes.touch(owner);
}
