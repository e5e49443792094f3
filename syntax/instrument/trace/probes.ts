import type * as t from "@babel/types";
import { foldedText } from "../../read/source.js";
import type { Statement } from "../../sites/site.js";
import { originalFinder } from "../../sites/source-maps.js";
import * as build from "../../tree/build.js";
import { isFunction, isWritten, rangeOf, unwrap, walk, type Path } from "../../tree/tree.js";
import type { RewriteContext } from "../context.js";
import { touchesOf } from "./variables.js";

/** The variables that are sure to be readable at some point, each with its number. */
export type Visible = Map<string, number>;

const LONGEST_TEXT = 160;

/**
 * Makes the calls of a trace's methods, and lists the statements and variables that they name by number: `t && t.at(3); sum += n; t && t.did(3, sum);`.
 * Values are passed and not read through closures, so variables stay where the engine had them.
 */
export class Probes {
  readonly statements: Statement[] = [];
  readonly names: string[] = [];
  /** What was visible at each of the `watched` nodes. */
  readonly visibleAt = new Map<t.Node, Visible>();
  readonly #lineOf: (node: t.Node) => number;

  constructor(
    private readonly context: RewriteContext,
    private readonly tracer: string,
    private readonly held: string,
    readonly watched: Set<t.Node>,
  ) {
    const originalAt = context.inputMap && originalFinder(context.inputMap, context.file);
    this.#lineOf = (node) => (originalAt?.(context.positionOf(node)) ?? context.positionOf(node)).line;
  }

  #call(method: string, args: (t.Node | number)[]): t.Expression {
    const nodes = args.map((argument) => (typeof argument === "number" ? build.number(argument) : argument));
    return build.logical(
      build.identifier(this.tracer),
      "&&",
      build.callMethod(build.identifier(this.tracer), method, ...nodes),
    );
  }

  probe(method: string, ...args: (t.Node | number)[]): t.Statement {
    return build.statement(this.#call(method, args));
  }

  /** `(v = value, t && t.method(v, …), v)`. With no tracer it costs next to nothing, and it needs no function of ours. */
  passing(value: t.Node, method: string, ...args: (t.Node | number)[]): t.Node {
    const held = (): t.Node => build.identifier(this.held);
    // Assigned directly, a function with no name would take that of our variable.
    const isAnonymous = /^(?:Class|Function|ArrowFunction)Expression$/.test(unwrap(value).type);
    const given = isAnonymous ? build.sequence([build.number(0), value]) : value;
    return build.sequence([build.assign(held(), given), this.#call(method, [held(), ...args]), held()]);
  }

  declare(names: string[], visible: Visible): void {
    for (const name of names) visible.set(name, this.names.push(name) - 1);
  }

  /** Lists a statement, by its text up to `end`. */
  list(node: t.Node, depth: number, end = rangeOf(node).end, before = ""): number {
    const { start } = rangeOf(node);
    const text = foldedText(this.context.source, {
      start,
      end: Math.min(end, start + LONGEST_TEXT * 8),
    }).slice(0, LONGEST_TEXT);
    return this.statements.push({ line: this.#lineOf(node), text: "  ".repeat(depth) + before + text }) - 1;
  }

  /** The values to pass once `parts` have run, which statement `id` is told of. */
  valuesAfter(id: number, parts: Path[], declared: string[], visible: Visible): t.Node[] {
    const { assigned, mentioned, reaches } = touchesOf(parts, this.context);
    const names = [
      ...new Set([...declared, ...assigned, ...(reaches ? [...mentioned, ...visible.keys()] : [])]),
    ];
    const readable = names.filter((name) => visible.has(name));
    const isOuter = assigned.some((name) => !visible.has(name));
    const statement = this.statements[id] as Statement;
    if (readable.length > 0) statement.variables = readable.map((name) => visible.get(name) as number);
    if (declared.length > 0) statement.declares = new Set(declared).size;
    if (reaches || isOuter) statement.reaches = true;
    return readable.map(build.identifier);
  }

  wrap({ node, parent, key }: Path, wrapper: (inner: t.Node) => t.Node): void {
    this.context.changes.replaceChild((parent as Path).node, key, node, wrapper(node));
    this.context.changes.touch(parent);
  }

  /** Probes the waits and the `?:` in a statement's own expressions, innermost first. */
  expressions(parts: Path[], visible: Visible): void {
    const found: Path[] = [];
    for (const part of parts) {
      walk(part, (path) => {
        if (this.watched.has(path.node)) this.visibleAt.set(path.node, new Map(visible));
        if (isWritten(path.node) && /^(?:Await|Yield|Conditional)Expression$/.test(path.node.type))
          found.push(path);
        return (
          !isFunction(path.node) && path.node.type !== "ClassBody" && path.node.type !== "TSEnumDeclaration"
        );
      });
    }
    for (const [index, path] of found.reverse().entries()) {
      const node = path.node as t.AwaitExpression | t.YieldExpression | t.ConditionalExpression;
      if (node.type === "ConditionalExpression") {
        this.wrap({ node: node.test, parent: path, key: "test" }, (test) =>
          this.passing(test, "way", index + 1),
        );
        continue;
      }
      const method = node.type === "AwaitExpression" ? "waits" : node.delegate ? "leaves" : "yields";
      if (node.argument)
        this.wrap({ node: node.argument, parent: path, key: "argument" }, (value) =>
          this.passing(value, method),
        );
      this.wrap(path, (inner) =>
        this.passing(node.argument ? inner : build.sequence([this.#call(method, []), inner]), "back"),
      );
    }
  }
}
