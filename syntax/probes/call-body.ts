import type * as t from "@babel/types";
import { holdsFunction } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import {
  childIn,
  childrenOf,
  isFunction,
  rangeOf,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { quotesItself } from "./assertions.js";
import { isExpectation, isReadByTools } from "./compile-time.js";
import {
  around,
  aroundStatement,
  COVERAGE_HINT,
  insideBlock,
  insideFunction,
  NO_QUOTE,
  type Insertion,
} from "./injection.js";
import { assertionIn } from "./test-code.js";
import { calleeName } from "./wait-sites.js";
import { statementAround, wrapping } from "./wrapping.js";

/*
 * The layer of probes that every function of a call tree has. It tells a recorder when the function waits, and how it ends:
 *
 *     var c = start, v;
 *     try { return (v = (…)); } catch (e) { c && c.threw(e); throw e; } finally { c && c.ends(v); }
 *
 * Whatever goes round an expression starts with "(" and ends with ")", so that a trace can add its probes on top.
 */

const CALL = `${PROBE_GLOBAL}C`;
const VALUE = `${PROBE_GLOBAL}V`;
export const TEMPORARY = `${PROBE_GLOBAL}T`;
export const ERROR = `${PROBE_GLOBAL}E`;
const IS_SIMPLE = /^(?:(?:Expression|Return|Throw)Statement|VariableDeclaration)$/;

/** A call of one of the recorder's methods. */
export const tell = (method: string, argument = ""): string =>
  `${COVERAGE_HINT}${CALL}&&${CALL}.${method}(${argument})`;
/** The same for a method that gives the value to go on with. */
const through = (method: string, variable: string): string =>
  `${COVERAGE_HINT}${CALL}?${CALL}.${method}(${variable}):${variable}`;
const BACK = `;${tell("back")};`;

/** The text before and after an expression that stores its value. V8 names a function after a variable, but not after a pattern. */
const storing = (variable: string, value: Path): [string, string] =>
  holdsFunction(value) ? [`({0:${variable}}=[(`, ")])"] : [`${variable}=(`, ")"];

const isWait = (node: t.Node): node is t.AwaitExpression | t.YieldExpression =>
  node.type === "AwaitExpression" || node.type === "YieldExpression";

/** Whether V8 says "(intermediate value) is not iterable" of a wait, which it would not of the probe round that. */
function isIterated(wait: Path): boolean {
  const { parent, key } = withWrappers(wait);
  const user = parent?.node;
  if (user?.type === "ForOfStatement") return key === "right" && !user.await;
  const isBare = wait.parent?.node.type !== "ParenthesizedExpression";
  return isBare && user?.type === "VariableDeclarator" && user.id.type === "ArrayPattern";
}

export interface BodyOptions {
  /** The expressions that the function waits for, in the order of its site's `waits`. */
  waits: t.Node[];
  /** Whether to mark where each assertion starts and ends. */
  hasAssertions: boolean;
}

export class BodyProbes {
  readonly insertions: Insertion[] = [];
  returns = false;
  /** Whether it can be suspended where no probe can go. Its caller's later calls would then be taken for its own. */
  hasUnseenWait = false;
  readonly #handlers: t.BlockStatement[] = [];
  readonly #bareReturns: Path[] = [];
  #hasFinally = false;

  constructor(
    private readonly fn: Path<t.Function>,
    private readonly options: BodyOptions,
  ) {
    const body = { node: fn.node.body, parent: fn, key: "body" };
    if (body.node.type !== "BlockStatement") this.#result(body);
    walk(body, (path) => this.#visit(path));
    // A wait that throws does not come back through its own probe.
    for (const block of fn.node.async || fn.node.generator ? this.#handlers : [])
      this.#add(insideBlock(block, [`${tell("back")};`]));
    // A `finally` can overrule a `return`, whose value has been noted by then.
    for (const statement of this.#forgetsResult ? this.#bareReturns : [])
      this.#add(aroundStatement(statement, [`${COVERAGE_HINT}${VALUE}=void 0;`]));
  }

  get #forgetsResult(): boolean {
    return this.#hasFinally && this.returns;
  }

  #add(insertions: Insertion[]): void {
    this.insertions.push(...insertions);
  }

  #visit(path: Path): boolean {
    const { node } = path;
    if (isExpectation(node)) this.#expectation(path);
    else if (isFunction(node) || node.type === "ClassBody" || isReadByTools(node)) {
      // A method's key is evaluated outside the method.
      const parts = isFunction(node) ? childrenOf(path).filter(({ key }) => key === "key") : [path];
      if (this.fn.node.async || this.fn.node.generator) for (const part of parts) this.#untouchedWaits(part);
      return false;
    }
    if (node.type === "ReturnStatement" && node.argument) this.#result(childIn(path, "argument"));
    else if (node.type === "ReturnStatement") this.#bareReturns.push(path);
    else if (node.type === "YieldExpression" && node.delegate) this.#waitsThrough(path, node.argument);
    else if (isWait(node)) this.#wait({ ...path, node });
    else if (node.type === "ForOfStatement" && node.await) this.#awaitedLoop({ ...path, node });
    else if (node.type === "VariableDeclaration" && node.kind === "await using") this.hasUnseenWait = true;
    else if (node.type === "TryStatement") {
      this.#hasFinally ||= Boolean(node.finalizer);
      this.#handlers.push(...[node.handler?.body ?? [], node.finalizer ?? []].flat());
    } else if (this.options.hasAssertions) this.#assertion(path);
    return true;
  }

  wrap(path: Path, before: string, after: string): void {
    this.#add(wrapping(path, before, after));
  }

  /** Nothing may go before a call that quotes its own source. */
  #assertion(statement: Path): void {
    const assertion = assertionIn(statement.node);
    const before = assertion && !quotesItself(assertion) ? [`${tell("asserts")};`] : [];
    if (assertion) this.#add(aroundStatement(statement, before, `;${tell("asserted")};`));
  }

  /** The error of many a matcher lacks the value that it rejected, so the recorder is given that. */
  #expectation(call: Path): void {
    const subject = childIn(call, "arguments") as Path | undefined;
    if (
      this.options.hasAssertions &&
      subject &&
      subject.node.type !== "SpreadElement" &&
      !holdsFunction(subject)
    )
      this.wrap(subject, `${TEMPORARY}=(`, `),${tell("expects", TEMPORARY)},${TEMPORARY}`);
  }

  #result(path: Path): void {
    const [before, after] = storing(VALUE, path);
    const wait = this.fn.node.generator ? -1 : this.options.waits.indexOf(unwrap(path.node));
    this.returns = true;
    if (wait < 0) this.wrap(path, before, `${after},${VALUE}`);
    else this.wrap(path, `${tell("starts", String(wait))},${before}`, `${after},${through("gives", VALUE)}`);
  }

  /** V8 quotes code in some messages. The square brackets, with the `?.`, leave those as they were. */
  #wait(path: Path<t.AwaitExpression | t.YieldExpression>): void {
    const { argument, type } = path.node;
    const [before, after] = storing(TEMPORARY, path);
    const check = isIterated(path) ? `,${tell("cannotIterate", TEMPORARY)}&&[...class{}]` : "";
    const bare = argument ? "" : `${tell("yields")},`;
    this.wrap(
      path,
      `[(${bare}${before}`,
      `${after},${TEMPORARY}),${tell("resumes", TEMPORARY)}${check}]?.[0]`,
    );
    if (!argument) return;
    const operand = childIn(path, "argument");
    if (type === "YieldExpression") return this.wrap(operand, "[(", `),${tell("yields")}][0]`);
    const starts = tell("starts", String(this.options.waits.indexOf(unwrap(argument))));
    this.wrap(operand, `${starts},${before}`, `${after},${through("awaits", TEMPORARY)}`);
  }

  #awaitedLoop(loop: Path<t.ForOfStatement>): void {
    const { right, body } = loop.node;
    this.#add(aroundStatement(loop, [`${tell("waits", JSON.stringify(calleeName(right)))};`], BACK));
    this.#add(around(rangeOf(body), ["{"], "}", "block"));
    this.#add(around(rangeOf(body), [`try{${tell("back")};`], `}finally{${tell("waits")}}`, "body"));
  }

  /** For a wait that no probe can go round, the function counts as suspended for the whole statement. */
  #waitsThrough(path: Path, awaited: t.Node | null | undefined): void {
    const statement = statementAround(path);
    const leaves = tell(
      path.node.type === "AwaitExpression" ? "waits" : "yields",
      JSON.stringify(calleeName(awaited)),
    );
    if (!statement || !IS_SIMPLE.test(statement.node.type)) this.hasUnseenWait = true;
    else this.#add(aroundStatement(statement, [`${leaves};`], BACK));
  }

  #untouchedWaits(root: Path): void {
    walk(root, (path) => {
      if (isWait(path.node)) this.#waitsThrough(path, path.node.argument);
      return !isFunction(path.node);
    });
  }

  /** All of the function's insertions. `start` is the code that gives its recorder. */
  finish(start: string): Insertion[] {
    const open = `${COVERAGE_HINT}var ${CALL}=${start},${VALUE},${TEMPORARY};try{`;
    const forget = this.#forgetsResult ? `;${COVERAGE_HINT}${VALUE}=void 0` : "";
    const close = `${forget}}catch(${ERROR}){${tell("threw", ERROR)};${COVERAGE_HINT}throw ${ERROR}${NO_QUOTE}}finally{${tell("ends", VALUE)}}`;
    return [...insideFunction(this.fn.node, [open], close, "body"), ...this.insertions];
  }
}
