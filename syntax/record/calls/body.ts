import type * as t from "@babel/types";
import { PROBE_GLOBAL } from "../../find/names.js";
import {
  bodyOf,
  childIn,
  childrenIn,
  isCall,
  isFunction,
  isWait,
  statementAround,
  unwrap,
  walk,
  withoutWrappers,
  withWrappers,
  type Path,
} from "../../tree/tree.js";
import { quotesItself } from "../assertions.js";
import { isExpectation, isReadByTools } from "../compile-time.js";
import { COVERAGE_HINT } from "../insertions.js";
import { tell, type Plan } from "../plan.js";
import { assertionIn } from "../test-code.js";
import type { Source } from "../../read/source.js";
import { hasSubject, planAssertion } from "./assertions.js";
import { mayCallMock } from "./mock-calls.js";
import { calleeName, passedBy } from "./waits.js";

// The level of calls: a function says when it starts, when it waits, and how it ends.

/** The variables that hold the call's recorder, and its result. */
export const CALL = `${PROBE_GLOBAL}C`;
const RESULT = `${PROBE_GLOBAL}V`;
const IS_SIMPLE = /^(?:(?:Expression|Return|Throw)Statement|VariableDeclaration)$/;
const BACK = tell(CALL, "back");
const FORGET_RESULT = `${COVERAGE_HINT}${RESULT}=void 0`;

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
  /** The text that runs. */
  source: Source;
}

/** Finds what a function does with its control. Nothing goes into the plan before `addTo`, since the function may prove unfit. */
export class CallBody {
  /** Whether it can be suspended where no probe can go. Its caller's later calls would then be taken for its own. */
  hasUnseenWait = false;
  readonly #results: Path[] = [];
  readonly #bareReturns: Path[] = [];
  readonly #waits: Path<t.AwaitExpression | t.YieldExpression>[] = [];
  /** The statements with a wait that no probe can go round, each with the code that says so. */
  readonly #waitingStatements: [Path, string][] = [];
  readonly #handlers: Path[] = [];
  readonly #assertions: Path[] = [];
  readonly #subjects: Path[] = [];
  readonly #calls: Path[] = [];

  constructor(
    private readonly fn: Path<t.Function>,
    private readonly options: BodyOptions,
  ) {
    const body = bodyOf(fn);
    if (body.node.type !== "BlockStatement") this.#results.push(body);
    walk(body, (path) => this.#visit(path));
  }

  get returns(): boolean {
    return this.#results.length > 0;
  }

  /** Its calls that may be of a mock. */
  get calls(): Path[] {
    return this.#calls;
  }

  get #canWait(): boolean {
    return Boolean(this.fn.node.async || this.fn.node.generator);
  }

  #visit(path: Path): boolean {
    const { node } = path;
    if (this.options.hasAssertions && hasSubject(path)) this.#subjects.push(path);
    else if (isCall(node) && mayCallMock(path)) this.#calls.push(path);
    if (isFunction(node) || node.type === "ClassBody" || (isReadByTools(node) && !isExpectation(node))) {
      // A method's key is evaluated outside the method.
      const parts = isFunction(node) ? childrenIn(path, "key") : [path];
      if (this.#canWait) for (const part of parts) this.#untouchedWaits(part);
      return false;
    }
    if (node.type === "ReturnStatement" && node.argument) this.#results.push(childIn(path, "argument"));
    else if (node.type === "ReturnStatement") this.#bareReturns.push(path);
    else if (node.type === "YieldExpression" && node.delegate) this.#waitsThrough(path, node.argument);
    else if (isWait(node)) this.#waits.push({ ...path, node });
    else if (node.type === "ForOfStatement" && node.await)
      this.#waitingStatements.push([path, tell(CALL, "waits", JSON.stringify(calleeName(node.right)))]);
    else if (node.type === "VariableDeclaration" && node.kind === "await using") this.hasUnseenWait = true;
    else if (node.type === "CatchClause") this.#handlers.push(childIn(path, "body"));
    else if (path.key === "finalizer") this.#handlers.push(path);
    else if (assertionIn(node)) this.#assertions.push(path);
    return true;
  }

