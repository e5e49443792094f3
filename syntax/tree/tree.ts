import type * as t from "@babel/types";

/** A node and the way down to it. `key` names the field of the parent that holds it. */
export interface Path<N extends t.Node = t.Node> {
  readonly node: N;
  readonly parent: Path | undefined;
  readonly key: string;
}

export interface Range {
  start: number;
  end: number;
}

export type Call = t.CallExpression | t.OptionalCallExpression;
export type Member = t.MemberExpression | t.OptionalMemberExpression;

/** Fields that say where and how a node was written, not what it means. */
export const NOT_SYNTAX = new Set(
  "start end loc range extra comments leadingComments trailingComments innerComments tokens errors".split(
    " ",
  ),
);

export function rootPath(node: t.Node): Path {
  return { node, parent: undefined, key: "" };
}

export function fieldsOf(node: t.Node): Record<string, unknown> {
  return node as unknown as Record<string, unknown>;
}

export function isNode(value: unknown): value is t.Node {
  return typeof value === "object" && value !== null && typeof (value as t.Node).type === "string";
}

/** Nodes made by a rewrite have no place in the text. */
export function isWritten(node: t.Node): boolean {
  return typeof node.start === "number";
}

export function rangeOf(node: t.Node | t.Comment): Range {
  return { start: node.start ?? 0, end: node.end ?? 0 };
}

/** The children of a node, in the order of its fields. They are added to `children` if that is given. */
export function childrenOf(parent: Path, children: Path[] = []): Path[] {
  const fields = fieldsOf(parent.node);
  for (const key of Object.keys(fields)) {
    const value = fields[key];
    if (typeof value !== "object" || value === null || NOT_SYNTAX.has(key)) continue;
    if (isNode(value)) children.push({ node: value, parent, key });
    else if (Array.isArray(value))
      for (const node of value) if (isNode(node)) children.push({ node, parent, key });
  }
  return children;
}

/** The children under some of a node's fields. */
export const childrenIn = (path: Path, ...keys: string[]): Path[] =>
  childrenOf(path).filter(({ key }) => keys.includes(key));
export const childIn = (path: Path, key: string): Path => childrenIn(path, key)[0] as Path;

/** Visits every node, parents first, with no recursion. A visitor returns `false` to skip a node's children. */
export function walk(root: Path, visit: (path: Path) => unknown): void {
  const pending = [root];
  for (let path = pending.pop(); path; path = pending.pop()) {
    if (visit(path) !== false) childrenOf(path, pending);
  }
}

const WRAPPERS = [
  "ParenthesizedExpression",
  "TSAsExpression",
  "TSSatisfiesExpression",
  "TSNonNullExpression",
  "TSTypeAssertion",
  "TSInstantiationExpression",
  "TypeCastExpression",
] as const;
type Wrapper = Extract<t.Node, { type: (typeof WRAPPERS)[number] }>;
const wrappers = new Set<string>(WRAPPERS);

/** Parentheses and type syntax: gone at run time, so `(o.m as F)()` still passes `o` as `this`. */
export function isWrapper(node: t.Node): node is Wrapper {
  return wrappers.has(node.type);
}

export function unwrap(node: t.Node): t.Node {
  while (isWrapper(node)) node = node.expression;
  return node;
}

export function unparenthesize(node: t.Node): t.Node {
  while (node.type === "ParenthesizedExpression") node = node.expression;
  return node;
}

/** The outermost wrapper around a path, or the path itself. */
export function withWrappers(path: Path): Path {
  while (path.parent && path.key === "expression" && isWrapper(path.parent.node)) path = path.parent;
  return path;
}

/** The path of the expression inside any wrappers. */
export function withoutWrappers(path: Path): Path {
  while (isWrapper(path.node)) path = { node: path.node.expression, parent: path, key: "expression" };
  return path;
}

export function isWait(node: t.Node): node is t.AwaitExpression | t.YieldExpression {
  return node.type === "AwaitExpression" || node.type === "YieldExpression";
}

/** The statement that an expression is in, within its own function or class field. */
export function statementAround(from: Path): Path | undefined {
  for (let path = from.parent; path && !isFunction(path.node); path = path.parent) {
    if (path.node.type === "ClassBody") break;
    if (/Statement$|^VariableDeclaration$/.test(path.node.type) && path.key !== "init" && path.key !== "left")
      return path;
  }
  return undefined;
}

export function isCall(node: t.Node | undefined): node is Call {
  return node?.type === "CallExpression" || node?.type === "OptionalCallExpression";
}

export function isMember(node: t.Node | undefined): node is Member {
  return node?.type === "MemberExpression" || node?.type === "OptionalMemberExpression";
}

/** Whether a link written after this node would join an optional chain: `a?.b` and `a?.b!`. */
export function isOpenChain(node: t.Node): boolean {
  while (node.type === "TSNonNullExpression") node = node.expression;
  return node.type === "OptionalMemberExpression" || node.type === "OptionalCallExpression";
}

export function isOptionalLink(node: t.Node | undefined): boolean {
  return (isCall(node) || isMember(node)) && node.optional === true;
}

export function isFunction(node: t.Node): node is t.Function {
  return "params" in node && "body" in node;
}

/** The value of a string literal, or of a template with nothing in it to fill. */
export function stringValue(node: t.Node | undefined): string | undefined {
  if (node?.type === "StringLiteral") return node.value;
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
  return undefined;
}

/** The name in `o.name`, `o["name"]` or `{ name: … }`, when the text alone tells it. */
export function staticKey(node: t.Node): string | undefined {
  const key = isMember(node) ? node.property : "key" in node ? node.key : undefined;
  if (!key || typeof key !== "object") return undefined;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  if (key.type === "Identifier") return "computed" in node && node.computed ? undefined : key.name;
  return key.type === "NumericLiteral" ? String(key.value) : stringValue(key);
}

export function isModuleSyntax(node: t.Node): boolean {
  return /^(Import|Export\w+)Declaration$/.test(node.type);
}

export function statementsOf(node: t.Node): t.Node[] | undefined {
  if (node.type === "SwitchCase") return node.consequent;
  return /^(?:Program|BlockStatement|StaticBlock|TSModuleBlock)$/.test(node.type)
    ? (node as t.Program).body
    : undefined;
}

/** The body of a function. Any other node stands for itself. */
export function bodyOf(owner: Path): Path {
  return isFunction(owner.node) ? { node: owner.node.body, parent: owner, key: "body" } : owner;
}

/** A node, and then each node that holds it. */
export function* ancestorsOf(from: Path | undefined): Generator<t.Node> {
  for (let path = from; path; path = path.parent) yield path.node;
}

export const programOf = (path: Path): Path => (path.parent ? programOf(path.parent) : path);
