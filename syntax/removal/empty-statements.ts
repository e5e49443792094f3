import type * as t from "@babel/types";
import { withDirectiveComments } from "../read/directive-comments.js";
import { commentsAround, type Source } from "../read/source.js";
import { childrenOf, rangeOf, type Path } from "../tree/tree.js";
import { effectsOf, type EffectContext } from "./effects.js";
import { prune } from "./unused.js";

// Which statements have nothing left once our calls are gone.

export interface EmptinessContext {
  /** Whether a statement goes, as the rewriter judges it. */
  vanishes(path: Path): boolean;
  around: EffectContext;
  /** If this is given, a statement that still holds a comment stays. */
  source: Source | undefined;
}

export function isReactive({ node, parent }: Path): boolean {
  return node.type === "LabeledStatement" && node.label.name === "$" && parent?.node.type === "Program";
}

/** The statements of a branch or a body, if every one of them goes. */
function emptied(
  parent: Path,
  key: string,
  node: t.Node,
  { vanishes }: EmptinessContext,
): t.Node[] | undefined {
  const branch = { node, parent, key };
  const statements = node.type === "BlockStatement" ? childrenOf(branch) : [branch];
  return statements.length > 0 && statements.every(vanishes)
    ? statements.map((path) => path.node)
    : undefined;
}

function hasNoOtherComment(
  start: number,
  end: number,
  statements: t.Node[],
  { source }: EmptinessContext,
): boolean {
  if (!source) return true;
  const going = statements.map((node) => withDirectiveComments(rangeOf(node), source));
  return commentsAround(source, { start, end }, going).length === 0;
}

export function statementVanishes(path: Path, context: EmptinessContext, isSvelte: boolean): boolean {
  const { node } = path;
  const { around } = context;
  if (node.type === "DebuggerStatement") return around.uses.has(node);
  if (node.type === "ExpressionStatement") return !prune(node.expression, around);
  if (node.type === "LabeledStatement")
    return isSvelte && isReactive(path) && emptied(path, "body", node.body, context) !== undefined;
  if (node.type !== "IfStatement" || effectsOf(node.test, around).length > 0) return false;
  const first = emptied(path, "consequent", node.consequent, context);
  const second = first && node.alternate ? emptied(path, "alternate", node.alternate, context) : [];
  const { start, end } = rangeOf(node);
  return (
    first !== undefined &&
    second !== undefined &&
    hasNoOtherComment(start, end, [...first, ...second], context)
  );
}

/** Whether an `else` goes with its branch. In `if (a) if (b) x; else {} else y`, the next `else` would take its place. */
export function elseVanishes({ node, parent, key }: Path, context: EmptinessContext): boolean {
  if (key !== "alternate" || parent?.node.type !== "IfStatement") return false;
  for (let path = parent; path.parent && path.parent.node.type !== "BlockStatement"; path = path.parent) {
    if (path.key === "consequent" && (path.parent.node as t.IfStatement).alternate) return false;
  }
  const statements = emptied(parent, key, node, context);
  return (
    statements !== undefined &&
    hasNoOtherComment(rangeOf(parent.node.consequent).end, rangeOf(node).end, statements, context)
  );
}
