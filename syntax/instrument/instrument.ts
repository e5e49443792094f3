import type * as t from "@babel/types";
import type { Use } from "../find/find-uses.js";
import { isInMarkup } from "../find/markup-uses.js";
import { argumentsOf, describeCall, type Passed } from "../sites/describe-call.js";
import { originFinder, type Origin } from "../sites/origins.js";
import type { Site } from "../sites/site.js";
import * as build from "../tree/build.js";
import { isWritten, type Call, type Path } from "../tree/tree.js";
import { breaksV8 } from "../tree/v8-arguments.js";
import { capturesOf } from "./captures.js";
import { instrumentHook, siteFor } from "./react-refresh.js";
import { siteLiteral, type RewriteContext } from "./context.js";
import { instrumentMacro } from "./macros.js";
import { runtimeAccessFor } from "./runtime-access.js";
import { canSplitIntoSteps, instrumentSteps } from "./steps-call.js";
import { ownerOf, instrumentTraces, type TraceCall } from "./trace-call.js";

interface Planned {
  use: Use;
  origin: Origin;
  site: Site;
  passed: Passed[];
}

const isSetUp = ({ name }: Use): boolean => name === "dbg.define" || name === "dbg.configure";

function plansFor(context: RewriteContext): Planned[] {
  const originOf = originFinder(context);
  const { findings, source } = context;
  return findings.uses
    .filter(
      (use) => (use.kind === "call" || use.kind === "callback") && !isSetUp(use) && isWritten(use.path.node),
    )
    .map((use) => {
      const injected = context.injection?.siteAt(use.path.node);
      // No source map knows of an injected call.
      const origin = injected
        ? { file: "", line: 0, column: 0, use, uses: findings.byNode, source }
        : originOf(use);
      const { file, line, column } = origin;
      const passed = argumentsOf(use, source, source.text ? findings.byNode : undefined);
      const written = origin.use === use ? passed : argumentsOf(origin.use, origin.source, origin.uses);
      const labelled = written.length === passed.length ? written : passed;
      const described = source.text ? describeCall(origin.use, origin.source, labelled) : {};
      return { use, origin, site: { file, line, column, ...described, ...injected }, passed };
    });
}

/**
 * Gives each call its site: `dbg(x)` becomes `dbg.$at("{…}", x)`, which the call finder passes over.
 * Gives the uses that still read a variable, which the file must declare or be given.
 */
export function instrument(context: RewriteContext): Use[] {
  // All is read from the tree before any of it changes.
  const plans = plansFor(context);
  const joined = new Set(plans.flatMap(({ passed }) => passed.map((argument) => argument.joined)));
  const redirected = new Set<Use>();
  const traces = new Map<t.Node, { owner: Path; calls: TraceCall[] }>();
  for (const plan of plans) {
    const { use, origin, site } = plan;
    if (joined.has(use)) {
      redirected.add(use);
      continue;
    }
    const { node } = use.path;
    const other = runtimeAccessFor(use, context);
    if (other) redirected.add(use);
    const form =
      other ??
      (use.kind === "call"
        ? (node as Call).callee
        : { ...node, leadingComments: null, trailingComments: null });
    const owner = use.kind === "call" ? ownerOf(use) : undefined;
    if (use.kind === "callback") instrumentCallback(plan, form, context);
    else if (owner)
      traces.set(owner.node, {
        owner,
        calls: [...(traces.get(owner.node)?.calls ?? []), { use, form, site }],
      });
    else if (instrumentMacro(use, form, site, context) || instrumentHook(use, form, site, context)) continue;
    else if (canSplitIntoSteps(use)) instrumentSteps(use, form, origin, site, context);
    else instrumentCall(plan, form, context);
  }
  // Last, since it moves statements that the others are found by.
  instrumentTraces(traces, context);
  return context.findings.uses.filter((use) => !redirected.has(use));
}

function instrumentCallback({ use, site }: Planned, form: t.Node, context: RewriteContext): void {
  // Vue runs a handler that is a call as a statement, and would drop the function that it gives.
  const next = isInMarkup(use.path)
    ? build.arrow(["x"], build.callMethod(form, "$at", siteLiteral(site), build.identifier("x")))
    : build.callMethod(form, "$callback", siteLiteral(site));
  context.changes.replaceInPlace(use.path, next);
}

function instrumentCall({ use, site, passed }: Planned, form: t.Node, context: RewriteContext): void {
  const call = use.path.node as Call;
  const captures = use.name === "format_dbg" ? capturesOf(use, call, context) : [];
  if (captures.length > 0) site.captures = captures;
  // Each is read in a function: a variable may not be initialised yet, and that must not throw.
  const readers = captures.map((name) => build.arrow([], build.identifier(name)));
  // Joining a view puts its arguments beside others.
  const args = passed
    .map(({ node }) => node)
    .map((node, index, nodes) => (breaksV8(node, index, nodes) ? build.parenthesized(node) : node));
  const { type, optional, typeParameters, typeArguments } = call;
  const next = {
    ...build.call(build.link(form, "$at"), siteFor(use, site, context), ...readers, ...args),
    type,
    optional,
    typeParameters,
    typeArguments,
  };
  context.changes.replaceInPlace(use.path, next as Call);
}
