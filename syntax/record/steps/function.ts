import type * as t from "@babel/types";
import { parametersOf, propertiesRead } from "../../find/functions.js";
import type { Outline } from "../../sites/site.js";
import { bodyOf, unwrap, type Path } from "../../tree/tree.js";
import { COVERAGE_HINT } from "../insertions.js";
import type { Plan } from "../plan.js";
import { traceCallback } from "./callbacks.js";
import type { FileContext } from "./context.js";
import { OutlineBuilder, type Visible } from "./outline.js";
import { StatementProber, type TraceContext } from "./statements.js";
import { Tracer } from "./tracer.js";
import { outerReads, outerVariables, touchesOf, varsIn } from "./variables.js";

// The level of steps: a function says which statements it runs, and what their operands and variables come to.

/** What the code that starts a trace needs: `tracer = dbg.trace.$follow(site, values, tracer)`. The site holds the outline. */
export interface TraceStart {
  tracer: string;
  outline: Outline;
  values: string;
}

/** Whether `this` can be read from the first statement on. Before `super()` it throws, and an arrow may run then. */
function hasThisAtOnce({ node }: Path): boolean {
  return node.type !== "ArrowFunctionExpression" && !("kind" in node && node.kind === "constructor");
}

function probeStatements(owner: Path, visible: Visible, tracer: Tracer, context: TraceContext): void {
  const { outline, file, starts } = context;
  const body = bodyOf(owner);
  const prober = new StatementProber(context, tracer);
  outline.declare(
    varsIn(body).filter((name) => !visible.has(name)),
    visible,
    body.node,
  );
  if (body.node.type === "BlockStatement" || !owner.parent) return prober.block(body, visible, 0);
  // The row of `(a) => (dbg.trace(), a * 2)` shows `a * 2`.
  const inner = unwrap(body.node);
  const rest =
    inner.type === "SequenceExpression" ? inner.expressions.filter((node) => !starts.has(node)) : [];
  const id = outline.list(rest.length === 1 ? (rest[0] as t.Node) : inner, 0);
  prober.result(owner, "body", id, outline.watch(id, touchesOf([body], file), [], visible), visible, 0);
}

/**
 * Plans the steps of a function or a program, from the moment that one of `starts` has made a tracer. Its callbacks get steps
 * too, unless they are among the functions that have a trace of their own, which are `traced`. Gives a start for each of `starts`.
 */
export function planSteps(
  owner: Path,
  starts: t.Node[],
  traced: { has(node: t.Node): boolean },
  plan: Plan,
  file: FileContext,
): TraceStart[] {
  const isGuarded = plan.canGuard(owner);
  const [watched, outerUses] = [outerVariables(owner, file), outerReads(owner, file)];
  const outer = [...new Set([...watched, ...outerUses.values()])];
  const passesThis = outer[0] === "this" && hasThisAtOnce(owner);
  const reads = propertiesRead(owner, (node) => file.injection?.siteAt(node));
  const builder = new OutlineBuilder(file, owner);
  const outerNames = outer.map(builder.renamerFor(owner.node));
  const tracer = new Tracer(plan, file);
  const visible: Visible = new Map();
  builder.declare(parametersOf(owner), visible, owner.node);
  const parameters = visible.size;
  const context: TraceContext = {
    file,
    outline: builder,
    outerPlaceOf: (node) => outer.indexOf(outerUses.get(node) ?? ""),
    starts: new Map(starts.map((node) => [node, new Map(visible)])),
    traceCallback: (fn, ...rest) => void (traced.has(fn.node) || traceCallback(context, fn, ...rest)),
  };
  probeStatements(owner, visible, tracer, context);
  tracer.finish(owner);
  const readers = outer.map((name) => (name === "this" && passesThis ? name : `${COVERAGE_HINT}()=>${name}`));
  return starts.map((node) => {
    const known = context.starts.get(node) as Visible;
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
      isParent: isGuarded ? !tracer.hasUnseenWait : !owner.parent,
      ...(passesThis && { passesThis }),
    };
    return { tracer: tracer.name, outline, values: `[${[...known.keys(), ...readers].join()}]` };
  });
}
