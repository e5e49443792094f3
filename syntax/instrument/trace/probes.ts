import type * as t from "@babel/types";
import { holdsFunction } from "../../find/functions.js";
import * as build from "../../tree/build.js";
import { isFunction, isWritten, rootPath, statementsOf, walk, type Path } from "../../tree/tree.js";
import { quotesItself } from "../../probes/assertions.js";
import type { RewriteContext } from "../context.js";
import { noteQuotable, quotedAs, restoreMessage } from "./error-messages.js";

/** A number, a variable's name, or an expression. */
type Argument = t.Node | number | string;

/**
 * Writes one function's calls of its tracer: `t && t.at(3); sum += n; t && t.did(3, sum);`. Values are passed and not
 * read through closures, so variables stay where the engine had them. With no tracer, each costs next to nothing.
 */
export class Probes {
  readonly tracer: string;
  /** Whether the function can stop without saying so, as at the end of an `await using` block. */
  hasUnseenWait = false;
  readonly #temporary: string;
  readonly #quotable = new Map<t.Node, string>();
  readonly #catches: Path<t.CatchClause>[] = [];
  #quotes: string | undefined;

  constructor(private readonly context: RewriteContext) {
    this.tracer = context.freshName();
    this.#temporary = context.freshName();
  }

  call(method: string, ...args: Argument[]): t.Expression {
    const nodes = args.map((argument) =>
      typeof argument === "number"
        ? build.number(argument)
        : typeof argument === "string"
          ? build.identifier(argument)
          : argument,
    );
    return build.callMethod(build.identifier(this.tracer), method, ...nodes);
  }

  #guardedCall(method: string, args: Argument[]): t.Expression {
    return build.logical(build.identifier(this.tracer), "&&", this.call(method, ...args));
  }

  statement(method: string, ...args: Argument[]): t.Statement {
    return build.statement(this.#guardedCall(method, args));
  }

  /** `(v = value, t && t.method(v, …), v)` */
  passing(value: t.Node, method: string, ...args: Argument[]): t.Node {
    const temporary = (): t.Node => build.identifier(this.#temporary);
    const probe = build.sequence([
      // In a stack, V8 names a function after the variable that it is assigned to, but not after a pattern.
      holdsFunction(rootPath(value))
        ? build.assignFirst(temporary(), value)
        : build.assign(temporary(), value),
      this.#guardedCall(method, [temporary(), ...args]),
      temporary(),
    ]);
    const text = this.#quotable.get(value);
    return text === undefined ? probe : quotedAs(text, (this.#quotes ??= this.context.freshName()), probe);
  }

  /** Call this before anything in a statement's expressions changes. */
  prepare(parts: Path[]): void {
    for (const part of parts) noteQuotable(part, this.#quotable);
  }

  noteCatch(clause: Path<t.CatchClause>): void {
    this.#catches.push(clause);
  }

  /** For a `catch` that does not name its error: the `try` block reports the error, and throws it on. */
  reportThrows(block: Path): void {
    const error = this.context.freshName();
    const handler = build.block(this.statement("threw", error), {
      type: "ThrowStatement",
      argument: build.identifier(error),
    });
    this.wrap(block, (inner) => build.block(build.tryStatement(inner as t.BlockStatement, [error, handler])));
  }

  wrap({ node, parent, key }: Path, wrapper: (inner: t.Node) => t.Node): void {
    this.context.changes.replaceChild((parent as Path).node, key, node, wrapper(node));
    this.context.changes.touch(parent);
  }

  /** Probes each `await` and `yield` of the function under `root`, innermost first. */
  suspensions(root: Path): void {
    const found: Path[] = [];
    walk(root, (path) => {
      if (quotesItself(path.node)) {
        walk(path, ({ node }) => void (this.hasUnseenWait ||= /^(?:Await|Yield)Expression$/.test(node.type)));
        return false;
      }
      if (isWritten(path.node) && /^(?:Await|Yield)Expression$/.test(path.node.type)) found.push(path);
      return !isFunction(path.node) && path.node.type !== "ClassBody";
    });
    for (const path of found.reverse()) {
      const node = path.node as t.AwaitExpression | t.YieldExpression;
      const method = node.type === "AwaitExpression" ? "waits" : node.delegate ? "leaves" : "yields";
      if (node.argument)
        this.wrap({ node: node.argument, parent: path, key: "argument" }, (value) =>
          this.passing(value, method),
        );
      this.wrap(path, (inner) =>
        this.passing(node.argument ? inner : build.sequence([this.#guardedCall(method, []), inner]), "back"),
      );
    }
  }

  /**
   * Declares the probes' variables, with `start` as the tracer's first value, and has the body say how it ends:
   *
   *     var t, v;
   *     try { … } catch (e) { t && t.threw(e); throw e; } finally { t && t.ends(); }
   *
   * A body that cannot move into a `try`, such as the top level, says so only if it reaches its end.
   */
  finish(owner: Path, isGuarded: boolean, start?: t.Node): void {
    const { changes, freshName } = this.context;
    const quotes = this.#quotes;
    const hidesGlobalThis = /\b(?:const|let|var) globalThis\b/.test(this.context.source.text);
    const declarators = (name: string, value?: t.Node): t.VariableDeclarator[] =>
      build.declare("var", build.identifier(name), value).declarations;
    const declaration = build.declare("var", build.identifier(this.tracer), start);
    declaration.declarations.push(
      ...declarators(this.#temporary),
      ...(quotes ? declarators(quotes, build.object({})) : []),
    );
    for (const clause of this.#catches) {
      const { param, body } = clause.node;
      if (quotes && param?.type === "Identifier")
        changes.insert(
          { node: body, parent: clause, key: "body" },
          body.body,
          0,
          restoreMessage(param.name, quotes, hidesGlobalThis),
        );
    }
    const fn = isFunction(owner.node) ? owner.node : undefined;
    if (!fn || !isGuarded) {
      const body = fn ? { node: fn.body, parent: owner, key: "body" } : owner;
      const list = statementsOf(body.node) ?? [];
      changes.insert(body, list, 0, declaration);
      return changes.insert(body, list, list.length, this.statement("ends"));
    }
    const old = fn.body;
    const body =
      old.type === "BlockStatement" ? old : build.block({ type: "ReturnStatement", argument: old });
    const error = freshName();
    const handler = build.block(
      ...(quotes ? [restoreMessage(error, quotes, hidesGlobalThis)] : []),
      this.statement("threw", error),
      {
        type: "ThrowStatement",
        argument: build.identifier(error),
      },
    );
    const next = build.block(declaration, build.tryStatement(body, [error, handler], this.statement("ends")));
    [next.directives, body.directives] = [body.directives, []];
    changes.replaceChild(fn, "body", old, next);
    if (fn.type === "ArrowFunctionExpression") fn.expression = false;
    changes.touch(owner);
  }
}
