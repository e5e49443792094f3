import type * as t from "@babel/types";
import type { Step, StepKind, StepRole } from "../../sites/site.js";
import {
  childIn,
  childrenIn,
  isCall,
  isMember,
  isOpenChain,
  isWrapper,
  isWritten,
  rangeOf,
  unwrap,
  withoutWrappers,
  type Path,
} from "../../tree/tree.js";
import { withoutModuleObjects } from "../../sites/original.js";
import { isExpectation, isReadByTools } from "../compile-time.js";
import { isObvious, operandKeys } from "../operand-keys.js";
import { isUnpacked } from "../quoting.js";
import { baseKey, chainOf, type Chain, type Link } from "./chain.js";
import type { FileContext } from "./context.js";
import { elidedText, type OutlineBuilder } from "./outline.js";
import type { Tracer } from "./tracer.js";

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

/** Makes steps of the operands in one statement, so that a trace can show those that mattered. */
export class OperandSplitter {
  /** Where the text of each step ends. */
  readonly #ends = new Map<number, number>();
  readonly #isReadByTools = (node: t.Node): boolean => isReadByTools(node, this.#uses);
  readonly #uses: FileContext["findings"]["byNode"];
  readonly #steps: Step[];

  constructor(
    private readonly file: FileContext,
    private readonly tracer: Tracer,
    private readonly outline: OutlineBuilder,
    private readonly statement: Path,
    private readonly at: number,
  ) {
    this.#uses = file.findings.byNode;
    this.#steps = outline.steps;
  }

  splitPart(path: Path, role?: StepRole): void {
    this.#operand(path, undefined, role);
  }

