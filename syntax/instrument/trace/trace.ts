import type * as t from "@babel/types";
import type { Use } from "../../find/find-uses.js";
import { canMoveIntoBlock, parametersOf, propertiesRead } from "../../find/functions.js";
import type { Outline, Site } from "../../sites/site.js";
import * as build from "../../tree/build.js";
import { isMarkupExpression } from "../../tree/markup-expression.js";
import { bodyOf, isFunction, unwrap, type Call, type Path } from "../../tree/tree.js";
import { siteLiteral, type RewriteContext } from "../context.js";
import { traceCallback } from "./callbacks.js";
import { OutlineBuilder, type Visible } from "./outline.js";
import { Probes } from "./probes.js";
import { StatementProber, type TraceContext } from "./statements.js";
import { outerReads, outerVariables, touchesOf, varsIn } from "./variables.js";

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

/** Whether `this` can be read from the first statement on. Before `super()` it throws, and an arrow may run then. */
function hasThisAtOnce({ node }: Path): boolean {
  return node.type !== "ArrowFunctionExpression" && !("kind" in node && node.kind === "constructor");
}

function probeStatements(owner: Path, visible: Visible, probes: Probes, context: TraceContext): void {
  const { outline, rewrite, calls } = context;
  const body = bodyOf(owner);
  const prober = new StatementProber(context, probes);
  outline.declare(
    varsIn(body).filter((name) => !visible.has(name)),
    visible,
    body.node,
  );
  if (body.node.type === "BlockStatement" || !owner.parent) return prober.block(body, visible, 0);
  // The row of `(a) => (dbg.trace(), a * 2)` shows `a * 2`.
  const inner = unwrap(body.node);
  const rest =
    inner.type === "SequenceExpression" ? inner.expressions.filter((node) => !calls.has(node)) : [];
  const id = outline.list(rest.length === 1 ? (rest[0] as t.Node) : inner, 0);
  prober.result(owner, "body", id, outline.watch(id, touchesOf([body], rewrite), [], visible), visible, 0);
}

/**
 * Makes a function report to a tracer, from the moment that one of `calls` has made one: `t = dbg.trace.$follow(site, …)`.
 * Its callbacks report too, unless they are among the functions that have a trace of their own, which are `traced`.
 */
export function traceFunction(
  owner: Path,
  calls: TraceCall[],
  traced: { has(node: t.Node): boolean },
  rewrite: RewriteContext,
): void {
  const isGuarded = owner.parent !== undefined && canMoveIntoBlock(owner, rewrite.findings.scopes);
  const [watched, outerUses] = [outerVariables(owner, rewrite), outerReads(owner, rewrite)];
  const outer = [...new Set([...watched, ...outerUses.values()])];
  const passesThis = outer[0] === "this" && hasThisAtOnce(owner);
  const reads = propertiesRead(owner, (node) => rewrite.injection?.siteAt(node));
  const builder = new OutlineBuilder(rewrite, owner);
  const outerNames = outer.map(builder.renamerFor(owner.node));
  const probes = new Probes(rewrite);
  const visible: Visible = new Map();
  builder.declare(parametersOf(owner), visible, owner.node);
  const parameters = visible.size;
  const context: TraceContext = {
    rewrite,
    outline: builder,
    outerPlaceOf: (node) => outer.indexOf(outerUses.get(node) ?? ""),
    calls: new Map(calls.map(({ use }) => [use.path.node, new Map(visible)])),
    traceCallback: (fn, ...rest) => void (traced.has(fn.node) || traceCallback(context, fn, ...rest)),
  };
  probeStatements(owner, visible, probes, context);
  for (const { use, form, site } of calls) {
    const known = context.calls.get(use.path.node) as Visible;
    const outline: Outline = {
      names: [...builder.names, ...outerNames],
      parameters,
      known: [...known.values()],
      outer: builder.names.length,
      ...(outer.length > watched.length && { readOnly: outer.length - watched.length }),
      statements: builder.statements,
      steps: builder.steps,
      reads,
      isGuarded,
      isParent: isGuarded ? !probes.hasUnseenWait : !owner.parent,
      ...(passesThis && { passesThis }),
    };
    const readers = outer.map((name) => {
      const value: t.Node = name === "this" ? { type: "ThisExpression" } : build.identifier(name);
      return name === "this" && passesThis ? value : build.arrow([], value);
    });
    const tracer = (): t.Node => build.identifier(probes.tracer);
    const values = build.array([...[...known.keys()].map(build.identifier), ...readers]);
    const start = build.assign(
      tracer(),
      build.callMethod(form, "$follow", siteLiteral({ ...site, outline }, rewrite), values, tracer()),
    );
    const [condition] = (use.path.node as Call).arguments;
    rewrite.changes.replaceInPlace(use.path, {
      ...build.voidZero(),
      argument: condition ? build.logical(condition as t.Expression, "&&", start) : start,
    });
  }
  probes.finish(owner, isGuarded);
}
