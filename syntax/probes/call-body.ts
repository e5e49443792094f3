import type * as t from "@babel/types";
import { holdsFunction } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import {
  childrenOf,
  isCall,
  isFunction,
  rangeOf,
  statementsOf,
  staticKey,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { isReadByTools } from "./compile-time.js";
import { around, aroundStatement, COVERAGE_HINT, insideBlock, type Insertion } from "./injection.js";

/*
 * Has a function tell a recorder how it ends, and when it stops running for a while:
 *
 *     var c = start, v;
 *     try { return v = (…); } catch (e) { c && c.threw(e); throw e; } finally { c && c.ends(v); }
 */

const CALL = `${PROBE_GLOBAL}C`;
const VALUE = `${PROBE_GLOBAL}V`;
export const CONDITION = `${PROBE_GLOBAL}T`;
export const ERROR = `${PROBE_GLOBAL}E`;
/** Without this comment, Node would quote our `throw` as the source of a crash. */
const NO_QUOTE = "/* node-do-not-add-exception-line */";
const IS_STATEMENT = /Statement$|^VariableDeclaration$/;
const IS_SIMPLE = /^(?:(?:Expression|Return|Throw)Statement|VariableDeclaration)$/;

/** A call of one of the recorder's methods. */
export const tell = (method: string, argument = ""): string =>
  `${COVERAGE_HINT}${CALL}&&${CALL}.${method}(${argument})`;
const BACK = `;${tell("back")};`;

const isWait = (node: t.Node): node is t.AwaitExpression | t.YieldExpression =>
  node.type === "AwaitExpression" || node.type === "YieldExpression";

/** The statement that an expression is in, within its own function. */
function statementAround(from: Path): Path | undefined {
  for (let path = from.parent; path && !isFunction(path.node); path = path.parent)
    if (IS_STATEMENT.test(path.node.type) && path.key !== "init" && path.key !== "left") return path;
  return undefined;
}

/** The last name in `source.rows()`. */
function calleeName(given: t.Node | null | undefined): string {
  const node = given && unwrap(given);
  const callee = node && isCall(node) ? unwrap(node.callee) : undefined;
  return JSON.stringify((callee?.type === "Identifier" ? callee.name : callee && staticKey(callee)) ?? "");
}

export class BodyProbes {
  readonly insertions: Insertion[] = [];
  returns = false;
  /** Whether it can be suspended where no probe can go. Its caller's later calls would then be taken for its own. */
  hasUnseenWait = false;
  /** Statements that end with no semicolon, and now with a bracket that the next line could carry on from. */
  readonly #unended = new Set<t.Node>();
  /** Statements that now start with a bracket, which could carry on from the line above. */
  readonly #unstarted = new Set<t.Node>();
  readonly #handlers: t.BlockStatement[] = [];
  readonly #bareReturns: Path[] = [];
  #hasFinally = false;

  constructor(private readonly fn: Path<t.Function>) {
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
    if (isFunction(node) || node.type === "ClassBody" || isReadByTools(node)) {
      // A method's key is evaluated outside the method.
      const parts = isFunction(node) ? childrenOf(path).filter(({ key }) => key === "key") : [path];
      if (this.fn.node.async || this.fn.node.generator) for (const part of parts) this.#untouchedWaits(part);
      return false;
    }
    if (node.type === "ReturnStatement" && node.argument)
      this.#result({ node: node.argument, parent: path, key: "argument" });
    else if (node.type === "ReturnStatement") this.#bareReturns.push(path);
    else if (node.type === "YieldExpression" && node.delegate) this.#waitsThrough(path, node.argument);
    else if (isWait(node)) this.#wait({ ...path, node });
    else if (node.type === "ForOfStatement" && node.await) this.#awaitedLoop({ ...path, node });
    else if (node.type === "VariableDeclaration" && node.kind === "await using") this.hasUnseenWait = true;
    else if (node.type === "TryStatement") {
      this.#hasFinally ||= Boolean(node.finalizer);
      this.#handlers.push(...[node.handler?.body ?? [], node.finalizer ?? []].flat());
    }
    return true;
  }

  /** Puts text round an expression, with the semicolons that keep its statement apart from its neighbours. */
  wrap(path: Path, before: string, after: string): void {
    const range = rangeOf(path.node);
    const statement = statementAround(path);
    const whole = statement && rangeOf(statement.node);
    const isFirst = whole?.start === range.start && statementsOf((statement?.parent as Path).node);
    if (statement && whole?.end === range.end) this.#unended.add(statement.node);
    if (statement && isFirst) this.#unstarted.add(statement.node);
    this.#add(around(range, [before], after));
  }

  #result(path: Path): void {
    this.returns = true;
    // In a stack, V8 names a function after the variable that it is assigned to, but not after a pattern.
    if (holdsFunction(path)) this.wrap(path, ` ({0:${VALUE}}=[(`, ")])[0]");
    else this.wrap(path, ` ${VALUE}=(`, ")");
  }

  /** V8 quotes code in some messages. These brackets, and the `?.`, leave those as they were. */
  #wait(path: Path<t.AwaitExpression | t.YieldExpression>): void {
    const { argument, type } = path.node;
    const leaves = tell(type === "AwaitExpression" ? "waits" : "yields");
    const { parent, key } = withWrappers(path);
    const user = parent?.node;
    const pattern = user?.type === "VariableDeclarator" ? user.id : (user as t.AssignmentExpression).left;
    const statement = statementAround(path);
    // V8's "x is not iterable" quotes the whole expression after `of`, so a probe there would show in the message.
    if (argument && user?.type === "ForOfStatement" && key === "right") {
      this.#add(aroundStatement(parent as Path, [], BACK));
      this.#add(around(rangeOf(user.body), [`{${tell("back")};`], "}", "body"));
    } else if (argument && pattern?.type === "ArrayPattern") {
      if (statement) this.#add(aroundStatement(statement, [], BACK));
    } else
      this.wrap(path, argument ? "([" : `([(${leaves},`, `${argument ? "" : ")"},${tell("back")}]?.[0])`);
    if (argument) this.wrap({ node: argument, parent: path, key: "argument" }, " [", `,${leaves}][0]`);
  }

  #awaitedLoop(loop: Path<t.ForOfStatement>): void {
    const { right, body } = loop.node;
    this.#add(aroundStatement(loop, [`${tell("waits", calleeName(right))};`], BACK));
    this.#add(around(rangeOf(body), [`try{${tell("back")};`], `}finally{${tell("waits")}}`, "body"));
  }

  /** For a wait that no probe can go round, the function counts as suspended for the whole statement. */
  #waitsThrough(path: Path, awaited: t.Node | null | undefined): void {
    const statement = statementAround(path);
    const method = path.node.type === "AwaitExpression" ? "waits" : "yields";
    if (!statement || !IS_SIMPLE.test(statement.node.type)) this.hasUnseenWait = true;
    else this.#add(aroundStatement(statement, [`${tell(method, calleeName(awaited))};`], BACK));
  }

  #untouchedWaits(root: Path): void {
    walk(root, (path) => {
      if (isWait(path.node)) this.#waitsThrough(path, path.node.argument);
      return !isFunction(path.node);
    });
  }

  /** All of the function's insertions. `start` is the code that gives its recorder. */
  finish(start: string): Insertion[] {
    const { body } = this.fn.node;
    const open = `${COVERAGE_HINT}var ${CALL}=${start},${VALUE},${CONDITION};try{`;
    const forget = this.#forgetsResult ? `;${COVERAGE_HINT}${VALUE}=void 0` : "";
    const close = `${forget}}catch(${ERROR}){${tell("threw", ERROR)};${COVERAGE_HINT}throw ${ERROR}${NO_QUOTE}}finally{${tell("ends", VALUE)}}`;
    return [
      ...(body.type === "BlockStatement"
        ? insideBlock(body, [open], close, "body")
        : around(rangeOf(body), [`{${open}return`], `${close}}`, "body")),
      ...this.insertions,
      ...[...this.#unstarted].flatMap((statement) => around(rangeOf(statement), [";"], "", "semicolon")),
      ...[...this.#unended].flatMap((statement) => around(rangeOf(statement), [], ";", "semicolon")),
    ];
  }
}
