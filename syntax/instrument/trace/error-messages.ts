import type * as t from "@babel/types";
import * as build from "../../tree/build.js";
import { isCall, isFunction, isMember, staticKey, unwrap, walk, type Path } from "../../tree/tree.js";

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
export function isUnpacked({ parent, key }: Path): boolean {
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

/** `(quoted["text"] = probe)` */
export function quotedAs(text: string, holder: string, probe: t.Node): t.Node {
  return build.assign(
    {
      type: "MemberExpression",
      object: build.identifier(holder),
      property: build.string(text),
      computed: true,
    },
    probe,
  );
}

/** Takes `holder.` out of the message and the stack of a caught error. It needs no tracer, since the trace may be off. */
export function restoreMessage(error: string, holder: string, hidesGlobalThis: boolean): t.Statement {
  const field = (name: string): t.Expression => build.member(build.identifier(error), name);
  const text = (name: string): t.Expression => build.binary(build.string(""), "+", field(name));
  const prefix = (): t.Node => build.string(`${holder}.`);
  const cleaned = (name: string): t.Node =>
    build.assign(field(name), build.callMethod(text(name), "replaceAll", prefix(), build.string("")));
  const isTypeError = build.binary(
    build.identifier(error),
    "instanceof",
    hidesGlobalThis
      ? build.identifier("TypeError")
      : build.member(build.identifier("globalThis"), "TypeError"),
  );
  const isQuoting = build.logical(isTypeError, "&&", build.callMethod(text("message"), "includes", prefix()));
  return build.statement(
    build.logical(isQuoting, "&&", build.sequence([cleaned("stack"), cleaned("message")])),
  );
}
