import type * as t from "@babel/types";
import { isTestFile } from "../../protocol/changes.js";
import { PROBE_GLOBAL } from "../find/names.js";
import { Scopes, type Binding } from "../find/scopes.js";
import { foldedText } from "../read/source.js";
import type { FlowFunction, FlowSite, Slot } from "../../protocol/flow.js";
import { stringText } from "../tree/string-text.js";
import {
  bodyOf,
  childIn,
  childrenIn,
  childrenOf,
  isFunction,
  rangeOf,
  rootPath,
  walk,
  type Path,
} from "../tree/tree.js";
import { quotesItself, shiftsAssertion } from "./assertions.js";
import { isOffLimits } from "./call-targets.js";
import { FlowExpressions, type FlowScope, type Unit } from "./flow-expressions.js";
import {
  around,
  aroundStatement,
  COVERAGE_HINT,
  insideBlock,
  insideFunction,
  type Insertion,
} from "./injection.js";
import { RUNTIME } from "./probe-text.js";
import { isExportGetter, type CodeIndex } from "./targets.js";
import { assertionIn, isAssertion, isTestApi, isTestBody } from "./test-code.js";
import { wrapping } from "./wrapping.js";

// The layer of probes for `--why`. Each call of a function gets a frame, which links each value to what made it.

const LONGEST_TEXT = 40;
/** What a compiler puts before an imported name. */
const MODULE_OBJECT = /\b(?:__vite_ssr_import_\d+__|__vi_import_\d+__|import_\w{1,40})\./g;
/** A compiler's call of one of these is on no line of the source. */
const HELPER = /^(?:__awaiter|__async|__generator|_asyncToGenerator|_regenerator)/;
/** For a function that runs before its file has, or that was sent elsewhere as text. */
const NO_FRAME = "{is:(s,v)=>v,starts:()=>0,binds:()=>0}";
const LEAVES = /^(?:Return|Throw|Break|Continue)Statement$/;

export interface FlowRequest {
  code: CodeIndex;
  /** Where a node is in the user's source, if it is there. */
  placeOf(node: t.Node): Pick<FlowSite, "file" | "line">;
  /** The expressions of `--print 'dbg.why(…) at …'`, by the statement or the function that each goes before. */
  asked: Map<t.Node, t.Node[]>;
}

function mayLeave(statement: Path): boolean {
  let leaves = false;
  walk(statement, ({ node }) => !(leaves ||= LEAVES.test(node.type)) && !isFunction(node));
  return leaves;
}

class ProgramFlow {
  readonly insertions: Insertion[] = [];
  readonly functions: FlowFunction[] = [];
  readonly owners = new Map<t.Node, number>();
  readonly #slots = new Map<t.Node, Slot>();
  readonly #scopes: Scopes;
  readonly #imports: Set<t.Node>;

  constructor(
    readonly request: FlowRequest,
    readonly list: string,
    program: t.Program,
  ) {
    this.#scopes = new Scopes(program);
    this.#imports = new Set(
      program.body.flatMap((node) =>
        node.type === "ImportDeclaration" ? node.specifiers.map(({ local }) => local) : [],
      ),
    );
  }

  slotOf(from: Path, name: string): Slot | undefined {
    const binding: Binding | undefined = name === "arguments" ? undefined : this.#scopes.lookUp(from, name);
    const [declaration] = binding && !binding.isAmbient ? binding.declarations : [];
    if (!declaration) return undefined;
    let owner: Path | undefined = from;
    while (owner && owner.node !== binding?.scope) owner = owner.parent;
    while (owner && !this.owners.has(owner.node)) owner = owner.parent;
    if (!this.#slots.has(declaration))
      this.#slots.set(declaration, [
        this.#imports.has(declaration) ? -1 : (this.owners.get(owner?.node as t.Node) ?? 0),
        this.#slots.size,
      ]);
    return this.#slots.get(declaration);
  }
}

class FunctionFlow implements FlowScope {
  readonly sites: FlowSite[] = [];
  readonly #expressions = new FlowExpressions(this);
  readonly #frame: string;
  readonly #isTest: boolean;

