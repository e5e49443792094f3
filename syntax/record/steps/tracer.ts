import type * as t from "@babel/types";
import { childIn, isFunction, isWait, isWritten, walk, withoutWrappers, type Path } from "../../tree/tree.js";
import { PROBE_GLOBAL } from "../../find/names.js";
import { quotesItself } from "../assertions.js";
import { tell, type Plan, type Probe } from "../plan.js";
import { noteQuotable, restoreMessage } from "../quoting.js";
import type { FileContext } from "./context.js";

/** A number, or the name of a variable. */
type Argument = number | string;

/**
 * Plans one function's calls of its tracer: `s && s.at(3); sum += n; s && s.did(3, sum);`. Values are passed and not
 * read through closures, so variables stay where the engine had them.
 */
export class Tracer {
  /** The variable that holds it. */
  readonly name: string;
  /** Whether the function can stop without saying so, as at the end of an `await using` block. */
  hasUnseenWait = false;
  readonly #quotable = new Map<t.Node, string>();
  readonly #catches: Path<t.CatchClause>[] = [];
  #quotes: string | undefined;

  constructor(
    readonly plan: Plan,
    private readonly context: FileContext,
  ) {
    this.name = context.freshName();
  }

  tell(method: string, ...args: Argument[]): string {
    return tell(this.name, method, ...args);
  }

  #probe(expression: Path): Probe {
    const probe = this.plan.probe(expression);
    const text = this.#quotable.get(withoutWrappers(expression).node);
    probe.quote = text === undefined ? null : [(this.#quotes ??= this.context.freshName()), text];
    return probe;
  }

  /** Has an expression hand its value to a method. */
  pass(expression: Path, method: string, ...args: Argument[]): void {
    this.#probe(expression).after.push(this.tell(method, this.plan.value, ...args));
  }

  /** Plans the parts of a statement. `operands` plans their steps, which come after a wait has ended and before the next starts. */
  expressions(parts: Path[], operands: () => void = () => {}): void {
    for (const part of parts) noteQuotable(part, this.#quotable);
    const waits = parts.flatMap((part) => this.#waitsIn(part));
    for (const wait of waits) this.pass(wait, "back");
    operands();
    for (const wait of waits) {
      const { node } = wait;
      const method = node.type === "AwaitExpression" ? "waits" : node.delegate ? "leaves" : "yields";
      if (node.argument) this.pass(childIn(wait, "argument"), method);
      else this.#probe(wait).before.push(this.tell(method));
    }
  }

  #waitsIn(root: Path): Path<t.AwaitExpression | t.YieldExpression>[] {
    const found: Path<t.AwaitExpression | t.YieldExpression>[] = [];
    walk(root, (path) => {
      const { node } = path;
      if (quotesItself(node)) {
        walk(path, (inner) => void (this.hasUnseenWait ||= isWait(inner.node)));
        return false;
      }
      if (isWritten(node) && isWait(node)) found.push({ ...path, node });
      return !isFunction(node) && node.type !== "ClassBody";
    });
    return found;
  }

  /** Call this before planning the clause's body. */
  noteCatch(clause: Path<t.CatchClause>): void {
    this.#catches.push(clause);
    const { param } = clause.node;
    if (param?.type === "Identifier" && !param.name.startsWith(PROBE_GLOBAL)) return;
    const [error, list] = this.#handlerOf(clause);
    list.push(this.tell("threw", error));
  }

  /** Where a clause's error can first be had. If the clause takes it apart, that is in a `try` of our own round the block. */
  #handlerOf(clause: Path<t.CatchClause>): [error: string, expressions: string[]] {
    const error = this.plan.errorOf(clause);
    if (error) return [error, this.plan.inside(childIn(clause, "body")).before];
    return [this.plan.error, this.plan.wrapper(childIn(clause.parent as Path, "block")).onThrow];
  }

  /** Declares the tracer, with `start` as its first value, and has the body say how it ends. */
  finish(owner: Path, start?: string): void {
    const { plan } = this;
    const wrapper = plan.wrapper(owner);
    wrapper.variables.push(start ? `${this.name}=${start}` : this.name);
    // The steps end inside the call that they belong to.
    wrapper.onThrow.unshift(this.tell("threw", plan.error));
    wrapper.onEnd.unshift(this.tell("ends"));
    const quotes = this.#quotes;
    if (!quotes) return;
    wrapper.variables.push(`${quotes}={}`);
    const hidesGlobalThis = /\b(?:const|let|var) globalThis\b/.test(this.context.source.text);
    const handlers = this.#catches.map((clause) => this.#handlerOf(clause));
    for (const [error, list] of [...handlers, [plan.error, wrapper.onThrow] as const])
      list.unshift(restoreMessage(error, quotes, hidesGlobalThis));
  }
}
