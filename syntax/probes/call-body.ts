import type * as t from "@babel/types";
import { mayTakeName } from "../find/functions.js";
import { PROBE_GLOBAL } from "../find/names.js";
import {
  childrenOf,
  isCall,
  isFunction,
  isOptionalLink,
  rangeOf,
  statementsOf,
  staticKey,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../tree/tree.js";
import { isReadByTools } from "./compile-time.js";
import { around, aroundStatement, COVERAGE_HINT, type Insertion } from "./planting.js";

/*
 * Has a function tell a recorder how it ends, and when it stops running for a while:
 *
 *     var c = start, v;
 *     try { return v = (…); } catch (e) { c && c.threw(e); throw e; } finally { c && c.ends(v); }
 */

const [CALL, VALUE, ERROR] = ["C", "V", "E"].map((letter) => PROBE_GLOBAL + letter) as [
  string,
  string,
  string,
];
/** Without it, Node would quote this line as the source of a crash. */
const NO_QUOTE = "/* node-do-not-add-exception-line */";
const IS_STATEMENT = /Statement$|^VariableDeclaration$/;
const IS_SIMPLE = /^(?:(?:Expression|Return|Throw)Statement|VariableDeclaration)$/;

const tell = (method: string, argument = ""): string =>
  `${COVERAGE_HINT}${CALL}&&${CALL}.${method}(${argument})`;
const BACK = `;${tell("back")};`;

const isWait = (node: t.Node): node is t.AwaitExpression | t.YieldExpression =>
  node.type === "AwaitExpression" || node.type === "YieldExpression";

/** The statement of its own function that an expression is in. */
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
  /** Whether it has a wait that it cannot tell of. Then its caller's calls would pass for its own. */
  hasUnseenWait = false;
  /** Statements that end with no semicolon, and now with a bracket that the next line could carry on from. */
  readonly #unended = new Set<t.Node>();
  readonly #handlers: t.BlockStatement[] = [];

  constructor(private readonly fn: Path<t.Function>) {
    const body = { node: fn.node.body, parent: fn, key: "body" };
    if (body.node.type !== "BlockStatement") this.#result(body);
    walk(body, (path) => this.#visit(path));
    for (const statement of this.#unended)
      this.#add(
        around(rangeOf(statement), [], ";", rangeOf(statement).end - rangeOf(statement).start + 0.25),
      );
    // A wait that throws does not come back through its own probe.
    for (const block of fn.node.async || fn.node.generator ? this.#handlers : []) {
      const { start, end } = rangeOf(block);
      this.#add(around({ start: start + 1, end }, [`${tell("back")};`], "", end - start));
    }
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
    else if (node.type === "YieldExpression" && node.delegate) this.#waitsThrough(path, node.argument);
    else if (isWait(node)) this.#wait({ ...path, node });
    else if (node.type === "ForOfStatement" && node.await) this.#awaitedLoop({ ...path, node });
    else if (node.type === "VariableDeclaration" && node.kind === "await using") this.hasUnseenWait = true;
    else if (node.type === "TryStatement")
      this.#handlers.push(...[node.handler?.body ?? [], node.finalizer ?? []].flat());
    return true;
  }

  #wrap(path: Path, before: string, after: string): void {
    const range = rangeOf(path.node);
    const statement = statementAround(path);
    const whole = statement && rangeOf(statement.node);
    const isFirst = whole?.start === range.start && statementsOf((statement?.parent as Path).node);
    if (statement && whole?.end === range.end) this.#unended.add(statement.node);
    this.#add(around(range, [isFirst ? `;${before}` : before], after));
  }

  #result(path: Path): void {
    this.returns = true;
    this.#wrap(path, ` ${VALUE}=(${mayTakeName(path.node) ? "0," : ""}`, ")");
  }

  /** V8 quotes code in some messages. These brackets, and the `?.`, leave those as they were. */
  #wait(path: Path<t.AwaitExpression | t.YieldExpression>): void {
    const { argument, type } = path.node;
    const leaves = tell(type === "AwaitExpression" ? "waits" : "yields");
    const { parent, key } = withWrappers(path);
    const user = parent?.node;
    const pattern = user?.type === "VariableDeclarator" ? user.id : (user as t.AssignmentExpression).left;
    const statement = statementAround(path);
    // A compiler would join our `?.` to one that follows.
    const isChained = isOptionalLink(user) && key !== "arguments" && key !== "property";
    // Of what is gone through, V8 quotes even that.
    if (argument && user?.type === "ForOfStatement" && key === "right") {
      const { start, end } = rangeOf(user.body);
      this.#add(aroundStatement(parent as Path, [], BACK));
      this.#add(around({ start, end }, [`{${tell("back")};`], "}", end - start + 1));
    } else if (argument && (pattern?.type === "ArrayPattern" || isChained)) {
      if (statement) this.#add(aroundStatement(statement, [], BACK));
    } else
      this.#wrap(path, argument ? "([" : `([(${leaves},`, `${argument ? "" : ")"},${tell("back")}]?.[0])`);
    if (argument) this.#wrap({ node: argument, parent: path, key: "argument" }, " [", `,${leaves}][0]`);
  }

  #awaitedLoop(loop: Path<t.ForOfStatement>): void {
    const { right, body } = loop.node;
    const { start, end } = rangeOf(body);
    this.#add(aroundStatement(loop, [`${tell("waits", calleeName(right))};`], BACK));
    this.#add(
      around({ start, end }, [`try{${tell("back")};`], `}finally{${tell("waits")}}`, end - start + 1),
    );
  }

  /** For a wait that no probe can go round, the function is away for the whole statement. */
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

  /** The insertions round the body, and those inside it. `start` is the code that gives the recorder. */
  around(start: string): Insertion[] {
    const { body } = this.fn.node;
    const range = rangeOf(body);
    const open = `${COVERAGE_HINT}var ${CALL}=${start},${VALUE};try{`;
    const close = `}catch(${ERROR}){${tell("threw", ERROR)};${COVERAGE_HINT}throw ${ERROR}${NO_QUOTE}}finally{${tell("ends", VALUE)}}`;
    const size = range.end - range.start + 1;
    if (body.type !== "BlockStatement")
      return [...around(range, [`{${open}return`], `${close}}`, size), ...this.insertions];
    const last = body.directives.at(-1)?.end;
    const inside = { start: last ?? range.start + 1, end: range.end - 1 };
    return [...around(inside, [last ? `;${open}` : open], close, size), ...this.insertions];
  }
}
