import type * as t from "@babel/types";
import { isInType, isReference } from "../../find/references.js";
import type { Scopes } from "../../find/scopes.js";
import {
  ancestorsOf,
  bodyOf,
  isFunction,
  rangeOf,
  statementsOf,
  walk,
  withWrappers,
  type Path,
} from "../../tree/tree.js";
import { boundBy } from "../../tree/patterns.js";

const MOST_CAPTURES = 3;

/**
 * The variables of the function round a closure that the closure reads: its constants and variables, and the fields that it was given
 * in a pattern, as a component is its props. Only those that have their values before the closure is made can be read at its start.
 */
export function capturesOf(fn: Path<t.Function>, scopes: Scopes): string[] {
  const outer = [...ancestorsOf(fn.parent)].find(isFunction);
  if (!outer || !fn.node.type.endsWith("Expression")) return [];
  const declarations = (statementsOf(outer.body) ?? []).flatMap((node) =>
    node.type === "VariableDeclaration" && rangeOf(node).end <= rangeOf(fn.node).start
      ? node.declarations.filter(({ init }) => !init || !isFunction(init)).map(({ id }) => id)
      : [],
  );
  const patterns = outer.params.filter(
    (node) => node.type === "ObjectPattern" && rangeOf(node).end <= rangeOf(fn.node).start,
  );
  const ready = new Set<t.Node>([...declarations, ...patterns].flatMap(boundBy));
  const names = new Set<string>();
  if (ready.size === 0) return [];
  const start = { node: fn.node.body, parent: bodyOf(fn), key: "body" };
  walk(bodyOf(fn), (path) => {
    const { node } = path;
    if (
      node.type !== "Identifier" ||
      !isReference(path) ||
      isInType(path) ||
      withWrappers(path).key === "callee"
    )
      return;
    const isReady = (at: Path): boolean => ready.has(scopes.lookUp(at, node.name)?.declarations[0] as t.Node);
    if (!node.name.startsWith("_") && isReady(path) && isReady(start)) names.add(node.name);
  });
  return [...names].reverse().slice(0, MOST_CAPTURES);
}
