import type * as t from "@babel/types";
import { canMoveIntoBlock, holdsFunction } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import type { Scopes } from "../find/scopes.js";
import { stringText } from "../tree/string-text.js";
import { isFunction, isWait, withoutWrappers, withWrappers, type Path } from "../tree/tree.js";
import { COVERAGE_HINT, NO_QUOTE, outermostOf } from "./insertions.js";

/*
 * All that a program will tell the recorder. Each level of detail (calls, steps, links) adds statements of one form,
 * `recorder && recorder.method(…)`, to the plan. The plan then gives each function one `try`, and each expression one probe:
 *
 *     var c = …, s, t; try { return (t = a + b, c && c.took(t, 0), s && s.step(t, 4), t); } catch (e) { … throw e; } finally { … }
 */

/** Writes a plan out, as text or on a syntax tree. */
export interface Emitter {
  /** `before` and `after` make one expression with the expression at `path`. */
  expression(path: Path, before: string, after: string): void;
  /** Whole statements, before and after a statement. */
  statement(path: Path, before: string, after: string): void;
  /** Whole statements, first and last in a block, a `case`, a function or a program. */
  inside(path: Path, first: string, last: string): void;
  /** Makes a block of a statement, or of a function's body, and puts that between `before` and `after` in another block. */
  enclose(path: Path, before: string, after: string): void;
  /** Gives a `catch` with no parameter one. */
  nameError(clause: Path<t.CatchClause>, name: string): void;
}

export interface Probe {
  /** Expressions to evaluate before the user's expression, and after it, when its value is in `Plan.value`. */
  before: string[];
  after: string[];
  /** The value to go on with, if that is not the expression's own. */
  gives?: string;
  /** What V8 would quote of the expression, and the variable through which it still does: see `quoting.ts`. `null` says that V8 never quotes it. */
  quote?: [holder: string, text: string] | null;
}

/** What goes round a function's body, a loop's body or a program. */
export interface Wrapper {
  /** Declarators. */
  variables: string[];
  /** Expressions to evaluate at the start, when the body throws `Plan.error`, and however it ends. */
  first: string[];
  onThrow: string[];
  onEnd: string[];
}

/** Expressions to evaluate before and after a statement, or first and last in a block. */
interface Sides {
  before: string[];
  after: string[];
}

/** A call of a recorder's method. Where nothing is being recorded, it costs one test of a variable. */
export const tell = (recorder: string, method: string, ...args: (string | number)[]): string =>
  `${COVERAGE_HINT}${recorder}&&${recorder}.${method}(${args.join()})`;

const statements = (expressions: string[]): string => expressions.map((text) => `${text};`).join("");
const commas = (expressions: string[]): string => expressions.map((text) => `,${text}`).join("");

class Entries<T> extends Map<t.Node, [Path, T]> {
  constructor(private readonly create: () => T) {
    super();
  }

  at(path: Path): T {
    if (!this.has(path.node)) this.set(path.node, [path, this.create()]);
    return (this.get(path.node) as [Path, T])[1];
  }
}

export class Plan {
  /** The variables that hold the value of the latest expression, and a caught error. */
  readonly value: string;
  readonly error: string;
  readonly #probes = new Entries<Probe>(() => ({ before: [], after: [] }));
  readonly #statements = new Entries<Sides>(() => ({ before: [], after: [] }));
  readonly #blocks = new Entries<Sides>(() => ({ before: [], after: [] }));
  readonly #wrappers = new Entries<Wrapper>(() => ({ variables: [], first: [], onThrow: [], onEnd: [] }));
  readonly #namedClauses = new Map<t.Node, Path<t.CatchClause>>();

  constructor(
    readonly scopes: Scopes,
    stem = PROBE_GLOBAL,
  ) {
    this.value = `${stem}T`;
    this.error = `${stem}E`;
  }

  /** The one probe of an expression, whatever parentheses and casts are round it. */
  probe(expression: Path): Probe {
    return this.#probes.at(withoutWrappers(expression));
  }

  around(statement: Path): Sides {
    return this.#statements.at(outermostOf(statement));
  }

  /** For a block or a `case`. */
  inside(block: Path): Sides {
    return this.#blocks.at(block);
  }

  /** For a function, a program, or a statement such as the body of a loop. */
  wrapper(owner: Path): Wrapper {
    return this.#wrappers.at(owner);
  }

  /** Whether an owner's body can go in a `try`. One that cannot has no `onThrow`, and reaches `onEnd` only at its last line. */
  canGuard(owner: Path): boolean {
    return isFunction(owner.node) ? canMoveIntoBlock(owner, this.scopes) : owner.parent !== undefined;
  }

  /** The variable that holds a `catch`'s error. There is none if it takes the error apart. */
  errorOf(clause: Path<t.CatchClause>): string | undefined {
    const { param } = clause.node;
    if (!param) this.#namedClauses.set(clause.node, clause);
    return !param ? this.error : param.type === "Identifier" ? param.name : undefined;
  }

  #probeText(path: Path, { before, after, gives, quote }: Probe): [before: string, after: string] {
    const { value } = this;
    const start = before.map((text) => `${text},`).join("");
    if (after.length === 0 && !gives && !quote) return [`${start}(`, ")"];
    // In a stack, V8 names a function after the variable that it is assigned to, but not after a pattern.
    const [open, close] = holdsFunction(path) ? [`({0:${value}}=[(`, ")])"] : [`${value}=(`, ")"];
    const rest = `${close}${commas(after)},${gives ?? value}`;
    if (quote) return [`${quote[0]}[${stringText(quote[1], false)}]=(${start}${open}`, `${rest})`];
    // V8 quotes a wait as "(intermediate value)", and so it does these square brackets.
    const isYielded = withWrappers(path).parent?.node.type === "YieldExpression";
    if (quote === null || gives || !(isWait(path.node) || isYielded)) return [start + open, rest];
    return [`[(${start}${open}`, `${close},${value})${commas(after)}]${isWait(path.node) ? "?." : ""}[0]`];
  }

  #emitWrapper(path: Path, { variables, first, onThrow, onEnd }: Wrapper, emitter: Emitter): void {
    const isScope = isFunction(path.node) || !path.parent;
    const declared = isScope ? [...variables, this.value] : variables;
    const declaration =
      declared.length > 0 ? `${COVERAGE_HINT}${isScope ? "var" : "let"} ${declared.join()};` : "";
    const head = declaration + statements(first);
    const hasTry = onThrow.length + onEnd.length > 0 && this.canGuard(path);
    if (!hasTry)
      return isScope ? emitter.inside(path, head, statements(onEnd)) : emitter.enclose(path, head, "");
    const { error } = this;
    const handler = `catch(${error}){${statements(onThrow)}${COVERAGE_HINT}throw ${error}${NO_QUOTE}}`;
    const finalizer = `finally{${statements(onEnd)}}`;
    emitter.enclose(
      path,
      `${head}try`,
      (onThrow.length > 0 ? handler : "") + (onEnd.length > 0 ? finalizer : ""),
    );
  }

  emit(emitter: Emitter): void {
    for (const [path, probe] of this.#probes.values())
      emitter.expression(path, ...this.#probeText(path, probe));
    for (const [path, { before, after }] of this.#statements.values())
      emitter.statement(path, statements(before), statements(after));
    for (const [path, { before, after }] of this.#blocks.values())
      emitter.inside(path, statements(before), statements(after));
    for (const clause of this.#namedClauses.values()) emitter.nameError(clause, this.error);
    for (const [path, wrapper] of this.#wrappers.values()) this.#emitWrapper(path, wrapper, emitter);
  }
}
