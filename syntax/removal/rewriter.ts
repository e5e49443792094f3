import type * as t from "@babel/types";
import type { Findings, Use } from "../find/find-uses.js";
import type { Source } from "../read/source.js";
import {
  childrenOf,
  fieldsOf,
  isCall,
  isFunction,
  isNode,
  isOpenChain,
  isWritten,
  NOT_SYNTAX,
  unparenthesize,
  walk,
  type Path,
} from "../tree/tree.js";
import { isReassigned } from "../find/references.js";
import type { Binding } from "../find/scopes.js";
import { Changes } from "../tree/changes.js";
import { breaksV8 } from "../tree/v8-arguments.js";
import * as build from "../tree/build.js";
import { effectsOf, valueOf, type EffectContext } from "./effects.js";
import { endOptionalChain, keepMeaning } from "./keep-meaning.js";
import { looksIn, type Looks } from "./looks.js";
import { givesFunction } from "./span-work.js";
import { isUnused, prune } from "./unused.js";
import { elseVanishes, isReactive, statementVanishes, type EmptinessContext } from "./empty-statements.js";

export interface RewriteOptions {
  /** Where to record what is done. */
  changes?: Changes;
  /** Whole statements go, effects too. */
  dropArgs?: boolean;
  /** It is given for the user's own file, which gets back what it was. A build keeps exactly what the program does. */
  source?: Source;
  isSvelte?: boolean;
  isTyped?: boolean;
}

/** A call that stood alone and left its `effects` behind or `dropped` them, or a string that is a `directive` again. */
export type Note = [kind: "effects" | "dropped" | "directive", node: t.Node];

const DIRECTIVE = /^use (?:strict|client|server|cache\b.*|(?:no )?memo|dom|workflow|step)$|^worklet$/;

/** Rewrites a tree in place, from the top down, entering only the nodes that lead to something doomed. */
export class Rewriter {
  readonly changes: Changes;
  #looks: Looks | undefined;
  readonly notes: Note[] = [];
  readonly #uses = new Map<t.Node, Use>();
  readonly #pinned = new Set<t.Node>();
  /** Svelte's `$:` statements that are to stay. */
  readonly #reactive = new Set<t.Node>();
  readonly #dead = new Map<t.Node, t.Node | undefined>();

  constructor(
    private readonly findings: Findings,
    private readonly options: RewriteOptions,
  ) {
    this.changes = options.changes ?? new Changes();
  }

  take(use: Use): void {
    this.#uses.set(use.path.node, use);
    addAncestors(use.path, this.changes.touched);
  }

  pin(use: Use): void {
    addAncestors(use.path, this.#pinned);
  }

  /** Marks a declaration, or a part of one, to go or to give way to `next`. */
  drop(path: Path, next?: t.Node): void {
    this.#dead.set(path.node, next);
    addAncestors(path, this.changes.touched);
  }

  rewrite(parent: Path): void {
    const fields = fieldsOf(parent.node);
    for (const key of Object.keys(fields)) {
      const field = fields[key];
      if (NOT_SYNTAX.has(key)) continue;
      if (isNode(field)) {
        const next = this.#settle({ node: field, parent, key }, false);
        if (!next) this.#noteRemoval(parent.node, key, [field]);
        fields[key] = next ?? null;
      } else if (Array.isArray(field)) {
        // Holes, as in `[, a]`, are `null` and stay.
        const list = field.map((node: unknown) =>
          isNode(node) ? this.#settle({ node, parent, key }, true) : node,
        );
        if (list.includes(undefined)) this.#noteRemoval(parent.node, key, field);
        fields[key] = list.filter((node) => node !== undefined);
      }
    }
    for (const child of childrenOf(parent)) if (this.#isLive(child.node)) this.rewrite(child);
    this.#guardPrologue(parent);
    this.#guardArguments(parent);
  }

  #noteRemoval(parent: t.Node, key: string, nodes: t.Node[]): void {
    const fields = this.changes.removed.get(parent) ?? new Map<string, t.Node[]>();
    if (!fields.has(key))
      fields.set(
        key,
        nodes.map((node) => this.changes.replaced.get(node) ?? node),
      );
    this.changes.removed.set(parent, fields);
  }

  #isLive(node: t.Node): boolean {
    return this.changes.touched.has(node) || !isWritten(node);
  }

