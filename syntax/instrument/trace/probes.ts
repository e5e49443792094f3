import type * as t from "@babel/types";
import { foldedText } from "../../read/source.js";
import type { Statement } from "../../sites/site.js";
import { originalFinder } from "../../sites/source-maps.js";
import * as build from "../../tree/build.js";
import { boundBy } from "../../tree/patterns.js";
import {
  childrenOf,
  isFunction,
  isWritten,
  rangeOf,
  statementsOf,
  unwrap,
  walk,
  type Path,
} from "../../tree/tree.js";
import type { Job } from "../job.js";
import { declaredIn, touchesOf } from "./variables.js";

/** The variables that are sure to be readable at some point, each with its number. */
export type Visible = Map<string, number>;

const LONGEST_TEXT = 160;
/** These do nothing where they stand. Svelte moves its `$:` elsewhere. */
const INERT =
  /^(?:Empty|Import|ExportAll|FunctionDecl|TS(?!EnumD|ExportAss)|Declare|TypeAlias|Interface|OpaqueType)/;
const LOOP = /^(?:For|ForIn|ForOf|While|DoWhile)Statement$/;

function isInert(node: t.Node): boolean {
  if (node.type === "LabeledStatement") return node.label.name === "$" || isInert(node.body);
  if (node.type.startsWith("Export") && "declaration" in node)
    return !node.declaration || isInert(node.declaration);
  return !isWritten(node) || INERT.test(node.type) || ("declare" in node && node.declare === true);
}

/**
 * Puts calls of the trace's methods round a function's statements: `t && t.at(3); sum += n; t && t.did(3, sum);`.
 * Values are passed and not read through closures, so variables stay where the engine had them.
 */
export class Prober {
  readonly statements: Statement[] = [];
  readonly names: string[] = [];
  /** What was visible at each of the `watched` nodes. */
  readonly visibleAt = new Map<t.Node, Visible>();
  hasUnseenWait = false;
  readonly #lineOf: (node: t.Node) => number;

