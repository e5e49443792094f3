import type * as t from "@babel/types";
import { parseAs } from "../read/parse.js";
import * as build from "../tree/build.js";
import type { Changes } from "../tree/changes.js";
import {
  bodyOf,
  fieldsOf,
  isFunction,
  NOT_SYNTAX,
  rootPath,
  statementsOf,
  walk,
  type Path,
} from "../tree/tree.js";
import type { Emitter } from "./plan.js";

const HOLE = "__dbgScanHole";

/** Parses some statements into new nodes, which have no place in any text. `filling` takes the place of the hole in them. */
export function statementsFrom(code: string, filling?: t.Node): t.Statement[] {
  const { program } = parseAs(`${code}\n`, { attachComment: false, sourceType: "script" });
  let hole: Path | undefined;
  walk(rootPath(program), (path) => {
    const { node } = path;
    // A statement must not start with the brace of a pattern, and a printer would put parentheses round that alone.
    if (node.type === "SequenceExpression")
      node.expressions = node.expressions.map((part) =>
        part.type === "AssignmentExpression" && part.left.type === "ObjectPattern"
          ? build.parenthesized(part)
          : part,
      );
    for (const field of NOT_SYNTAX) Reflect.deleteProperty(node, field);
    if (node.type === "Identifier" && node.name === HOLE) hole = path;
  });
  // The hole for a block is written as a block that holds it.
  if (filling?.type === "BlockStatement") hole = hole?.parent?.parent;
  if (hole?.parent && filling) {
    const { node, parent, key } = hole;
    const fields = fieldsOf(parent.node);
    const old = fields[key];
    fields[key] = Array.isArray(old) ? old.map((other) => (other === node ? filling : other)) : filling;
  }
  return program.body;
}

export const expressionFrom = (code: string, filling?: t.Node): t.Expression =>
  (statementsFrom(`(${code})`, filling)[0] as t.ExpressionStatement).expression;

/** Writes a plan on a syntax tree, for the calls that a user has typed. Babel takes that tree, and other hosts take its changes. */
export class TreeEmitter implements Emitter {
  /** The node that now stands in the place of each that was wrapped. */
  readonly #outermost = new Map<t.Node, t.Node>();

  constructor(private readonly changes: Changes) {}

  #wrap({ node, parent, key }: Path, wrapper: (inner: t.Node) => t.Node): void {
    const holder = (parent as Path).node;
    const inner = this.#outermost.get(node) ?? node;
    const outer = wrapper(inner);
    this.changes.replaceChild(holder, key, inner, outer);
    this.changes.touch(parent);
    this.#outermost.set(node, outer);
  }

  expression(path: Path, before: string, after: string): void {
    this.#wrap(path, (inner) => expressionFrom(before + HOLE + after, inner));
  }

  statement(path: Path, before: string, after: string): void {
    const parent = path.parent as Path;
    const list = statementsOf(parent.node);
    const [first, last] = [statementsFrom(before), statementsFrom(after)];
    if (!list) return this.#wrap(path, (inner) => build.block(...first, inner, ...last));
    this.changes.insert(parent, list, list.indexOf(path.node), ...first);
    this.changes.insert(parent, list, list.indexOf(path.node) + 1, ...last);
  }

  inside(owner: Path, first: string, last: string): void {
    const path = bodyOf(owner);
    const list = statementsOf(path.node) ?? [];
    this.changes.insert(path, list, 0, ...statementsFrom(first));
    this.changes.insert(path, list, list.length, ...statementsFrom(last));
  }

  enclose(owner: Path, before: string, after: string): void {
    const { node } = owner;
    this.#wrap(bodyOf(owner), (inner) => {
      const isResult = isFunction(node) && inner.type !== "BlockStatement";
      const statement = isResult ? ({ type: "ReturnStatement", argument: inner } as t.Node) : inner;
      const body = statement.type === "BlockStatement" ? statement : build.block(statement);
      const outer = build.block(...statementsFrom(`${before}{${HOLE}}${after}`, body));
      outer.directives = body.directives;
      body.directives = [];
      return outer;
    });
    if (node.type === "ArrowFunctionExpression") node.expression = false;
  }

  nameError(clause: Path<t.CatchClause>, name: string): void {
    this.changes.replaceInPlace(clause, { ...clause.node, param: build.identifier(name) });
  }
}