  #around(path: Path): EffectContext {
    const isDeclared = (name: string): boolean => this.findings.scopes.lookUp(path, name) !== undefined;
    const looks = (): Looks => (this.#looks ??= looksIn(this.findings.program, this.findings.scopes));
    const around = {
      uses: this.#uses,
      pinned: this.#pinned,
      dropArgs: Boolean(this.options.dropArgs),
      keepsTurns: !this.options.source,
      isTyped: Boolean(this.options.isTyped),
      isDeclared,
      runsGetter: (key?: string) => looks().runsGetter(key),
      // A dead statement does no harm in a build.
      isLook: (node: t.Node) =>
        Boolean(this.options.source) && looks().isLook({ node, parent: path, key: "" }),
      givesFunction: (node: t.Node) => givesFunction(node, path, this.findings.scopes),
      isRestParameter: (name: string) => isRestParameter(name, this.findings.scopes.lookUp(path, name)),
    };
    let top = path;
    while (this.#reactive.size > 0 && top.parent?.parent) top = top.parent;
    if (!this.#reactive.has(top.node)) return around;
    const isDependency = (name: string): boolean =>
      name.startsWith("$") ||
      this.findings.scopes.lookUp(path, name) === this.findings.scopes.lookUp(top, name);
    return {
      ...around,
      isDependency: (name) => isDependency(name) && !/^(?:undefined|NaN|Infinity)$/.test(name),
    };
  }

  /** The node that ends up in a slot, or nothing if the slot is left empty. */
  #settle(slot: Path, isInList: boolean): t.Node | undefined {
    if (!this.#isLive(slot.node)) return slot.node;
    let next = this.#dead.get(slot.node);
    if (!next && elseVanishes(slot, this.#vanishing(slot))) return void this.#noteDropped(slot);
    if (!next && this.#vanishes(slot)) {
      this.#noteDropped(slot);
      if (isInList || slot.key === "init") return undefined;
      next = build.block();
    }
    if (this.options.isSvelte && isReactive(slot)) this.#reactive.add(slot.node);
    next ??= this.#expression(slot);
    if (!next) return undefined;
    if (next !== slot.node) this.changes.noteReplacement(slot.node, next);
    return next;
  }

  #vanishes(path: Path): boolean {
    const { node } = path;
    if (this.#dead.has(node)) return !this.#dead.get(node);
    if (!this.changes.touched.has(node)) return false;
    return (
      !this.#reactive.has(node) &&
      statementVanishes(path, this.#vanishing(path), this.options.isSvelte === true)
    );
  }

  #vanishing(path: Path): EmptinessContext {
    return {
      vanishes: (inner) => this.#vanishes(inner),
      around: this.#around(path),
      source: this.options.source,
    };
  }

  #noteDropped(slot: Path): void {
    if (!this.options.dropArgs) return;
    const around = this.#around(slot);
    walk(slot, ({ node }) => {
      if (this.#uses.has(node) && effectsOf(node, around).length > 0) this.notes.push(["dropped", node]);
      return !this.#uses.has(node);
    });
  }

  #expression(slot: Path): t.Node | undefined {
    const around = this.#around(slot);
    const unused = isUnused(slot);
    const parentType = slot.parent?.node.type;
    const mayGo = parentType === "SequenceExpression" || parentType === "ForStatement";
    let node = slot.node;
    for (;;) {
      const use = this.#uses.get(node);
      const rest = unused ? prune(node, around) : node;
      if (!rest && mayGo && !isZero(use)) return undefined;
      if (rest && rest !== node && node === slot.node && use?.name !== "dbg.span")
        this.notes.push(["effects", node]);
      const next =
        rest && rest !== node ? rest : use ? valueOf(use, around) : soleSurvivor(node, around, unused);
      if (!next) break;
      node = next;
    }
    if (node === slot.node) return node;
    if (isOpenChain(slot.node)) endOptionalChain(slot);
    // `(dbg((a, b)))`: the inner parentheses were there only to make one argument.
    const inner = unparenthesize(node);
    if (parentType === "ParenthesizedExpression" && inner.type === "SequenceExpression") node = inner;
    // `a = dbg((b = c))`: a formatter puts them round an assignment that is an argument.
    if (parentType === "AssignmentExpression" && inner.type === "AssignmentExpression") node = inner;
    return keepMeaning(node, slot);
  }

  /** A string that has become a body's first statement would be read as a directive. */
  #guardPrologue({ node, parent }: Path): void {
    const isBody =
      node.type === "Program" || (node.type === "BlockStatement" && parent && isFunction(parent.node));
    const first = isBody ? node.body[0] : undefined;
    if (first?.type !== "ExpressionStatement" || first.expression.type !== "StringLiteral") return;
    // A directive that a call had pushed down becomes a directive again.
    if (this.options.source && !this.changes.touched.has(first) && DIRECTIVE.test(first.expression.value)) {
      if (!this.notes.some(([, noted]) => noted === first)) this.notes.push(["directive", first]);
      return;
    }
    this.changes.touched.add(first);
    first.expression = this.#parenthesize(first.expression);
  }

  #guardArguments({ node }: Path): void {
    if (!isCall(node) && node.type !== "NewExpression") return;
    const { touched, replaced } = this.changes;
    const firstChange = node.arguments.findIndex(
      (argument) => touched.has(argument) || replaced.has(argument),
    );
    if (firstChange < 0) return;
    node.arguments = node.arguments.map((argument, index, args) =>
      index >= firstChange && breaksV8(argument, index, args) ? this.#parenthesize(argument) : argument,
    );
  }

  #parenthesize(node: t.Node): t.Expression {
    const guarded = build.parenthesized(node);
    this.changes.noteReplacement(node, guarded);
    return guarded;
  }
}

function isRestParameter(name: string, binding: Binding | undefined): boolean {
  const last = binding && isFunction(binding.scope) ? binding.scope.params.at(-1) : undefined;
  if (!binding || last?.type !== "RestElement" || last.argument !== binding.declarations[0]) return false;
  return !isReassigned(name, binding);
}

function addAncestors(from: Path, nodes: Set<t.Node>): void {
  for (let path: Path | undefined = from; path && !nodes.has(path.node); path = path.parent)
    nodes.add(path.node);
}

/** The `0` of `(0, f)()` has no effect, but it is there for a reason. */
function isZero(use: Use | undefined): boolean {
  const args = isCall(use?.path.node) ? use.path.node.arguments : [];
  return args.length === 1 && args[0]?.type === "NumericLiteral" && args[0].value === 0;
}

/** The `y` of `(dbg(x), y)`, which takes the place of the whole, parentheses too. */
function soleSurvivor(node: t.Node, around: EffectContext, unused: boolean): t.Node | undefined {
  const inner = unparenthesize(node);
  if (inner.type !== "SequenceExpression") return undefined;
  const survivors = inner.expressions.filter(
    (part, index, parts) =>
      (!unused && index === parts.length - 1) || isZero(around.uses.get(part)) || prune(part, around),
  );
  return survivors.length > 1 ? undefined : (survivors[0] ?? inner.expressions.at(-1));
}
