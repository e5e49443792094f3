import type * as t from "@babel/types";
import { argumentsOf, describeCall, type Passed } from "../syntax/describe-call.js";
import type { Use } from "../syntax/find-uses.js";
import type { Site } from "../syntax/site.js";
import { isWritten, type Call } from "../syntax/tree.js";
import { tripsV8 } from "../syntax/v8-arguments.js";
import { capturesOf } from "./captures.js";
import { provideGlobals } from "./globals.js";
import type { Job } from "./job.js";
import { become, callMethod, methodOf, siteLiteral } from "./nodes.js";
import { originFinder, type Origin } from "./sites.js";
import { canTrace, traceCall } from "./trace-call.js";

interface Planned {
  use: Use;
  origin: Origin;
  site: Site;
  passed: Passed[];
}

/** Gives each call its site: `dbg(x)` becomes `dbg.$at("{…}", x)`, which the call finder passes over. */
export function instrument(job: Job): void {
  const originOf = originFinder(job);
  const views = job.findings.byNode;
  const isSetUp = (use: Use): boolean => use.name === "dbg.define" || use.name === "dbg.configure";
  // All is read from the tree before any of it changes.
  const plans = job.findings.uses
    .filter(
      (use) => (use.kind === "call" || use.kind === "callback") && !isSetUp(use) && isWritten(use.path.node),
    )
    .map((use): Planned => {
      const origin = originOf(use);
      const { file, line, column } = origin;
      const passed = argumentsOf(use, job.source, job.source.text ? views : undefined);
      const written = origin.use === use ? passed : argumentsOf(origin.use, origin.source, origin.uses);
      const labelled = written.length === passed.length ? written : passed;
      const described = job.source.text ? describeCall(origin.use, origin.source, labelled) : {};
      return { use, origin, site: { file, line, column, ...described }, passed };
    });
  const joined = new Set(plans.flatMap(({ passed }) => passed.map((argument) => argument.joined)));
  for (const plan of plans) {
    if (joined.has(plan.use)) continue;
    if (plan.use.kind === "callback") instrumentCallback(plan, job);
    else if (canTrace(plan.use)) traceCall(plan.use, plan.origin, plan.site, job);
    else instrumentCall(plan, job);
  }
  provideGlobals(job.findings.uses, job);
}

function instrumentCallback({ use, site }: Planned, { types }: Job): void {
  const { node } = use.path;
  const form = { ...node, leadingComments: null, trailingComments: null };
  become(node, callMethod(form, "$callback", [siteLiteral(site, types)], types));
}

function instrumentCall({ use, site, passed }: Planned, job: Job): void {
  const { types } = job;
  const call = use.path.node as Call;
  const captures = use.name === "format_dbg" ? capturesOf(use, call, job) : [];
  if (captures.length > 0) site.captures = captures;
  // Each is read in a function: a variable may not be initialised yet, and that must not throw.
  const readers = captures.map((name) => types.arrowFunctionExpression([], types.identifier(name)));
  // Joining a view puts its arguments beside others.
  const args = passed
    .map(({ node }) => node as t.Expression)
    .map((node, index, nodes) => (tripsV8(node, index, nodes) ? types.parenthesizedExpression(node) : node));
  call.callee = methodOf(call.callee, "$at", types);
  call.arguments = [siteLiteral(site, types), ...readers, ...args];
}