  constructor(
    private readonly job: Job,
    private readonly tracer: string,
    private readonly held: string,
    private readonly watched: Set<t.Node>,
  ) {
    const originalAt = job.inputMap && originalFinder(job.inputMap, job.file);
    this.#lineOf = (node) => (originalAt?.(job.positionOf(node)) ?? job.positionOf(node)).line;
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
  #passing(value: t.Node, method: string, ...args: (t.Node | number)[]): t.Node {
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
  #list(node: t.Node, depth: number, end = rangeOf(node).end, before = ""): number {
    const { start } = rangeOf(node);
    const text = foldedText(this.job.source, { start, end: Math.min(end, start + LONGEST_TEXT * 8) }).slice(
      0,
      LONGEST_TEXT,
    );
    return this.statements.push({ line: this.#lineOf(node), text: "  ".repeat(depth) + before + text }) - 1;
  }

  /** The values to pass once `parts` have run, which statement `id` is told of. */
  #valuesAfter(id: number, parts: Path[], declared: string[], visible: Visible): t.Node[] {
    const { assigned, mentioned, reaches } = touchesOf(parts, this.job);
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

  #wrap({ node, parent, key }: Path, wrapper: (inner: t.Node) => t.Node): void {
    this.job.changes.put((parent as Path).node, key, node, wrapper(node));
    this.job.changes.touch(parent);
  }

  /** Probes the waits and the `?:` in a statement's own expressions, innermost first. */
  #expressions(parts: Path[], visible: Visible): void {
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
        this.#wrap({ node: node.test, parent: path, key: "test" }, (test) =>
          this.#passing(test, "way", index + 1),
        );
        continue;
      }
      const method = node.type === "AwaitExpression" ? "waits" : node.delegate ? "leaves" : "yields";
      if (node.argument)
        this.#wrap({ node: node.argument, parent: path, key: "argument" }, (value) =>
          this.#passing(value, method),
        );
      this.#wrap(path, (inner) =>
        this.#passing(node.argument ? inner : build.sequence([this.#call(method, []), inner]), "back"),
      );
    }
  }

  /** Probes a list of statements in place. `first` goes before them all. */
  block(path: Path, outer: Visible, depth: number, first: t.Node[] = []): void {
    const list = statementsOf(path.node) ?? [];
    const visible = new Map(outer);
    const key = path.node.type === "SwitchCase" ? "consequent" : "body";
    // A function or class of the block hides a variable of the same name, as does a `let` that has not run yet.
    for (const name of outer.keys()) {
      const [inside, outside] = [{ node: path.node, parent: path, key }, path].map((at) =>
        this.job.findings.scopes.lookUp(at, name),
      );
      // The body of the function is where its `var`s are declared.
      if (inside !== outside && depth > 0) visible.delete(name);
    }
    const probed = list.flatMap((node) => this.#statement({ node, parent: path, key }, visible, depth));
    list.length = 0;
    for (const node of [...first, ...probed]) list.push(node);
    this.job.changes.touch(path);
  }

  /** Probes a branch or a loop's body, which becomes a block if it is not one. */
  #body(path: Path, visible: Visible, depth: number, first: t.Node[] = []): void {
    if (path.node.type === "BlockStatement") return this.block(path, visible, depth, first);
    const probed = this.#statement(path, new Map(visible), depth);
    this.#wrap(path, () => build.block(...first, ...probed));
  }

  /** A statement with the probes before and after it. */
  #statement(path: Path, visible: Visible, depth: number, before = ""): t.Node[] {
    const { node } = path;
    if (isInert(node)) return [node];
    const child = (key: string): Path => childrenOf(path).find((other) => other.key === key) as Path;
    const children = (...keys: string[]): Path[] => childrenOf(path).filter(({ key }) => keys.includes(key));
    const headOf = (body: t.Node): number => rangeOf(body).start + (body.type === "BlockStatement" ? 1 : 0);
    if (node.type === "LabeledStatement")
      return this.#statement(child("body"), visible, depth, `${before}${node.label.name}: `).map((part) =>
        part === node.body ? node : part,
      );
    if (node.type === "BlockStatement") {
      this.block(path, visible, depth + 1);
      return [node];
    }
    if (LOOP.test(node.type))
      return this.#loop(path, this.#list(node, depth, headOf((node as t.Loop).body), before), visible, depth);
    switch (node.type) {
      case "IfStatement":
      case "SwitchStatement": {
        const isIf = node.type === "IfStatement";
        const key = isIf ? "test" : "discriminant";
        const end = isIf
          ? headOf(node.consequent)
          : this.job.source.text.indexOf("{", rangeOf(node.discriminant).end) + 1;
        const id = this.#list(node, depth, end, before);
        const values = this.#valuesAfter(id, children(key), [], visible);
        this.#expressions(children(key), visible);
        this.#wrap(child(key), (test) => this.#passing(test, isIf ? "tests" : "picks", id, ...values));
        if (isIf) this.#body(child("consequent"), visible, depth + 1);
        if (isIf && node.alternate?.type === "IfStatement") {
          const probed = this.#statement(child("alternate"), visible, depth, "else ");
          this.#wrap(child("alternate"), () => build.block(...probed));
        } else if (isIf && node.alternate) this.#body(child("alternate"), visible, depth + 1);
        for (const branch of children("cases")) {
          const [first] = (branch.node as t.SwitchCase).consequent;
          const entry =
            first && this.probe("enters", this.#list(branch.node, depth + 1, rangeOf(first).start));
          if (entry) this.block(branch, this.#inCases(branch, visible), depth + 2, [entry]);
        }
        return [this.probe("at", id), node];
      }
      case "TryStatement":
        this.#try(path, visible, depth);
        return [node];
      case "ReturnStatement": {
        const id = this.#list(node, depth, undefined, before);
        const values = this.#valuesAfter(id, children("argument"), [], visible);
        this.#expressions(children("argument"), visible);
        if (!node.argument) return [this.probe("at", id), this.probe("returns", build.voidZero(), id), node];
        this.#wrap(child("argument"), (value) => this.#passing(value, "returns", id, ...values));
        return [this.probe("at", id), node];
      }
      default: {
        const id = this.#list(node, depth, undefined, before);
        const parts = node.type === "WithStatement" ? children("object") : [path];
        const isTraceCall = node.type === "ExpressionStatement" && this.watched.has(node.expression);
        this.hasUnseenWait ||=
          node.type === "WithStatement" ||
          (node.type === "VariableDeclaration" && node.kind === "await using");
        const earlier = new Map(visible);
        const declared = declaredIn(node);
        this.#declareFrom(node, visible);
        const values = this.#valuesAfter(id, parts, declared, visible);
        this.#expressions(parts, earlier);
        if (/^(?:Break|Continue)Statement$/.test(node.type))
          return [this.probe("at", id), this.probe("did", id), node];
        if (node.type === "ThrowStatement") return [this.probe("at", id), node];
        return isTraceCall ? [node] : [this.probe("at", id), node, this.probe("did", id, ...values)];
      }
    }
  }

  /** A `var` is the same variable each time that it is declared. */
  #declareFrom(node: t.Node | null | undefined, visible: Visible): void {
    const isVar = node?.type === "VariableDeclaration" && node.kind === "var";
    this.declare(
      declaredIn(node).filter((name) => !isVar || !visible.has(name)),
      visible,
    );
  }

  /** The cases of a `switch` share one scope, in which a variable of another case may not be initialised. */
  #inCases(branch: Path, outer: Visible): Visible {
    const { scopes } = this.job.findings;
    return new Map(
      [...outer].filter(
        ([name]) => scopes.lookUp(branch, name) === scopes.lookUp(branch.parent as Path, name),
      ),
    );
  }

  #loop(path: Path, id: number, outer: Visible, depth: number): t.Node[] {
    const node = path.node as t.Loop;
    const head = (): Path[] => childrenOf(path).filter(({ key }) => key !== "body");
    const declaration = "init" in node ? node.init : "left" in node ? node.left : undefined;
    const visible = new Map(outer);
    this.#declareFrom(declaration, visible);
    const declared =
      declaration?.type === "Identifier"
        ? [declaration.name].filter((name) => visible.has(name))
        : declaredIn(declaration);
    // What a `for…of` goes through is evaluated once, and each turn shows its own variables whether or not they changed.
    const values = this.#valuesAfter(
      id,
      head().filter(({ key }) => key !== "right"),
      "left" in node ? declared : [],
      visible,
    );
    const [statement] = this.statements.slice(id) as [Statement];
    for (const name of "left" in node
      ? []
      : declared.filter((own) => !values.some((value) => (value as t.Identifier).name === own))) {
      (statement.variables ??= []).push(visible.get(name) as number);
      values.push(build.identifier(name));
    }
    this.#expressions(head(), outer);
    const body = (): Path => ({ node: node.body, parent: path, key: "body" });
    // The body may declare the same names again, so a turn's values are read outside it.
    this.#body(body(), visible, depth + 1);
    const isWaiting = node.type === "ForOfStatement" && node.await;
    const inner = isWaiting
      ? build.attempt(node.body as t.BlockStatement, undefined, this.probe("waits"))
      : node.body;
    this.#wrap(body(), () => build.block(this.probe("turns", id, ...values), inner));
    if (isWaiting)
      this.#wrap({ node: node.right, parent: path, key: "right" }, (value) => this.#passing(value, "waits"));
    statement.last = this.statements.length - 1;
    const after = this.statements.push({ line: statement.line, text: statement.text }) - 1;
    this.#declareFrom(
      declaration?.type === "VariableDeclaration" && declaration.kind === "var" ? declaration : undefined,
      outer,
    );
    const hidden = declaration?.type === "VariableDeclaration" && declaration.kind !== "var" ? declared : [];
    const left = this.#valuesAfter(
      after,
      head(),
      [],
      new Map([...outer].filter(([name]) => !hidden.includes(name))),
    );
    return [this.probe("at", id), node, this.probe("exits", id, after, ...left)];
  }

  #try(path: Path, visible: Visible, depth: number): void {
    const { block, handler, finalizer } = path.node as t.TryStatement;
    this.block({ node: block, parent: path, key: "block" }, visible, depth + 1);
    if (handler) {
      const clause = { node: handler, parent: path, key: "handler" };
      const id = this.#list(handler, depth, rangeOf(handler.body).start + 1);
      const caught = boundBy(handler.param).map(({ name }) => name);
      const inside = new Map(visible);
      this.declare(caught, inside);
      const values = this.#valuesAfter(id, [], caught, inside);
      this.block({ node: handler.body, parent: clause, key: "body" }, inside, depth + 1, [
        this.probe("catches", id, ...values),
      ]);
    }
    if (!finalizer) return;
    const id = this.#list(finalizer, depth, rangeOf(finalizer).start + 1, "finally ");
    this.block({ node: finalizer, parent: path, key: "finalizer" }, visible, depth + 1, [
      this.probe("enters", id),
    ]);
  }
}