  /** For a wait that no probe can go round, the function counts as suspended for the whole statement. */
  #waitsThrough(path: Path, awaited: t.Node | null | undefined): void {
    let inClass: Path | undefined = path;
    while (inClass && !isFunction(inClass.node) && inClass.node.type !== "ClassBody")
      inClass = inClass.parent;
    const statement = statementAround(inClass?.node.type === "ClassBody" ? inClass : path);
    const method = path.node.type === "AwaitExpression" ? "waits" : "yields";
    if (!statement || !IS_SIMPLE.test(statement.node.type)) this.hasUnseenWait = true;
    else this.#waitingStatements.push([statement, tell(CALL, method, JSON.stringify(calleeName(awaited)))]);
  }

  #untouchedWaits(root: Path): void {
    walk(root, (path) => {
      if (isWait(path.node)) this.#waitsThrough(path, path.node.argument);
      return !isFunction(path.node);
    });
  }

  /** The recorder hears of an expression before it is evaluated, and gives the value to go on with. */
  #handOver(plan: Plan, expression: Path, method: string): void {
    const probe = plan.probe(expression);
    probe.before.push(tell(CALL, "starts", this.options.waits.indexOf(unwrap(expression.node))));
    probe.gives = `${COVERAGE_HINT}${CALL}?${CALL}.${method}(${plan.value}):${plan.value}`;
  }

  #addWait(plan: Plan, wait: Path<t.AwaitExpression | t.YieldExpression>): void {
    const probe = plan.probe(wait);
    probe.after.unshift(tell(CALL, "resumes", plan.value));
    if (isIterated(wait)) probe.after.push(`${tell(CALL, "cannotIterate", plan.value)}&&[...class{}]`);
    const [operand] = childrenIn(wait, "argument");
    if (wait.node.type !== "AwaitExpression" || !operand)
      return void (operand ? plan.probe(operand).after : probe.before).push(tell(CALL, "yields"));
    this.#handOver(plan, operand, "awaits");
    if (!this.options.waits.includes(unwrap(operand.node))) return;
    for (const argument of passedBy(withoutWrappers(operand)))
      if (!isReadByTools(unwrap(argument.node)))
        plan.probe(argument).after.push(tell(CALL, "passes", plan.value));
  }

  #addAssertions(plan: Plan): void {
    for (const statement of this.#assertions) {
      const { before, after } = plan.around(statement);
      // Nothing may go before a call that quotes its own source.
      if (!quotesItself(assertionIn(statement.node) as t.Node)) before.push(tell(CALL, "asserts"));
      after.push(tell(CALL, "asserted"));
    }
    for (const call of this.#subjects) planAssertion(call, CALL, plan, this.options.source);
  }

  /** `start` is the code that gives the call's recorder. */
  addTo(plan: Plan, start: string): void {
    const wrapper = plan.wrapper(this.fn);
    wrapper.variables.push(`${CALL}=${start}`, RESULT);
    wrapper.onThrow.push(tell(CALL, "threw", plan.error));
    wrapper.onEnd.push(tell(CALL, "ends", RESULT));
    for (const wait of this.#waits) this.#addWait(plan, wait);
    for (const result of this.#results) {
      plan.probe(result).after.push(`${RESULT}=${plan.value}`);
      const mayBeLazy = !this.fn.node.generator && this.options.waits.includes(unwrap(result.node));
      if (mayBeLazy) this.#handOver(plan, result, "gives");
    }
    for (const [statement, leaves] of this.#waitingStatements) {
      plan.around(statement).before.push(leaves);
      plan.around(statement).after.push(BACK);
      if (statement.node.type !== "ForOfStatement") continue;
      const turn = plan.wrapper(childIn(statement, "body"));
      turn.first.push(BACK);
      turn.onEnd.push(tell(CALL, "waits"));
    }
    // A wait that throws does not come back through its own probe.
    for (const block of this.#canWait ? this.#handlers : []) plan.inside(block).before.push(BACK);
    if (this.options.hasAssertions) this.#addAssertions(plan);
    // A `finally` can overrule a `return`, whose value has been noted by then.
    if (!this.returns || !this.#handlers.some(({ key }) => key === "finalizer")) return;
    for (const statement of this.#bareReturns) plan.around(statement).before.push(FORGET_RESULT);
    plan.inside(bodyOf(this.fn)).after.push(FORGET_RESULT);
  }
}
