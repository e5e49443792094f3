import type * as t from "@babel/types";
import type { Statement } from "../../sites/site.js";
import * as build from "../../tree/build.js";
import { boundBy } from "../../tree/patterns.js";
import { childrenOf, isWritten, rangeOf, statementsOf, type Path } from "../../tree/tree.js";
import type { RewriteContext } from "../context.js";
import type { Probes, Visible } from "./probes.js";
import { declaredIn } from "./variables.js";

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

/** Knows where each kind of statement gets its probes. */
export class Prober {
  hasUnseenWait = false;

  constructor(
    private readonly context: RewriteContext,
    private readonly probes: Probes,
  ) {}

  /** Probes a list of statements in place. `first` goes before them all. */
  block(path: Path, outer: Visible, depth: number, first: t.Node[] = []): void {
    const list = statementsOf(path.node) ?? [];
    const visible = new Map(outer);
    const key = path.node.type === "SwitchCase" ? "consequent" : "body";
    // A function or class of the block hides a variable of the same name, as does a `let` that has not run yet.
    for (const name of outer.keys()) {
      const [inside, outside] = [{ node: path.node, parent: path, key }, path].map((at) =>
        this.context.findings.scopes.lookUp(at, name),
      );
      // The body of the function is where its `var`s are declared.
      if (inside !== outside && depth > 0) visible.delete(name);
    }
    const probed = list.flatMap((node) => this.#statement({ node, parent: path, key }, visible, depth));
    list.length = 0;
    for (const node of [...first, ...probed]) list.push(node);
    this.context.changes.touch(path);
  }

  /** Probes a branch or a loop's body, which becomes a block if it is not one. */
  #body(path: Path, visible: Visible, depth: number, first: t.Node[] = []): void {
    if (path.node.type === "BlockStatement") return this.block(path, visible, depth, first);
    const probed = this.#statement(path, new Map(visible), depth);
    this.probes.wrap(path, () => build.block(...first, ...probed));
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
      return this.#loop(
        path,
        this.probes.list(node, depth, headOf((node as t.Loop).body), before),
        visible,
        depth,
      );
    switch (node.type) {
      case "IfStatement":
      case "SwitchStatement": {
        const isIf = node.type === "IfStatement";
        const key = isIf ? "test" : "discriminant";
        const end = isIf
          ? headOf(node.consequent)
          : this.context.source.text.indexOf("{", rangeOf(node.discriminant).end) + 1;
        const id = this.probes.list(node, depth, end, before);
        const values = this.probes.valuesAfter(id, children(key), [], visible);
        this.probes.expressions(children(key), visible);
        this.probes.wrap(child(key), (test) =>
          this.probes.passing(test, isIf ? "tests" : "picks", id, ...values),
        );
        if (isIf) this.#body(child("consequent"), visible, depth + 1);
        if (isIf && node.alternate?.type === "IfStatement") {
          const probed = this.#statement(child("alternate"), visible, depth, "else ");
          this.probes.wrap(child("alternate"), () => build.block(...probed));
        } else if (isIf && node.alternate) this.#body(child("alternate"), visible, depth + 1);
        for (const branch of children("cases")) {
          const [first] = (branch.node as t.SwitchCase).consequent;
          const entry =
            first &&
            this.probes.probe("enters", this.probes.list(branch.node, depth + 1, rangeOf(first).start));
          if (entry) this.block(branch, this.#inCases(branch, visible), depth + 2, [entry]);
        }
        return [this.probes.probe("at", id), node];
      }
      case "TryStatement":
        this.#try(path, visible, depth);
        return [node];
      case "ReturnStatement": {
        const id = this.probes.list(node, depth, undefined, before);
        const values = this.probes.valuesAfter(id, children("argument"), [], visible);
        this.probes.expressions(children("argument"), visible);
        if (!node.argument)
          return [this.probes.probe("at", id), this.probes.probe("returns", build.voidZero(), id), node];
        this.probes.wrap(child("argument"), (value) => this.probes.passing(value, "returns", id, ...values));
        return [this.probes.probe("at", id), node];
      }
      default: {
        const id = this.probes.list(node, depth, undefined, before);
        const parts = node.type === "WithStatement" ? children("object") : [path];
        const isTraceCall = node.type === "ExpressionStatement" && this.probes.watched.has(node.expression);
        this.hasUnseenWait ||=
          node.type === "WithStatement" ||
          (node.type === "VariableDeclaration" && node.kind === "await using");
        const earlier = new Map(visible);
        const declared = declaredIn(node);
        this.#declareFrom(node, visible);
        const values = this.probes.valuesAfter(id, parts, declared, visible);
        this.probes.expressions(parts, earlier);
        if (/^(?:Break|Continue)Statement$/.test(node.type))
          return [this.probes.probe("at", id), this.probes.probe("did", id), node];
        if (node.type === "ThrowStatement") return [this.probes.probe("at", id), node];
        return isTraceCall
          ? [node]
          : [this.probes.probe("at", id), node, this.probes.probe("did", id, ...values)];
      }
    }
  }