  #operand(given: Path, parent: number | undefined, role?: StepRole, skipsVariables = false): void {
    const path = withoutWrappers(given);
    const { node } = path;
    const use = this.#uses.get(node);
    const fields = use ? undefined : CONTAINERS[node.type]?.split(" ");
    if (
      use?.kind === "callback" ||
      use?.name === "dbg.trace" ||
      !isWritten(node) ||
      this.#isReadByTools(node)
    )
      return;
    if (fields && !(isUnpacked(path) && node.type === "SequenceExpression"))
      return this.#splitContainer(path, fields, parent, role);
    // V8 words its error by the kind of expression that could not be gone through, so that must stay as it is.
    if (isUnpacked(path) && node.type !== "AwaitExpression") return this.#argumentsIn(path, parent);
    const isPlain =
      node.type === "Identifier" && (skipsVariables || role === "stored" || role === "returned");
    if (isPlain || (role !== "branch" && (isObvious(node) || (!use && !kindOf(node))))) return;
    const step = this.#steps[this.#split(path, parent)] as Step;
    if (role) step.role = role;
  }

  #splitContainer(
    path: Path,
    fields: string[],
    parent: number | undefined,
    role: StepRole | undefined,
  ): void {
    const { type } = path.node;
    const children = childrenIn(path, ...fields);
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
  #argumentsIn(from: Path, parent: number | undefined): void {
    for (let link = from; !this.#uses.has(link.node) && !this.#isReadByTools(link.node);) {
      const { node } = link;
      if (isCall(node)) for (const argument of childrenIn(link, "arguments")) this.#operand(argument, parent);
      if (!isCall(node) && !isMember(node) && !isWrapper(node)) return;
      link = childIn(link, isWrapper(node) ? "expression" : baseKey(node));
    }
  }

  /** Makes a step of an expression and of its parts, and gives its number. */
  #split(given: Path, parent: number | undefined): number {
    const path = withoutWrappers(given);
    const chain = this.#chainOf(path.node);
    if (chain) return this.#splitChain(path, chain, parent);
    const id = this.#steps.push({ parent }) - 1;
    this.#operands(path, id);
    this.#record(id, path);
    return id;
  }

  #splitChain(whole: Path, { root, isRootJoined, segments }: Chain, parent: number | undefined): number {
    const paths = new Map([[whole.node, whole]]);
    // The loop also reaches the paths that it adds.
    for (const [node, path] of paths) {
      const base = node === root ? undefined : childIn(path, baseKey(node as Link));
      if (base) paths.set(base.node, base);
    }
    const pathOf = (node: t.Node): Path => paths.get(node) as Path;
    const first = this.#steps.length;
    const last = first + segments.length - 1;
    for (let id = first; id <= last; id++) this.#steps.push({ parent: id < last ? id + 1 : parent });
    const start = isRootJoined ? undefined : this.#split(pathOf(root), first);
    for (const [index, links] of segments.entries()) {
      const id = first + index;
      if (links.some(isMember)) (this.#steps[id] as Step).object = index > 0 ? id - 1 : start;
      for (const link of links.filter((part) => isExpectation(part) || !this.#isReadByTools(part)))
        for (const part of childrenIn(
          pathOf(link),
          isMember(link) && link.computed ? "property" : "arguments",
        ))
          this.#operand(part, id);
      this.#record(id, pathOf(links.at(-1) as Link));
    }
    return last;
  }

  /** A variable at the start of a chain needs no step. From a global or an import, a bundler may replace a whole path. */
  #chainOf(node: t.Node): Chain | undefined {
    const chain = isOpenChain(node) ? undefined : chainOf(node, (part) => this.#uses.has(part));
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
        (!kindOf(root) && !this.#uses.has(root)),
      segments: [segments.slice(0, joined).flat(), ...segments.slice(joined)],
    };
  }

  /** Whether a compiler may know a name's members: it is a global, an import or, by its capital, an enum. */
  #isStatic(root: t.Node): boolean {
    if (root.type !== "Identifier") return root.type === "MetaProperty";
    const { scopes, program } = this.file.findings;
    const [id] = scopes.lookUp(this.statement, root.name)?.declarations ?? [];
    const isImport = (node: t.Node): boolean =>
      node.type === "ImportDeclaration" && node.specifiers.some(({ local }) => local === id);
    return !id || /^[A-Z]/.test(root.name) || program.body.some(isImport);
  }

  #operands(path: Path, id: number): void {
    const { node } = path;
    if (this.#uses.has(node)) return;
    if (isOpenChain(node)) return this.#argumentsIn(path, id);
    // The target of an assignment stays whole, since Svelte and Vue look there for what has changed.
    const keys =
      node.type === "AssignmentExpression"
        ? ["right"]
        : node.type === "NewExpression"
          ? ["arguments"]
          : operandKeys(node);
    for (const child of childrenIn(path, ...keys)) {
      const isStored = node.type === "AssignmentExpression" && node.operator === "=";
      this.#operand(child, id, isStored ? "stored" : child.key === "test" ? "branch" : undefined);
    }
  }

  #label(node: t.Node, start = rangeOf(node).start): string {
    const rename = this.outline.renamerFor(node);
    const textTo = (end: number): string =>
      elidedText(node, { start, end }, this.file.source, "all")
        .replace(/^[\s)]+/, "")
        .replace(TOKEN, rename);
    const plain = withoutModuleObjects(textTo(rangeOf(node).end));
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

  #record(id: number, path: Path): void {
    const { node } = path;
    const step = this.#steps[id] as Step;
    const inner = unwrap(node);
    const kind = this.#uses.has(inner) ? "read" : (kindOf(inner) ?? "compute");
    const start = step.object === undefined ? undefined : this.#ends.get(step.object);
    this.#ends.set(id, rangeOf(node).end);
    Object.assign(step, {
      at: this.at,
      kind,
      text:
        /^(?:&&|\|\||!|compare|choice|await|assign)$/.test(kind) || isObvious(inner)
          ? undefined
          : this.#label(node),
      link: start === undefined ? undefined : this.#label(node, start),
      ...this.#assignmentIn(inner),
      equals: literalsCompared(inner),
    });
    this.tracer.pass(path, "step", id);
  }
}
