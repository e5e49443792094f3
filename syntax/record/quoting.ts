import type * as t from "@babel/types";
import {
  isCall,
  isFunction,
  isMember,
  staticKey,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { COVERAGE_HINT } from "./insertions.js";

/*
 * V8 quotes the source in some messages: `a.b().c is not a function`. A probe round `a.b()` would show there. But of an
 * assignment V8 quotes only the target, so a probe in such a place is written `(q["a.b(...)"] = probe)`. The message is
 * then `q.a.b(...).c is not a function`, and the `q.` is taken out wherever the function catches the error.
 */

const UNNAMED = "(intermediate value)";

/** An expression as V8 quotes it. */
function quote(written: t.Node | null): string {
  const node = written && unwrap(written);
  if (!node) return UNNAMED;
  if (isCall(node)) return `${quote(node.callee)}(...)`;
  if (isMember(node)) {
    const key = node.property.type === "NumericLiteral" ? undefined : staticKey(node);
    const link =
      key === undefined
        ? `${node.optional ? "?." : ""}[${quote(node.property)}]`
        : `${node.optional ? "?" : ""}.${key}`;
    return quote(node.object) + link;
  }
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "TaggedTemplateExpression":
      return `${quote(node.tag)}(...)`;
    case "TemplateLiteral":
      return node.expressions.map(quote).join("") || `"${node.quasis[0]?.value.cooked}"`;
    case "ThisExpression":
      return "this";
    case "NullLiteral":
      return "null";
    case "StringLiteral":
      return `"${node.value}"`;
    case "NumericLiteral":
    case "BooleanLiteral":
      return String(node.value);
    case "BinaryExpression":
    case "LogicalExpression":
      return `(${quote(node.left)} ${node.operator} ${quote(node.right)})`;
    case "UnaryExpression":
      return `(${node.operator}${node.operator.length > 1 ? " " : ""}${quote(node.argument)})`;
    case "AssignmentExpression":
      return quote(node.left);
    case "RegExpLiteral":
      return `/${node.pattern}/${node.flags}`;
    case "UpdateExpression":
      return node.prefix
        ? `(${node.operator}${quote(node.argument)})`
        : `(${quote(node.argument)}${node.operator})`;
    case "SequenceExpression":
      return `(${node.expressions.map(quote).join(" , ")})`;
    case "ArrayPattern":
    case "ArrayExpression":
      return `[${node.elements.map(quote).join()}]`;
    case "ConditionalExpression":
      return UNNAMED.repeat(3);
    default:
      return UNNAMED;
  }
}

/** Whether the expression at `path` is gone through, as by `for…of`, a spread or a pattern. */
export function isUnpacked(path: Path): boolean {
  const { parent, key } = withWrappers(path);
  const node = parent?.node;
  switch (node?.type) {
    case "ForOfStatement":
      return key === "right";
    case "SpreadElement":
      return parent?.key !== "properties";
    case "YieldExpression":
      return node.delegate === true;
    case "VariableDeclarator":
      return key === "init" && node.id.type !== "Identifier";
    case "AssignmentExpression":
      return key === "right" && node.left.type.endsWith("Pattern");
    default:
      return false;
  }
}

/** Notes the text of each node under `root` that V8 may quote. */
export function noteQuotable(root: Path, texts: Map<t.Node, string>): void {
  walk(root, (path) => {
    const { node, parent, key } = path;
    const isInside =
      parent &&
      texts.has(parent.node) &&
      !/^(?:arguments|properties|body|params)$/.test(key) &&
      !/^(?:Await|Yield)/.test(parent.node.type);
    if (isInside || key === "callee" || key === "tag" || isUnpacked(path)) texts.set(node, quote(node));
    return !isFunction(node);
  });
}

/** The fields from which V8 never quotes an expression in an error's message. */
const NEVER_QUOTED = /^(?:test|arguments|value|body|expression|expressions)$/;

/** Whether a probe with no holder could show in a message, as one round `a` would in that of `(a || b).run()`. */
export function mayBeQuoted(from: Path): boolean {
  let path = withWrappers(from);
  while (path.parent && /^(?:Logical|Unary|Binary|Sequence)Expression$/.test(path.parent.node.type))
    path = withWrappers(path.parent);
  const user = path.parent?.node;
  if (user?.type === "VariableDeclarator" || user?.type === "AssignmentExpression")
    return isUnpacked(path) || path.key === "left";
  return (
    user?.type !== "ReturnStatement" && (!NEVER_QUOTED.test(path.key) || user?.type === "TemplateLiteral")
  );
}

/** The code that takes `holder.` out of the message and the stack of a caught error. It needs no recorder, since the trace may be off. */
export function restoreMessage(error: string, holder: string, hidesGlobalThis: boolean): string {
  const prefix = `"${holder}."`;
  const cleaned = (field: string): string =>
    `${error}.${field}=(""+${error}.${field}).replaceAll(${prefix},"")`;
  const isQuoting = `${error} instanceof ${hidesGlobalThis ? "" : "globalThis."}TypeError&&(""+${error}.message).includes(${prefix})`;
  return `${COVERAGE_HINT}${isQuoting}&&(${cleaned("stack")},${cleaned("message")})`;
}