  constructor(
    private readonly program: ProgramFlow,
    owner: Path,
    outer?: FunctionFlow,
  ) {
    const { node } = owner;
    const { code, placeOf } = program.request;
    const { file = "" } = placeOf(node);
    const own: FlowFunction = {
      name: isFunction(node) ? code.namesOf(owner)[0] : undefined,
      start: rangeOf(node).start,
      isDeferred: (isFunction(node) && (node.async || node.generator)) || undefined,
      parameters: [],
      sites: this.sites,
    };
    const index = program.functions.push(own) - 1;
    program.owners.set(node, index);
    this.#frame = `${program.list}_${index}`;
    this.#isTest = isTestFile(file);
    if (!isFunction(node)) this.#statements(childrenIn(owner, "body"));
    else {
      const parameters = childrenIn(owner, "params").filter(
        (given) => (given.node as t.Identifier).name !== "this",
      );
      own.parameters = parameters.flatMap((given, position) =>
        this.#expressions.boundBy(given, [String(position)]),
      );
      const start = `${program.list}.enter(${index},${outer ? outer.#frame : "void 0"},[${own.parameters.map(({ name }) => name)}])`;
      const head = `${COVERAGE_HINT}var ${this.#frame}=typeof ${program.list}=="object"?${start}:${NO_FRAME};`;
      program.insertions.push(...insideFunction(node, [head + this.#askedAt(owner)], "", "body"));
      const body = bodyOf(owner);
      if (body.node.type === "BlockStatement") this.#statement(body);
      else this.#expressions.sink(body, body, { kind: "return" });
    }
  }

  add(path: Path, site: Pick<FlowSite, "kind"> & Partial<FlowSite>): number {
    const { code, placeOf } = this.program.request;
    const range = rangeOf(path.node);
    const isNamed =
      /^(?:read|member|call|await)$/.test(site.kind) && range.end - range.start < LONGEST_TEXT * 3;
    const text = isNamed ? foldedText(code.source, range).replace(MODULE_OBJECT, "") : "";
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

  #starts(site: number, roots: string[]): string {
    return `${this.#frame}.starts(${[site, ...roots]})`;
  }

  wrap(path: Path, site: number, roots: string[] | undefined, after: string[]): void {
    const before = `${this.#frame}.is(${roots ? this.#starts(site, roots) : site},(`;
    this.program.insertions.push(...wrapping(path, before, `)${after.map((name) => `,${name}`).join("")})`));
  }

  skip(root: Path): void {
    walk(root, (path) => {
      const { node } = path;
      if (!isFunction(node)) return !("declare" in node && node.declare);
      const isMoved =
        node.body.type === "BlockStatement" &&
        node.body.directives.some(({ value }) => value.value !== "use strict");
      const isShifting = isTestBody(path) && shiftsAssertion(path, this.program.request.code.lines);
      if (!isMoved && !isShifting && !isOffLimits(path) && !isExportGetter({ ...path, node }))
        new FunctionFlow(this.program, path, this);
      return false;
    });
  }

  /** The code that tells the recorder of an expression that is about to be asked about, and gets no probe. Its sites are at `place`. */
  #subject(expression: Path, place: Path, isInFile: boolean): string {
    const unit: Unit = { early: [], roots: [] };
    const scope: FlowScope = {
      sites: this.sites,
      add: (path, site) =>
        isInFile
          ? this.add(path, site)
          : this.add(place, { ...site, text: site.kind === "read" ? site.key : undefined }),
      slotOf: (from, name) => this.slotOf(from, name),
      wrap() {},
      skip() {},
      isAssertion: () => false,
    };
    const first = this.sites.length;
    const inputs = [new FlowExpressions(scope, unit).quoted(expression, unit)];
    // A function that starts can be matched with its call only if there is one call.
    const isCall = (id: number): boolean => this.sites[id]?.kind === "call";
    const calls = this.sites.slice(first).filter(({ kind }) => kind === "call");
    const early = unit.early.filter((id) => calls.length === 1 || !isCall(id));
    const site = this.add(place, { kind: "subject", inputs, early });
    return `try{${this.#frame}.binds(${this.#starts(site, unit.roots)})}catch{}`;
  }

  /** The subjects of each `--print 'dbg.why(…) at …'` there. */
  #askedAt(path: Path): string {
    const parent = isFunction(path.node) ? bodyOf(path) : path;
    const asked = this.program.request.asked.get(path.node) ?? [];
    return asked.map((node) => this.#subject({ node, parent, key: "expression" }, path, false)).join("");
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
    const done = this.#starts(this.add(statement, { kind: "operation" }), []);
    this.program.insertions.push(
      ...around({ start: at, end: rangeOf(statement.node).end }, [`;${text};`], `;${done};`, "statement"),
    );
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
    const expressions = this.#expressions;
    const asked = isFunction(node) ? "" : this.#askedAt(path);
    if (asked) this.program.insertions.push(...aroundStatement(path, [asked]));
    if (node.type === "IfStatement" || node.type === "SwitchStatement") {
      const [outer, condition] = [
        expressions.control,
        childIn(path, node.type === "IfStatement" ? "test" : "discriminant"),
      ];
      const test = (expressions.control = expressions.sink(condition, condition, {
        kind: "test",
        key: node.type === "IfStatement" ? undefined : "switch",
      }));
      for (const part of childrenIn(path, "consequent", "alternate", "cases"))
        this.#statements(part.key === "cases" ? childrenIn(part, "consequent") : [part]);
      expressions.control = outer;
      return test;
    }
    if (node.type === "ForOfStatement" || node.type === "ForInStatement") this.#loop(path);
    else if (node.type === "VariableDeclaration" && !node.declare)
      for (const own of childrenIn(path, "declarations")) this.#declarator(own);
    else if (node.type === "ReturnStatement" && node.argument)
      expressions.sink(path, childIn(path, "argument"), { kind: "return" });
    else if (node.type === "BlockStatement") this.#statements(childrenIn(path, "body"));
    else if (node.type === "CatchClause") this.#catch(path);
    else if (
      /^(?:Expression|Throw|For|While|DoWhile|Try|Labeled)Statement$|^ExportNamedDeclaration$/.test(node.type)
    )
      for (const part of childrenOf(path)) {
        if (
          /^(?:expression|argument|test|update|init)$/.test(part.key) &&
          part.node.type !== "VariableDeclaration"
        )
          expressions.value(part);
        else if (/^(?:body|block|handler|finalizer|declaration|init)$/.test(part.key)) this.#statement(part);
      }
    else if (node.type !== "WithStatement") this.skip(path);
    return undefined;
  }

  /** A `catch` is a branch, whose outcome is the error. */
  #catch(path: Path): void {
    const [{ param }, body] = [path.node as t.CatchClause, childIn(path, "body")];
    const outer = this.#expressions.control;
    const statements = childrenIn(body, "body");
    if (param?.type === "Identifier" && statements.length > 0) {
      const site = (this.#expressions.control = this.#expressions.add(path, { kind: "test" }));
      const probe = `${this.#frame}.is(${site},${param.name});`;
      this.program.insertions.push(...insideBlock(body.node as t.BlockStatement, [probe], "", "body"));
    }
    this.#statements(statements);
    this.#expressions.control = outer;
  }

  #declarator(path: Path): void {
    const [id, init] = [childIn(path, "id"), childIn(path, "init") as Path | undefined];
    const bound = this.#expressions.boundBy(id);
    if (!init) return;
    if (id.node.type === "Identifier")
      return void this.#expressions.sink(path, init, { kind: "bind", bound }, true);
    const unit: Unit = { early: [], roots: [] };
    const inputs = [this.#expressions.quoted(init, unit, "")];
    const site = this.#expressions.add(path, { kind: "bind", bound, inputs, early: unit.early });
    const [range, whole] = [rangeOf(path.node), rangeOf((path.parent as Path).node)];
    // More declarators that bind nothing are the one kind of probe that fits in any declaration.
    const after = `,{}=${this.#frame}.binds(${[site, ...bound.map(({ name }) => name)]})`;
    this.program.insertions.push(
      ...around(range, [` {}=${this.#starts(site, unit.roots)},`], after, "declarator"),
    );
    if (whole.end === range.end && path.parent?.key !== "init")
      this.program.insertions.push(...around(whole, [], ";", "semicolon"));
  }

  #loop(path: Path): void {
    const [left, body] = [childIn(path, "left"), childIn(path, "body")];
    const target =
      left.node.type === "VariableDeclaration" ? childIn(childIn(left, "declarations"), "id") : left;
    const [unit, bound]: [Unit, FlowSite["bound"] & object] = [
      { early: [], roots: [] },
      this.#expressions.boundBy(target),
    ];
    const inputs = [this.#expressions.quoted(childIn(path, "right"), unit, "")];
    const site = this.#expressions.add(path, {
      kind: "loop",
      bound,
      inputs,
      early: unit.early,
      key: path.node.type === "ForInStatement" ? "in" : undefined,
    });
    this.program.insertions.push(
      ...aroundStatement(path, [`${this.#starts(site, unit.roots)};`]),
      ...around(rangeOf(body.node), ["{"], "}", "block"),
      ...around(
        rangeOf(body.node),
        [`${this.#frame}.binds(${[site, ...bound.map(({ name }) => name)]});`],
        "",
        "body",
      ),
    );
    this.#statement(body);
  }
}

export function flowProbes(request: FlowRequest): Insertion[] {
  return request.code.programs.flatMap((program) => {
    const first = program.body.find(({ start }) => typeof start === "number");
    if (!first) return [];
    let hash = 0;
    for (const character of `${request.placeOf(first).file}${first.start}`)
      hash = (hash * 33 + character.charCodeAt(0)) >>> 0;
    const flow = new ProgramFlow(request, `${PROBE_GLOBAL}W${hash.toString(36)}`, program);
    new FunctionFlow(flow, rootPath(program));
    const { list, functions } = flow;
    // A site with no file has that of the one before it.
    let last: string | undefined;
    for (const site of functions.flatMap(({ sites }) => sites))
      [site.file, last] = [site.file === last ? undefined : site.file, site.file ?? last];
    const json = stringText(JSON.stringify(functions), false);
    const text = `${COVERAGE_HINT}var ${list}=${RUNTIME}.dbg.$flow?.(${json}),${list}_0=${list}?${list}.enter(0,void 0,[]):${NO_FRAME};`;
    const head = around(rangeOf(first), [{ text, site: {} }], "", "program", rangeOf(program));
    return [...head, ...flow.insertions].map((part): Insertion => ({ ...part, isOfCall: true }));
  });
}
