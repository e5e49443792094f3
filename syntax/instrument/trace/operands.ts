import type * as t from "@babel/types";
import type { Step, StepKind, StepRole } from "../../sites/site.js";
import * as build from "../../tree/build.js";
import {
  childrenOf,
  isCall,
  isMember,
  isOpenChain,
  isWrapper,
  isWritten,
  rangeOf,
  rootPath,
  unwrap,
  type Path,
} from "../../tree/tree.js";
import { baseOf, type Chain, type Link } from "../chain.js";
import type { RewriteContext } from "../context.js";
import { isObvious, operandKeys, StepSplitter, type Position, type Split } from "../step-splitter.js";
import { isExpectation, isReadByTools } from "../../probes/compile-time.js";
import { isUnpacked } from "./error-messages.js";
import { elidedText, type OutlineBuilder } from "./outline.js";
import type { Probes } from "./probes.js";

/** These only hold other expressions, in the fields given. They are no step themselves. */
const CONTAINERS: Partial<Record<t.Node["type"], string>> = {
  ArrayExpression: "elements",
  ObjectExpression: "properties",
  ObjectProperty: "value",
  SpreadElement: "argument",
  TemplateLiteral: "expressions",
  SequenceExpression: "expressions",
  YieldExpression: "argument",
  VariableDeclaration: "declarations",
  VariableDeclarator: "init",
  ExportNamedDeclaration: "declaration",
  ExportDefaultDeclaration: "declaration",
  ExpressionStatement: "expression",
  JSXElement: "openingElement children",
  JSXFragment: "children",
  JSXOpeningElement: "attributes",
  JSXAttribute: "value",
  JSXSpreadAttribute: "argument",
  JSXExpressionContainer: "expression",
};
const LONGEST_LABEL = 50;
/** A string, a property with its dot, or a name. Only the last can be a variable. */
const TOKEN = /"[^"]{0,160}"|'[^']{0,160}'|\.{3}|\.?[\w$]{1,160}/g;

function kindOf(node: t.Node): StepKind | undefined {
  if (isCall(node) || node.type === "TaggedTemplateExpression") return "call";
  if (isMember(node)) return "read";
  switch (node.type) {
    case "Identifier":
      return "variable";
    case "NewExpression":
      return "new";
    case "AssignmentExpression":
      return "assign";
    case "UpdateExpression":
      // Any other target is watched, so its change shows anyway.
      return isMember(node.argument) && node.argument.property.type === "PrivateName" ? "assign" : undefined;
    case "AwaitExpression":
      return "await";
    case "ConditionalExpression":
      return "choice";
    case "LogicalExpression":
      return node.operator === "&&" ? "&&" : "||";
    case "BinaryExpression":
      return node.operator === "+"
        ? "+"
        : /^(?:[!=]==?|[<>]=?|in|instanceof)$/.test(node.operator)
          ? "compare"
          : "compute";
    case "UnaryExpression":
      return node.operator === "!" ? "!" : "compute";
    default:
      return undefined;
  }
}

/** For `===` and `!==`, the sides that are a string or a number. */
function literalsCompared(node: t.Node): Step["equals"] {
  if (node.type !== "BinaryExpression" || !/^[!=]==$/.test(node.operator)) return undefined;
  return [node.left, node.right].flatMap((side) =>
    side.type === "StringLiteral" || side.type === "NumericLiteral" ? side.value : [],
  );
}

/** Takes one statement's expressions apart as `dbg.steps` does, so that a trace can show the operands that mattered. */
export class OperandSplitter extends StepSplitter {
  /** Where the text of each step ends. */
  readonly #ends = new Map<number, number>();
  readonly #isReadByTools = (node: t.Node): boolean => isReadByTools(node, this.context.uses);

  constructor(
    private readonly rewrite: RewriteContext,
    private readonly probes: Probes,
    private readonly outline: OutlineBuilder,
    private readonly statement: Path,
    private readonly at: number,
  ) {
    const { changes, findings, source } = rewrite;
    super(
      {
        changes,
        recorder: () => build.identifier(probes.tracer),
        isCheck: false,
        uses: findings.byNode,
        source,
      },
      outline.steps,
    );
  }

