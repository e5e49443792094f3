import type * as t from "@babel/types";
import { isReference } from "../../find/references.js";
import type { Statement } from "../../sites/site.js";
import { bodyOf, walk, type Path } from "../../tree/tree.js";
import type { FileContext } from "./context.js";
import type { Visible } from "./outline.js";
import { Tracer } from "./tracer.js";
import { StatementProber, type TraceContext } from "./statements.js";
import { isSvelte, touchesOf, varsIn } from "./variables.js";
import { parametersOf } from "../../find/functions.js";

/** The variables round a callback that it uses. To pass any other to a probe would keep that alive with the callback. */
function capturedBy(fn: Path, visible: Visible, { findings: { scopes }, file }: FileContext): Visible {
  const captured: Visible = new Map();
  const body = bodyOf(fn);
  const start = { node: body.node, parent: body, key: "body" };
  if (isSvelte(file)) return captured;
  walk(body, (path) => {
    const { name } = path.node as t.Identifier;
    if (path.node.type !== "Identifier" || !visible.has(name) || !isReference(path)) return;
    const binding = scopes.lookUp(fn, name);
    if (scopes.lookUp(path, name) === binding && scopes.lookUp(start, name) === binding)
      captured.set(name, visible.get(name) as number);
  });
  return captured;
}

/**
 * Probes a callback where it stands, so that it keeps its identity, `this`, `name` and `length`. Each of its calls asks
 * the tracer of the function that made it for one of its own. `typeof` lets it still run if it is sent away as text.
 *
 *     (line) => { var c = typeof t === "object" && t.calls(4, line, sum); try { … } … }
 */
export function traceCallback(
  context: TraceContext,
  fn: Path,
  name: string,
  enclosing: Tracer,
  outer: Visible,
  depth: number,
): void {
  const { file, outline } = context;
  const parameters = parametersOf(fn);
  if (!enclosing.plan.canGuard(fn)) return;
  const visible = capturedBy(fn, outer, file);
  const passed = [...parameters, ...visible.keys()];
  outline.declare(parameters, visible, fn.node);
  const id = outline.list(fn.node, depth);
  const head = outline.statements[id] as Statement;
  head.variables = passed.map((variable) => visible.get(variable) as number);
  const tracer = new Tracer(enclosing.plan, file);
  const prober = new StatementProber(context, tracer);
  const body = bodyOf(fn);
  const hasBraces = body.node.type === "BlockStatement";
  outline.declare(
    varsIn(body).filter((variable) => !visible.has(variable)),
    visible,
    body.node,
  );
  if (hasBraces) prober.block(body, visible, depth + 1);
  else {
    if (touchesOf([body], file).reaches) head.reaches = true;
    prober.result(fn, "body", id, passed, visible, depth);
  }
  head.callback = {
    name,
    parameters: parameters.length,
    column: outline.positionOf(fn.node).column,
    hasBraces,
    isParent: !tracer.hasUnseenWait,
  };
  tracer.finish(
    fn,
    `typeof ${enclosing.name}==="object"&&${enclosing.name}.calls(${[id, ...passed].join()})`,
  );
}
