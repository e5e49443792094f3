import type * as t from "@babel/types";
import { FORMS } from "../find/names.js";
import { isWrapper, type Path } from "../tree/tree.js";
import * as build from "../tree/build.js";
import { effectsOf, type EffectContext } from "./effects.js";

/** Whether nothing reads the value of the expression at `path`. */
export function isUnused({ node, parent, key }: Path): boolean {
  switch (parent?.node.type) {
    case undefined:
      return false;
    case "ExpressionStatement":
      return true;
    case "ForStatement":
      return key === "init" || key === "update";
    case "UnaryExpression":
      return parent.node.operator === "void";
    case "SequenceExpression":
      return parent.node.expressions.at(-1) !== node || isUnused(parent);
    case "LogicalExpression":
      return key === "right" && isUnused(parent);
    case "ConditionalExpression":
      return key !== "test" && isUnused(parent);
    default:
      return parent !== undefined && isWrapper(parent.node) && isUnused(parent);
  }
}

/**
 * What is left of an expression whose value is not needed: itself, a smaller one, or nothing.
 * Only our calls go, with the guards and wrappers that served nothing else.
 */
export function prune(node: t.Node, around: EffectContext): t.Node | undefined {
  const vanishes = (part: t.Node): boolean => !prune(part, around);
  const use = around.uses.get(node);
  if (use) {
    // The function that a span runs is the program's own work, not something passed to be printed.
    const isDropped = around.dropArgs && !around.pinned.has(node) && FORMS.get(use.name)?.value !== "call";
    return isDropped ? undefined : build.sequence(effectsOf(node, around));
  }
  if (isWrapper(node)) return vanishes(node.expression) ? undefined : node;
  switch (node.type) {
    case "UnaryExpression":
      return node.operator === "void" && vanishes(node.argument) ? undefined : node;
    case "SequenceExpression":
      return node.expressions.every(vanishes) ? undefined : node;
    case "LogicalExpression":
      return vanishes(node.right) ? build.sequence(effectsOf(node.left, around)) : node;
    case "ConditionalExpression":
      return vanishes(node.consequent) && vanishes(node.alternate)
        ? build.sequence(effectsOf(node.test, around))
        : node;
    default:
      return node;
  }
}