  splitPart(path: Path, role?: StepRole): void {
    this.#operand(path, undefined, role);
    this.rewrite.changes.touch(path.parent);
  }

  protected override operand(holder: t.Node, key: string, node: t.Node, parent: number | undefined): void {
    const role = holder.type === "ConditionalExpression" && key === "test" ? "branch" : undefined;
    this.#operand({ node, parent: rootPath(holder), key }, parent, role);
  }

  #operand(path: Path, parent: number | undefined, role?: StepRole, skipsVariables = false): void {
    const { node, key } = path;
    const holder = (path.parent as Path).node;
    const inner = unwrap(node);
    const use = this.context.uses.get(inner);
    const fields = use ? undefined : CONTAINERS[inner.type]?.split(" ");
    const isQuiet =
      use?.kind === "callback" ||
      use?.name === "dbg.trace" ||
      !isWritten(inner) ||
      this.#isReadByTools(inner);
    this.context.changes.touched.add(holder);
    if (isQuiet) return;
    if (fields && !(isUnpacked(path) && inner.type === "SequenceExpression"))
      return this.#splitContainer(this.#unwrapped(path), fields, parent, role);
    // V8 words its error by the kind of expression that could not be gone through, so that must stay as it is.
    if (isUnpacked(path) && inner.type !== "AwaitExpression")
      return this.#argumentsIn(this.#unwrapped(path).node, parent);
    const isPlain =
      inner.type === "Identifier" && (skipsVariables || role === "stored" || role === "returned");
    if ((isObvious(inner) && role !== "branch") || isPlain || (!use && !kindOf(inner) && role !== "branch"))
      return;
    const { expression, id } = this.split(node, { parent, isShown: true });
    if (role) (this.steps[id] as Step).role = role;
    this.context.changes.replaceChild(holder, key, node, expression);
  }

  #unwrapped(from: Path): Path {
    let path = from;
    for (; isWrapper(path.node); path = { node: path.node.expression, parent: path, key: "expression" })
      this.context.changes.touched.add(path.node);
    return path;
  }

  #splitContainer(
    path: Path,
    fields: string[],
    parent: number | undefined,
    role: StepRole | undefined,
  ): void {
    const { type } = path.node;
    const children = childrenOf(path).filter(({ key }) => fields.includes(key));
    const last = type === "SequenceExpression" ? role : type === "ExpressionStatement" ? "unused" : "stored";
    for (const child of children)
      this.#operand(
        child,
        parent,
        child === children.at(-1) || type !== "SequenceExpression" ? last : "unused",
        true,
      );
  }

  /** Splits only the arguments of the calls along a chain, which stays in one piece. */
  #argumentsIn(node: t.Node, parent: number | undefined): void {
    for (let link = node; !this.context.uses.has(link) && !this.#isReadByTools(link);) {
      this.context.changes.touched.add(link);
      if (isCall(link))
        for (const argument of link.arguments) this.operand(link, "arguments", argument, parent);
      if (!isCall(link) && !isMember(link) && !isWrapper(link)) return;
      link = isWrapper(link) ? link.expression : baseOf(link);
    }
  }

  protected override split(node: t.Node, position: Position): Split {
    // Each link of a chain is a step, as at the root of `dbg.steps`.
    return super.split(node, position, true);
  }

  /** A variable at the start of a chain needs no step. From a global or an import, a bundler may replace a whole path. */
  protected override chainOf(node: t.Node): Chain | undefined {
    const chain = isOpenChain(node) ? undefined : super.chainOf(node);
    if (!chain) return undefined;
    const root = unwrap(chain.root);
    const { segments } = chain;
    const countTo = (test: (link: Link) => boolean): number =>
      segments.findIndex((links) => links.some(test)) + 1;
    const joined = countTo(this.#isReadByTools)
      ? countTo(this.#isReadByTools) + 1
      : this.#isStatic(root)
        ? countTo(isCall) || segments.length
        : 1;
    return {
      root: chain.root,
      isRootJoined:
        chain.isRootJoined ||
        root.type === "Identifier" ||
        this.#isReadByTools(root) ||
        (!kindOf(root) && !this.context.uses.has(root)),
      segments: [segments.slice(0, joined).flat(), ...segments.slice(joined)],
    };
  }

  /** Whether a compiler may know a name's members: it is a global, an import or, by its capital, an enum. */
  #isStatic(root: t.Node): boolean {
    if (root.type !== "Identifier") return root.type === "MetaProperty";
    const { scopes, program } = this.rewrite.findings;
    const [id] = scopes.lookUp(this.statement, root.name)?.declarations ?? [];
    const isImport = (node: t.Node): boolean =>
      node.type === "ImportDeclaration" && node.specifiers.some(({ local }) => local === id);
    return !id || /^[A-Z]/.test(root.name) || program.body.some(isImport);
  }

  protected override linkOperands(links: Link[], id: number): void {
    for (const link of links.filter((part) => isExpectation(part) || !this.#isReadByTools(part))) {
      if (isCall(link)) for (const argument of link.arguments) this.operand(link, "arguments", argument, id);
      else if (isMember(link) && link.computed) this.operand(link, "property", link.property, id);
    }
  }

  protected override operands(node: t.Node, id: number): void {
    if (this.context.uses.has(node)) return;
    if (isOpenChain(node)) return this.#argumentsIn(node, id);
    // The target of an assignment stays whole, since Svelte and Vue look there for what has changed.
    const keys =
      node.type === "AssignmentExpression"
        ? ["right"]
        : node.type === "NewExpression"
          ? ["arguments"]
          : operandKeys(node);
    for (const child of childrenOf(rootPath(node)).filter(({ key }) => keys.includes(key))) {
      if (node.type === "AssignmentExpression" && node.operator === "=") this.#operand(child, id, "stored");
      else this.operand(node, child.key, child.node, id);
    }
  }

  #label(node: t.Node, start = rangeOf(node).start): string {
    const rename = this.outline.renamerFor(node);
    const textTo = (end: number): string =>
      elidedText(node, { start, end }, this.context.source, "all")
        .replace(/^[\s)]+/, "")
        .replace(TOKEN, rename);
    const text = textTo(rangeOf(node).end);
    // A compiler writes an imported function as `(0, module_1.name)`.
    const plain = text.replace(/\(0, [\w$]{1,60}\.([\w$]{1,60})\)/g, "$1");
    if (plain.length <= LONGEST_LABEL) return plain;
    const first =
      isCall(node) && node.arguments.length > 0 && isWritten(node.callee)
        ? rangeOf(node.callee).end
        : undefined;
    const head = first === undefined ? plain : `${textTo(first)}(…)`;
    return head.length <= LONGEST_LABEL ? head : `…${head.slice(1 - LONGEST_LABEL)}`;
  }

  #assignmentIn(node: t.Node): Pick<Step, "target" | "adds"> {
    if (node.type === "AssignmentExpression" && !node.left.type.endsWith("Pattern"))
      return { target: this.#label(node.left) };
    if (node.type !== "UpdateExpression") return {};
    const adds = node.operator === "++" ? 1 : -1;
    return { target: this.#label(node.argument), adds: node.prefix ? undefined : adds };
  }

  protected override record(id: number, node: t.Node): t.Expression {
    const step = this.steps[id] as Step;
    const inner = unwrap(node);
    const kind = this.context.uses.has(inner) ? "read" : (kindOf(inner) ?? "compute");
    const start = step.object === undefined ? undefined : this.#ends.get(step.object);
    this.#ends.set(id, rangeOf(node).end);
    Object.assign(step, {
      at: this.at,
      kind,
      key: undefined,
      text:
        /^(?:&&|\|\||!|compare|choice|await|assign)$/.test(kind) || isObvious(inner)
          ? undefined
          : this.#label(node),
      link: start === undefined ? undefined : this.#label(node, start),
      ...this.#assignmentIn(inner),
      equals: literalsCompared(inner),
    });
    return this.probes.passing(node, "step", id) as t.Expression;
  }
}
