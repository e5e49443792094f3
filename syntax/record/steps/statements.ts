import type * as t from "@babel/types";
import { PROBE_GLOBAL } from "../../find/names.js";
import { callbackName } from "../../sites/function-name.js";
import type { Statement, StepRole } from "../../sites/site.js";
import { boundBy } from "../../tree/patterns.js";
import {
  childIn,
  childrenIn,
  isCall,
  isFunction,
  isMember,
  isWritten,
  statementsOf,
  unparenthesize,
  unwrap,
  walk,
  type Path,
} from "../../tree/tree.js";
import type { FileContext } from "./context.js";
import { isReadByTools } from "../compile-time.js";
import { OperandSplitter } from "./operands.js";
import type { OutlineBuilder, Visible } from "./outline.js";
import type { Tracer } from "./tracer.js";
import { declaredIn, touchesOf, varsIn } from "./variables.js";

/** What the probers of a traced function and of its callbacks share. */
export interface TraceContext {
  file: FileContext;
  outline: OutlineBuilder;
  /** Where the trace may start, at a call of `dbg.trace` or before a statement, each with the variables that are visible there. */
  starts: Map<t.Node, Visible>;
  /** For a read of an outer variable, that variable's index among the outer ones. Otherwise -1. */
  outerPlaceOf(node: t.Node): number;
  traceCallback(path: Path, name: string, enclosing: Tracer, visible: Visible, depth: number): void;
}

/** These do nothing where they stand. Svelte moves its `$:` elsewhere. */
const INERT =
  /^(?:Empty|Import|ExportAll|FunctionDecl|TS(?!EnumD|ExportAss)|Declare|TypeAlias|Interface|OpaqueType)/;
const LOOP = /^(?:For|ForIn|ForOf|While|DoWhile)Statement$/;

/** `cov_1a2b().s[3]++`, which Istanbul puts before each statement. */
function isCounter(node: t.Node): boolean {
  let part =
    node.type === "ExpressionStatement" && node.expression.type === "UpdateExpression"
      ? (node.expression.argument as t.Node)
      : undefined;
  while (isMember(part) || isCall(part)) part = isMember(part) ? part.object : part.callee;
  return part?.type === "Identifier" && /^_{0,2}cov_/.test(part.name);
}

function isInert(node: t.Node): boolean {
  if (isCounter(node)) return true;
  if (node.type === "LabeledStatement") return node.label.name === "$" || isInert(node.body);
  if (node.type.startsWith("Export") && "declaration" in node)
    return !node.declaration || isInert(node.declaration);
  return !isWritten(node) || INERT.test(node.type) || ("declare" in node && node.declare === true);
}

/** Knows where each kind of statement gets its probes. */
export class StatementProber {
  constructor(
    private readonly context: TraceContext,
    private readonly tracer: Tracer,
  ) {}

  /** Probes a list of statements. `first` goes before them all. */
  block(path: Path, outer: Visible, depth: number, first?: string): void {
    const { findings } = this.context.file;
    if (first) this.tracer.plan.inside(path).before.push(first);
    const list = statementsOf(path.node) ?? [];
    const visible = new Map(outer);
    const key = path.node.type === "SwitchCase" ? "consequent" : "body";
    const isBody = !path.parent || isFunction(path.parent.node);
    // A function or class of the block hides a variable of the same name, as does a `let` that has not run yet.
    for (const name of isBody ? [] : outer.keys()) {
      const [inside, outside] = [{ node: path.node, parent: path, key }, path].map((at) =>
        findings.scopes.lookUp(at, name),
      );
      if (inside !== outside && !varsIn(path).includes(name)) visible.delete(name);
    }
    for (const node of list) this.#statement({ node, parent: path, key }, visible, depth);
  }

  /** Probes what a function gives back: the argument of a `return`, or the body of an arrow with no braces. */
  result(holder: Path, key: string, id: number, values: string[], visible: Visible, depth: number): void {
    this.#expressions(holder, [key], id, visible, depth, "returned");
    this.tracer.pass(childIn(holder, key), "returns", id, ...values);
  }

