import type * as t from "@babel/types";
import { isCall, isMember, isOpenChain, isOptionalLink, type Path } from "../tree/tree.js";
import { bindsTooLoosely } from "./precedence.js";

export interface Printing {
  text: string;
  /** Nodes that have been given parentheses, which shield all that is inside them. */
  wrapped: Set<t.Node>;
}

/** Whether the node at `path` needs parentheses, whatever its text. `after` is the text that follows it. */
export function needsParentheses(path: Path, after: string, printing: Printing): boolean {
  const { node, parent, key } = path;
  if (!parent || parent.node.type === "ParenthesizedExpression") return false;
  const isLinked =
    key === "tag" || ((isMember(parent.node) || isCall(parent.node)) && /^(?:object|callee)$/.test(key));
  const isPlainLink = isLinked && !parent.node.type.startsWith("Optional") && !isOptionalLink(parent.node);
  return (
    bindsTooLoosely(path, printing.text) ||
    (isPlainLink && isOpenChain(node)) ||
    (isPlainLink && after.startsWith(".") && /^\d[\d_]*$/.test(String(node.extra?.raw))) ||
    typeRunsOn(node, after) ||
    (exposesIn(node) && isInForHead(path, printing)) ||
    breaksHead(path, printing)
  );
}

/** Whether the first token of `text` would be misread, given what the node at `path` is at the start of. */
export function startsAmbiguously(path: Path, text: string, printing: Printing): boolean {
  const { parent, key } = leftEdge(path, printing);
  const opensDeclaration = /^(?:(?:async\s+)?function|class)(?![\w$])|^@/.test(text);
  const isLet = /^let(?![\w$])/.test(text);
  switch (parent?.node.type) {
    case "ExpressionStatement":
      return opensDeclaration || isLet || text.startsWith("{");
    case "ExportDefaultDeclaration":
      return opensDeclaration;
    case "ArrowFunctionExpression":
      return key === "body" && text.startsWith("{");
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
      return isLet && (key === "init" || key === "left");
    default:
      return false;
  }
}

function isFirstIn({ node, key }: Path, parent: t.Node): boolean {
  if (parent.type === "SequenceExpression") return parent.expressions[0] === node;
  if (parent.type === "UpdateExpression") return !parent.prefix;
  if (parent.type === "NewExpression" || parent.type === "ParenthesizedExpression") return false;
  return parent.type.endsWith("Expression") && /^(?:left|test|object|callee|tag|expression)$/.test(key);
}

/** The largest expression that begins with the same token as the one at `path`. */
function leftEdge(path: Path, { wrapped }: Printing): Path {
  while (path.parent && isFirstIn(path, path.parent.node)) {
    if (wrapped.has(path.parent.node)) return { ...path, parent: undefined };
    path = path.parent;
  }
  return path;
}

/** What follows `new` may hold no call, and what follows `@` only names and one call. */
function breaksHead(path: Path, printing: Printing): boolean {
  const edge = leftEdge(path, printing);
  const isNew = edge.parent?.node.type === "NewExpression" && edge.key === "callee";
  if (!isNew && edge.parent?.node.type !== "Decorator") return false;
  let head = !isNew && edge === path && path.node.type === "CallExpression" ? path.node.callee : path.node;
  while (head.type === "MemberExpression" && (isNew || !head.computed)) head = head.object;
  return head.type !== "Identifier";
}

/** The operands that no bracket separates from the text around a node. */
function bareOperands(node: t.Node): t.Node[] {
  switch (node.type) {
    case "BinaryExpression":
    case "LogicalExpression":
    case "AssignmentExpression":
      return [node.left, node.right];
    case "ConditionalExpression":
      return [node.test, node.alternate];
    case "SequenceExpression":
      return node.expressions;
    case "ArrowFunctionExpression":
      return [node.body];
    case "YieldExpression":
    case "UnaryExpression":
    case "AwaitExpression":
      return node.argument ? [node.argument] : [];
    case "TSAsExpression":
    case "TSSatisfiesExpression":
      return [node.expression];
    case "VariableDeclarator":
      return node.init ? [node.init] : [];
    case "VariableDeclaration":
      return node.declarations;
    default:
      return [];
  }
}

function exposesIn(node: t.Node): boolean {
  const pending = [node];
  for (const part of pending) {
    if (part.type === "BinaryExpression" && part.operator === "in") return true;
    for (const operand of bareOperands(part)) pending.push(operand);
  }
  return false;
}

function isInForHead(path: Path, { wrapped }: Printing): boolean {
  while (
    path.parent &&
    !wrapped.has(path.parent.node) &&
    bareOperands(path.parent.node).includes(path.node)
  ) {
    path = path.parent;
  }
  return /^(?:ForStatement\.init|ForInStatement\.left)$/.test(`${path.parent?.node.type}.${path.key}`);
}

/** An expression that ends in a type would take more into it: `a as T | b`, `a as T < b`, `f<T> + 1`. */
function typeRunsOn(node: t.Node, after: string): boolean {
  for (let last: t.Node | undefined = node; last; last = bareOperands(last).at(-1)) {
    if (last.type === "TSInstantiationExpression") return /^\s*(?:[<>+\-.([`!]|\?\.)/.test(after);
    if (last.type === "TSAsExpression" || last.type === "TSSatisfiesExpression") {
      return /^\s*(?:<|\|(?!\|)|&(?!&))/.test(after);
    }
  }
  return false;
}
