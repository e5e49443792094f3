import type * as t from "@babel/types";
import { isTestFile } from "../../../protocol/changes.js";
import type { Imported, LinkedFunction, LinkSite, Slot } from "../../../protocol/links.js";
import { holdsFunction } from "../../find/functions.js";
import { foldedText } from "../../read/source.js";
import { withoutModuleObjects } from "../../sites/original.js";
import {
  bodyOf,
  childIn,
  childrenIn,
  childrenOf,
  isFunction,
  isMember,
  rangeOf,
  staticKey,
  unwrap,
  walk,
  type Path,
} from "../../tree/tree.js";
import { quotesItself } from "../assertions.js";
import { isReadByTools } from "../compile-time.js";
import { around, COVERAGE_HINT } from "../insertions.js";
import { tell, type Plan } from "../plan.js";
import { assertionIn, isAssertion, isTestApi } from "../test-code.js";
import { isAnonymous, LinkExpressions, type LinkScope, type Unit } from "./expressions.js";
import type { ProgramLinks } from "./program.js";

// The level of links, for `--why`. Each call of a function gets a frame, which links each value to what made it.

const LONGEST_TEXT = 40;
/** A compiler's call of one of these is on no line of the source. */
const HELPER = /^(?:__awaiter|__async|__generator|_asyncToGenerator|_regenerator)/;
const LEAVES = /^(?:Return|Throw|Break|Continue)Statement$/;
const LOOP = /^(?:For|ForIn|ForOf|While|DoWhile)Statement$/;

function mayLeave(statement: Path): boolean {
  let leaves = false;
  walk(statement, ({ node }) => !(leaves ||= LEAVES.test(node.type)) && !isFunction(node));
  return leaves;
}

export class FunctionLinks implements LinkScope {
  readonly sites: LinkSite[] = [];
  readonly #expressions = new LinkExpressions(this);
  readonly #plan: Plan;
  readonly #index: number;
  readonly #isTest: boolean;
  /** The variable that holds the frame, and the one that holds it only while no loop is too hot to follow. */
  readonly #frame: string;
  readonly #hot: string;
  /** The variable that holds what a closure sees from here: the frame, or a turn of one of its loops. */
  #scope: string;