  /** Probes the operands, the callbacks and the waits in some fields of a statement. With no fields, in all of it. */
  #expressions(
    statement: Path,
    keys: string[] | undefined,
    id: number,
    visible: Visible,
    depth: number,
    role?: StepRole,
  ): void {
    const { file, outline, starts, traceCallback, outerPlaceOf } = this.context;
    const parts = keys ? childrenIn(statement, ...keys) : [statement];
    const callbacks: [Path, string][] = [];
    for (const part of parts) {
      walk(part, (path) => {
        const { node } = path;
        if (isCall(node) && starts.has(node)) starts.set(node, new Map(visible));
        const name = isFunction(node) && isWritten(node) ? callbackName(path, file.source) : undefined;
        if (name) callbacks.push([path, name]);
        return !isFunction(node) && node.type !== "ClassBody" && !isReadByTools(node, file.findings.byNode);
      });
    }
    const reads = new Set<number>();
    for (const part of parts)
      walk(part, ({ node }) => (reads.add(outerPlaceOf(node)), node.type !== "BlockStatement"));
    reads.delete(-1);
    if (reads.size > 0) (outline.statements[id] as Statement).reads = [...reads];
    const splitter = new OperandSplitter(
      file,
      this.tracer,
      outline,
      { ...statement, parent: keys ? statement : statement.parent },
      id,
    );
    this.tracer.expressions(parts, () => {
      for (const part of parts) splitter.splitPart(part, part.key === "test" ? "test" : role);
    });
    for (const [path, name] of callbacks.reverse())
      traceCallback(path, name, this.tracer, visible, depth + 1);
  }

  #watch(id: number, parts: Path[], declared: string[], visible: Visible): string[] {
    return this.context.outline.watch(id, touchesOf(parts, this.context.file), declared, visible);
  }

  /** Probes a branch or a loop's body. */
  #body(path: Path, visible: Visible, depth: number): void {
    if (path.node.type === "BlockStatement") this.block(path, visible, depth);
    else this.#statement(path, new Map(visible), depth);
  }

  /** Plans the probes before and after a statement. `before` starts its text. */
  #statement(path: Path, visible: Visible, depth: number, before = ""): void {
    const { node } = path;
    const { tracer } = this;
    const { starts, file, outline } = this.context;
    for (const own of [node, (node as t.ExportNamedDeclaration).declaration])
      if (own && starts.has(own)) starts.set(own, new Map(visible));
    if (isInert(node) || file.injection?.siteAt(node)) return;
    if (node.type === "LabeledStatement")
      return this.#statement(childIn(path, "body"), visible, depth, `${before}${node.label.name}: `);
    if (node.type === "BlockStatement") return this.block(path, visible, depth + 1);
    if (node.type === "TryStatement") return this.#try(path, visible, depth);
    if (node.type === "ExpressionStatement" && starts.has(unwrap(node.expression))) {
      starts.set(unwrap(node.expression), new Map(visible));
      return tracer.expressions([path]);
    }
    // An arrow with no braces may have been given a `return`, which the source does not have.
    const result = node.type === "ReturnStatement" && file.injection?.isInserted(node) && node.argument;
    const id = outline.list(result ? unparenthesize(result) : node, depth, before);
    const sides = tracer.plan.around(path);
    // The statement starts while its function is still running.
    sides.before.unshift(tracer.tell("at", id));
    if (LOOP.test(node.type)) return void sides.after.push(this.#loop(path, id, visible, depth));
    switch (node.type) {
      case "IfStatement":
      case "SwitchStatement":
        return this.#branches(path, id, visible, depth);
      case "ReturnStatement": {
        if (!node.argument) return void sides.before.push(tracer.tell("returns", "void 0", id));
        const values = this.#watch(id, childrenIn(path, "argument"), [], visible);
        return this.result(path, "argument", id, values, visible, depth);
      }
      case "BreakStatement":
      case "ContinueStatement":
        return void sides.before.push(tracer.tell("did", id));
      default: {
        const keys = node.type === "WithStatement" ? ["object"] : undefined;
        tracer.hasUnseenWait ||=
          node.type === "WithStatement" ||
          (node.type === "VariableDeclaration" && node.kind === "await using");
        const earlier = new Map(visible);
        this.#declareFrom(node, visible);
        const values = this.#watch(id, keys ? childrenIn(path, ...keys) : [path], declaredIn(node), visible);
        this.#expressions(path, keys, id, earlier, depth);
        if (node.type !== "ThrowStatement") sides.after.push(tracer.tell("did", id, ...values));
      }
    }
  }

  #branches(path: Path, id: number, visible: Visible, depth: number): void {
    const { tracer } = this;
    const { outline } = this.context;
    const node = path.node as t.IfStatement | t.SwitchStatement;
    const [key, method] = node.type === "IfStatement" ? ["test", "tests"] : ["discriminant", "picks"];
    const values = this.#watch(id, childrenIn(path, key), [], visible);
    this.#expressions(path, [key], id, visible, depth, "returned");
    tracer.pass(childIn(path, key), method, id, ...values);
    for (const branch of childrenIn(path, "consequent")) this.#body(branch, visible, depth + 1);
    for (const branch of childrenIn(path, "alternate")) {
      // Istanbul adds an `else` that only counts.
      const list = statementsOf(branch.node) ?? [];
      if (list.length === 1 && list.every(isCounter)) continue;
      if (branch.node.type !== "BlockStatement") this.#statement(branch, new Map(visible), depth, "else ");
      else
        this.block(
          branch,
          visible,
          depth + 1,
          tracer.tell("enters", outline.list(branch.node, depth, "else ")),
        );
    }
    for (const branch of childrenIn(path, "cases")) {
      const head = outline.list(branch.node, depth + 1);
      const isEmpty = (branch.node as t.SwitchCase).consequent.length === 0;
      if (isEmpty) (outline.statements[head] as Statement).fallsThrough = true;
      this.block(branch, this.#inCases(branch, visible), depth + 2, tracer.tell("enters", head));
    }
  }

  /** A `var` is the same variable each time that it is declared. */
  #declareFrom(node: t.Node | null | undefined, visible: Visible): void {
    const isVar = node?.type === "VariableDeclaration" && node.kind === "var";
    if (node)
      this.context.outline.declare(
        declaredIn(node).filter((name) => !isVar || !visible.has(name)),
        visible,
        node,
      );
  }

  /** The cases of a `switch` share one scope, in which a variable of another case may not be initialised. */
  #inCases(branch: Path, outer: Visible): Visible {
    const { scopes } = this.context.file.findings;
    const around = branch.parent as Path;
    return new Map(
      [...outer].filter(
        ([name]) =>
          scopes.lookUp(branch, name) === scopes.lookUp(around, name) || varsIn(around).includes(name),
      ),
    );
  }

  /** Gives the probe that goes after the loop. */
  #loop(path: Path, id: number, outer: Visible, depth: number): string {
    const { tracer } = this;
    const { outline, file } = this.context;
    const node = path.node as t.Loop;
    const declaration = "init" in node ? node.init : "left" in node ? node.left : undefined;
    const visible = new Map(outer);
    this.#declareFrom(declaration, visible);
    const declared =
      declaration?.type === "Identifier"
        ? [declaration.name].filter((name) => visible.has(name))
        : declaredIn(declaration);
    const head = ["init", "left", "right", "test", "update"];
    const inHead = touchesOf(childrenIn(path, ...head), file);
    // What a `for…of` goes through is evaluated once, and each iteration shows its own variables whether or not they changed.
    const values =
      "left" in node
        ? this.#watch(id, childrenIn(path, "left"), declared, visible)
        : outline.watch(id, { ...inHead, assigned: [...declared, ...inHead.assigned] }, [], visible);
    const hidden = declaration?.type === "VariableDeclaration" && declaration.kind !== "var" ? declared : [];
    const around = (): Visible => new Map([...outer].filter(([name]) => !hidden.includes(name)));
    // The target of `for (a.b of …)` is written, so it has no value to probe.
    const evaluated = head.filter((key) => key !== "left" || declaration?.type === "VariableDeclaration");
    this.#expressions(path, evaluated, id, around(), depth, "stored");
    // The body may declare the same names again, so an iteration's values are read outside it.
    this.#body(childIn(path, "body"), visible, depth + 1);
    const turn = tracer.plan.wrapper(childIn(path, "body"));
    turn.first.push(tracer.tell("turns", id, ...values));
    if (node.type === "ForOfStatement" && node.await) {
      turn.onEnd.unshift(tracer.tell("waits"));
      tracer.pass(childIn(path, "right"), "waits");
    }
    const statement = outline.statements[id] as Statement;
    statement.last = outline.statements.length - 1;
    const after =
      outline.statements.push({ line: statement.line, text: statement.text, short: statement.short }) - 1;
    if (hidden.length === 0) this.#declareFrom(declaration, outer);
    return tracer.tell("exits", id, after, ...outline.watch(after, inHead, [], around()));
  }

  #try(path: Path, visible: Visible, depth: number): void {
    const { outline } = this.context;
    const { handler, finalizer } = path.node as t.TryStatement;
    this.block(childIn(path, "block"), visible, depth + 1);
    if (handler) {
      const clause = { node: handler, parent: path, key: "handler" };
      const id = outline.list(handler, depth);
      const caught = boundBy(handler.param).flatMap(({ name }) =>
        name.startsWith(PROBE_GLOBAL) ? [] : name,
      );
      const inside = new Map(visible);
      outline.declare(caught, inside, handler);
      this.tracer.noteCatch(clause);
      const entry = this.tracer.tell("catches", id, ...this.#watch(id, [], caught, inside));
      this.block(childIn(clause, "body"), inside, depth + 1, entry);
    }
    if (!finalizer) return;
    const entry = this.tracer.tell("enters", outline.list(finalizer, depth, "finally "));
    this.block(childIn(path, "finalizer"), visible, depth + 1, entry);
  }
}