  /** A `var` is the same variable each time that it is declared. */
  #declareFrom(node: t.Node | null | undefined, visible: Visible): void {
    const isVar = node?.type === "VariableDeclaration" && node.kind === "var";
    this.probes.declare(
      declaredIn(node).filter((name) => !isVar || !visible.has(name)),
      visible,
    );
  }

  /** The cases of a `switch` share one scope, in which a variable of another case may not be initialised. */
  #inCases(branch: Path, outer: Visible): Visible {
    const { scopes } = this.context.findings;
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
    const values = this.probes.valuesAfter(
      id,
      head().filter(({ key }) => key !== "right"),
      "left" in node ? declared : [],
      visible,
    );
    const [statement] = this.probes.statements.slice(id) as [Statement];
    for (const name of "left" in node
      ? []
      : declared.filter((own) => !values.some((value) => (value as t.Identifier).name === own))) {
      (statement.variables ??= []).push(visible.get(name) as number);
      values.push(build.identifier(name));
    }
    this.probes.expressions(head(), outer);
    const body = (): Path => ({ node: node.body, parent: path, key: "body" });
    // The body may declare the same names again, so a turn's values are read outside it.
    this.#body(body(), visible, depth + 1);
    const isWaiting = node.type === "ForOfStatement" && node.await;
    const inner = isWaiting
      ? build.attempt(node.body as t.BlockStatement, undefined, this.probes.probe("waits"))
      : node.body;
    this.probes.wrap(body(), () => build.block(this.probes.probe("turns", id, ...values), inner));
    if (isWaiting)
      this.probes.wrap({ node: node.right, parent: path, key: "right" }, (value) =>
        this.probes.passing(value, "waits"),
      );
    statement.last = this.probes.statements.length - 1;
    const after = this.probes.statements.push({ line: statement.line, text: statement.text }) - 1;
    this.#declareFrom(
      declaration?.type === "VariableDeclaration" && declaration.kind === "var" ? declaration : undefined,
      outer,
    );
    const hidden = declaration?.type === "VariableDeclaration" && declaration.kind !== "var" ? declared : [];
    const left = this.probes.valuesAfter(
      after,
      head(),
      [],
      new Map([...outer].filter(([name]) => !hidden.includes(name))),
    );
    return [this.probes.probe("at", id), node, this.probes.probe("exits", id, after, ...left)];
  }

  #try(path: Path, visible: Visible, depth: number): void {
    const { block, handler, finalizer } = path.node as t.TryStatement;
    this.block({ node: block, parent: path, key: "block" }, visible, depth + 1);
    if (handler) {
      const clause = { node: handler, parent: path, key: "handler" };
      const id = this.probes.list(handler, depth, rangeOf(handler.body).start + 1);
      const caught = boundBy(handler.param).map(({ name }) => name);
      const inside = new Map(visible);
      this.probes.declare(caught, inside);
      const values = this.probes.valuesAfter(id, [], caught, inside);
      this.block({ node: handler.body, parent: clause, key: "body" }, inside, depth + 1, [
        this.probes.probe("catches", id, ...values),
      ]);
    }
    if (!finalizer) return;
    const id = this.probes.list(finalizer, depth, rangeOf(finalizer).start + 1, "finally ");
    this.block({ node: finalizer, parent: path, key: "finalizer" }, visible, depth + 1, [
      this.probes.probe("enters", id),
    ]);
  }
}