  /** `outer` is the variable that holds the scope round a function. */
  constructor(
    private readonly program: ProgramLinks,
    owner: Path,
    outer = "void 0",
  ) {
    const { node } = owner;
    const { code, placeOf } = program.request;
    const { list, functions } = program.linked;
    const fn = isFunction(node) ? node : undefined;
    const linked: LinkedFunction = {
      name: fn && code.namesOf(owner)[0],
      kind: fn?.generator ? "generator" : fn?.async ? "async" : undefined,
      parameters: [],
      sites: this.sites,
    };
    this.#plan = program.plan;
    this.#index = functions.push(linked) - 1;
    program.owners.set(node, this.#index);
    this.#scope = this.#frame = fn ? `__dbg$${this.#index.toString(36)}` : `${list}$`;
    const mayLoop = /\b(?:for|while)\b/.test(code.source.text.slice(rangeOf(node).start, rangeOf(node).end));
    this.#hot = mayLoop ? `${this.#frame}$` : this.#frame;
    this.#isTest = isTestFile(placeOf(node).file ?? "");
    const parameters = childrenIn(owner, "params").filter(
      (given) => (given.node as t.Identifier).name !== "this",
    );
    linked.parameters = parameters.flatMap((given, position) =>
      this.#expressions.boundBy(given, [String(position)]),
    );
    const probe = `${list}[${this.#index}]`;
    const start = `typeof ${list}=="object"&&--${probe}.left>=0&&${probe}.enter(${outer},[${linked.parameters.map(({ name }) => name).join()}])`;
    const wrapper = this.#plan.wrapper(owner);
    wrapper.variables.push(`${this.#frame}=${start}`, ...(mayLoop ? [`${this.#hot}=${this.#frame}`] : []));
    if (!fn) {
      this.#statements(childrenIn(owner, "body"));
      return;
    }
    wrapper.first.push(...this.#askedAt(owner));
    // The report of an error is made while the call that threw it is still open.
    wrapper.onThrow.unshift(tell(this.#frame, "threw", this.#plan.error));
    wrapper.onEnd.push(tell(this.#frame, "ends"));
    const body = bodyOf(owner);
    if (body.node.type === "BlockStatement") this.#statement(body);
    else this.#expressions.sink(body, body, { kind: "return" });
  }

  add(path: Path, site: Pick<LinkSite, "kind"> & Partial<LinkSite>): number {
    const { code, placeOf } = this.program.request;
    const range = rangeOf(path.node);
    const isNamed =
      /^(?:read|member|call|await)$/.test(site.kind) && range.end - range.start < LONGEST_TEXT * 3;
    const text = isNamed ? withoutModuleObjects(foldedText(code.source, range)) : "";
    // A chain of calls may go on over many lines, and each link is on that of its own name.
    const { callee = path.node } = path.node as t.CallExpression;
    const place = placeOf((callee as t.MemberExpression).property ?? path.node);
    return (
      this.sites.push({
        inputs: [],
        ...place,
        ...(site.kind === "call" && HELPER.test(site.key ?? "") && { line: undefined }),
        text: text && text.length <= LONGEST_TEXT ? text : undefined,
        ...site,
      }) - 1
    );
  }

  slotOf(path: Path, name: string): Slot | undefined {
    return this.program.slotOf(path, name);
  }

  isAssertion(node: t.Node): boolean {
    return this.#isTest ? isTestApi(node) || isAssertion(node) : isAssertion(node, true);
  }

  importOf(path: Path, name: string): Imported | undefined {
    return this.program.importOf(path, name);
  }

  indexOf(fn: t.Node): number | undefined {
    return this.program.owners.get(fn);
  }

  #tell(method: string, ...args: (string | number)[]): string {
    return tell(this.#hot, method, ...args);
  }

  probe(path: Path, site: number, roots: string[] | undefined, after: string[]): void {
    const probe = this.#plan.probe(path);
    if (roots) probe.before.push(this.#tell("starts", site, ...roots));
    probe.after.push(this.#tell("is", site, this.#plan.value, ...after));
  }

  waits(operand: Path, site: number): void {
    if (!isReadByTools(unwrap(operand.node)))
      this.#plan.probe(operand).after.push(tell(this.#frame, "waits", site));
  }

  skip(root: Path): void {
    walk(root, (path) => {
      const { node } = path;
      if ("declare" in node && node.declare) return false;
      if (node.type === "ClassProperty" || node.type === "ClassPrivateProperty") this.#field(path);
      if (!isFunction(node)) return true;
      if (this.program.request.isFit(path)) new FunctionLinks(this.program, path, this.#scope);
      return false;
    });
  }

  /** A class's field is set outside any frame of its own, so it tells the frame that made the class. */
  #field(path: Path): void {
    const [value] = childrenIn(path, "value");
    const key = staticKey(path.node);
    if (!value || !key || isAnonymous(unwrap(value.node)) || !this.program.request.isFit(path)) return;
    if (isReadByTools(unwrap(value.node))) return;
    const site = this.add(path, { kind: "field", key, inputs: [this.#expressions.unprobed(value)] });
    this.#plan.probe(value).after.push(tell(this.#frame, "sets", site, this.#plan.value, "this"));
  }

  /** The code that tells the recorder of an expression that is about to be asked about, and gets no probe. Its sites are at `place`. */
  #subject(expression: Path, place: Path, isInFile: boolean): string {
    const unit: Unit = { early: [], roots: [] };
    const first = this.sites.length;
    const addAtPlace: LinkScope["add"] = (_, site) =>
      this.add(place, { ...site, text: site.kind === "read" ? site.key : undefined });
    const inputs = [this.#expressions.unprobed(expression, unit, isInFile ? undefined : addAtPlace)];
    // A function that starts can be matched with its call only if there is one call.
    const isCall = (id: number): boolean => this.sites[id]?.kind === "call";
    const calls = this.sites.slice(first).filter(({ kind }) => kind === "call");
    const early = unit.early.filter((id) => calls.length === 1 || !isCall(id));
    const site = this.add(place, { kind: "subject", inputs, early });
    return `try{${tell(this.#frame, "starts", site, ...unit.roots)}}catch{}`;
  }

  /** The subjects of each `--print 'dbg.why(…) at …'` there. */
  #askedAt(path: Path): string[] {
    const parent = isFunction(path.node) ? bodyOf(path) : path;
    const asked = this.program.request.asked.get(path.node) ?? [];
    return asked.map((node) => this.#subject({ node, parent, key: "expression" }, path, false));
  }

  /** `assert(x)` keeps its text and its column, so the recorder is told of `x` at the end of an earlier line. */
  #selfQuoting(statement: Path, previous: Path | undefined): void {
    const call = assertionIn(statement.node);
    if (!call || !quotesItself(call) || call !== (statement.node as t.ExpressionStatement).expression) return;
    const { lines } = this.program.request.code;
    const block = statement.parent as Path;
    const isFirst = !previous && block.node.type === "BlockStatement" && block.node.directives.length === 0;
    const at = previous ? rangeOf(previous.node).end : isFirst ? rangeOf(block.node).start + 1 : undefined;
    if (at === undefined || lines.positionOf(at).line === lines.positionOf(rangeOf(call).start).line) return;
    const text = this.#subject(childIn(childIn(statement, "expression"), "arguments"), statement, true);
    const done = this.#tell("starts", this.add(statement, { kind: "operation" }));
    const range = { start: at, end: rangeOf(statement.node).end };
    this.program.request.emitter.add(around(range, [`;${text};`], `;${done};`, "statement"));
  }

  #statements(list: Path[]): void {
    const outer = this.#expressions.control;
    for (const [index, statement] of list.entries()) {
      this.#selfQuoting(statement, list[index - 1]);
      const test = this.#statement(statement);
      // What follows `if (…) return` runs only because that did not.
      if (test !== undefined && mayLeave(statement)) this.#expressions.control = test;
    }
    this.#expressions.control = outer;
  }

  /** Gives the site of its test, if it is a branch. */
  #statement(path: Path): number | undefined {
    const { node } = path;
    const asked = isFunction(node) ? [] : this.#askedAt(path);
    // It goes before the probe of `--print`, which is outside the plan.
    if (asked.length > 0) this.program.request.emitter.statementFirst(path, asked.join(""));
    if (node.type === "IfStatement" || node.type === "SwitchStatement") return this.#branches(path);
    if (LOOP.test(node.type)) this.#loop(path);
    else if (node.type === "VariableDeclaration" && !node.declare)
      for (const declarator of childrenIn(path, "declarations")) this.#declarator(declarator);
    else if (node.type === "ReturnStatement" && node.argument)
      this.#expressions.sink(path, childIn(path, "argument"), { kind: "return" });
    else if (node.type === "BlockStatement") this.#statements(childrenIn(path, "body"));
    else if (node.type === "CatchClause") this.#catch({ ...path, node });
    else if (node.type === "ExportDefaultDeclaration" && !node.declaration.type.endsWith("Declaration"))
      this.#defaultExport(path);
    else if (/^(?:Expression|Throw|Try|Labeled)Statement$|^ExportNamedDeclaration$/.test(node.type)) {
      if (node.type === "ThrowStatement") this.#expressions.add(path, { kind: "throw" });
      this.#parts(childrenOf(path));
      if (node.type === "ExpressionStatement") this.#moduleExports(path);
    } else if (node.type !== "WithStatement") this.skip(path);
    return undefined;
  }

  #parts(parts: Path[]): void {
    for (const part of parts)
      if (
        /^(?:body|block|handler|finalizer|declaration)$/.test(part.key) ||
        part.node.type === "VariableDeclaration"
      )
        this.#statement(part);
      else if (/^(?:expression|argument|test|update|init)$/.test(part.key)) this.#expressions.value(part);
  }

  #branches(path: Path): number {
    const expressions = this.#expressions;
    const outer = expressions.control;
    const isSwitch = path.node.type === "SwitchStatement";
    const condition = childIn(path, isSwitch ? "discriminant" : "test");
    const test = expressions.sink(condition, condition, {
      kind: "test",
      key: isSwitch ? "switch" : undefined,
    });
    expressions.control = test;
    for (const part of childrenIn(path, "consequent", "alternate", "cases"))
      this.#statements(part.key === "cases" ? childrenIn(part, "consequent") : [part]);
    expressions.control = outer;
    return test;
  }

  #defaultExport(path: Path): void {
    const slot = this.program.slotFor(path.node);
    this.program.linked.exports.default = slot;
    const bound = [{ slot, name: "", keys: [] }];
    this.#expressions.sink(path, childIn(path, "declaration"), { kind: "bind", bound }, true);
  }

  /** Node reads `module.exports = { a, b }` as it is written, so the recorder hears of that object only afterwards. */
  #moduleExports(statement: Path): void {
    const assignment = childIn(statement, "expression");
    const { left, right } = assignment.node as t.AssignmentExpression;
    if (
      !isMember(left) ||
      (left.object as t.Identifier).name !== "module" ||
      right?.type !== "ObjectExpression"
    )
      return;
    const site = this.#expressions.unprobed(childIn(assignment, "right"));
    if (staticKey(left) === "exports")
      this.#plan.around(statement).after.push(this.#tell("is", site, "module.exports"));
  }

  /** A `catch` is a branch, whose outcome is the error. */
  #catch(path: Path<t.CatchClause>): void {
    const [{ param }, body] = [path.node, childIn(path, "body")];
    const expressions = this.#expressions;
    const outer = expressions.control;
    const statements = childrenIn(body, "body");
    if (param?.type === "Identifier" && statements.length > 0) {
      const bound = expressions.boundBy(childIn(path, "param"));
      expressions.control = expressions.add(path, { kind: "test", bound });
      this.#plan.inside(body).before.unshift(tell(this.#frame, "caught", expressions.control, param.name));
    }
    this.#statements(statements);
    expressions.control = outer;
  }

  #declarator(path: Path): void {
    const expressions = this.#expressions;
    const [id, init] = [childIn(path, "id"), childIn(path, "init") as Path | undefined];
    const bound = expressions.boundBy(id);
    if (!init) return;
    if (id.node.type === "Identifier")
      return void expressions.sink(path, init, { kind: "bind", bound }, true);
    const unit: Unit = { early: [], roots: [] };
    const inputs = [expressions.quoted(init, unit, "")];
    const site = expressions.add(path, { kind: "bind", bound, inputs, early: unit.early });
    const binds = this.#tell("binds", site, ...bound.map(({ name }) => name));
    this.program.request.emitter.declarator(path, this.#tell("starts", site, ...unit.roots), binds);
  }

  #loop(path: Path): void {
    const expressions = this.#expressions;
    const [left] = childrenIn(path, "left");
    const id = expressions.add(path, {
      kind: "loop",
      key: path.node.type === "ForInStatement" ? "in" : undefined,
    });
    const site = this.sites[id] as LinkSite;
    this.program.loops.set(path.node, site);
    const { before, after } = this.#plan.around(path);
    if (left) {
      const unit: Unit = { early: [], roots: [] };
      const isDeclared = left.node.type === "VariableDeclaration";
      site.bound = expressions.boundBy(isDeclared ? childIn(childIn(left, "declarations"), "id") : left);
      site.inputs = [expressions.quoted(childIn(path, "right"), unit, "")];
      // In `for (const a of a)`, it is for the loop itself to throw.
      if (isDeclared && site.bound.some(({ name }) => unit.roots.includes(name)))
        unit.early = unit.roots = [];
      site.early = unit.early;
      before.push(this.#tell("starts", id, ...unit.roots));
    } else this.#parts(childrenIn(path, "init", "test", "update"));
    const [hot, frame, outer, body] = [this.#hot, this.#frame, this.#scope, childIn(path, "body")];
    const values = (site.bound ?? []).map(({ name }) => name);
    const turn = `${COVERAGE_HINT}${hot}&&(${hot}=${hot}.turns(${[id, ...values].join()}))`;
    const wrapper = this.#plan.wrapper(body);
    if (holdsFunction(body)) {
      this.#scope = `${frame}_${id}`;
      wrapper.variables.push(`${this.#scope}=(${turn},${tell(frame, "scope", id, outer)})`);
    } else wrapper.first.push(turn);
    this.#statement(body);
    this.#scope = outer;
    site.last = this.sites.length - 1;
    after.push(`${COVERAGE_HINT}${frame}&&(${hot}=${frame}.leaves(${id}))`);
  }
}
