import type * as t from "@babel/types";
import { labelOf } from "../sites/describe-call.js";
import type { Use } from "../find/find-uses.js";
import type { Step } from "../sites/site.js";
import type { Source } from "../read/source.js";
import { fieldsOf, isCall, isMember, isWrapper, rangeOf, staticKey, unwrap } from "../tree/tree.js";
import { baseKey, chainOf, type Chain, type Link } from "../record/steps/chain.js";
import { isObvious, operandKeys } from "../record/operand-keys.js";
import * as build from "../tree/build.js";
import type { Changes } from "../tree/changes.js";

export interface SplitContext {
  changes: Changes;
  /** The variable through which steps are recorded. */
  recorder(): t.Identifier;
  /** A check shows operands whole. Steps show each link. */
  isCheck: boolean;
  uses: Map<t.Node, Use>;
  source: Source;
}

export interface Position {
  parent?: number;
  isShown: boolean;
}

export interface Split {
  expression: t.Expression;
  id: number;
}

/** `this`, a literal, or a namespace such as `Math`: not worth a line as the start of a chain. */
function isObviousRoot(written: t.Node): boolean {
  const node = unwrap(written);
  return (
    node.type === "ThisExpression" ||
    isObvious(node) ||
    (node.type === "Identifier" && /^(?:[A-Z][a-z]|JSON$)/.test(node.name))
  );
}

/** Wraps the parts of an expression in calls that record them, and lists those parts. */
export class StepSplitter {
  constructor(
    private readonly context: SplitContext,
    readonly steps: Step[] = [],
  ) {}

  splitRoot(node: t.Node): t.Expression {
    const inner = unwrap(node);
    const isOperator = operandKeys(inner).length > 0 && inner.type !== "AwaitExpression";
    return this.split(node, { isShown: !(this.context.isCheck && isOperator) }, true).expression;
  }

  /** An argument beside the expression, such as a label. */
  recordAside(node: t.Node): t.Expression {
    return this.record(this.steps.push({ text: this.#label(node, node), isAside: true }) - 1, node);
  }

  #label(start: t.Node | number, end: t.Node): string {
    const from = typeof start === "number" ? start : rangeOf(start).start;
    return labelOf(this.context.source, { start: from, end: rangeOf(end).end }).replace(/^[\s)]+/, "");
  }

  #call(method: string, ...args: t.Expression[]): t.Expression {
    return build.callMethod(this.context.recorder(), method, ...args);
  }

  private record(id: number, value: t.Node): t.Expression {
    return this.#call("step", build.number(id), value as t.Expression);
  }

  private split(node: t.Node, place: Position, isRoot = false): Split {
    if (isWrapper(node)) {
      const inner = this.split(node.expression, place, isRoot);
      this.context.changes.replaceChild(node, "expression", node.expression, inner.expression);
      return { expression: node, id: inner.id };
    }
    const chain = this.chainOf(node);
    if (chain) return this.#splitChain(chain, place, isRoot);
    const id =
      this.steps.push({ text: place.isShown ? this.#label(node, node) : undefined, parent: place.parent }) -
      1;
    this.operands(node, id);
    return { expression: this.record(id, node), id };
  }

  private chainOf(node: t.Node): Chain | undefined {
    return chainOf(node, (part) => this.context.uses.has(part));
  }

  private operands(node: t.Node, id: number): void {
    for (const key of operandKeys(node)) this.operand(node, key, fieldsOf(node)[key] as t.Node, id);
  }

  /** What goes into a stretch of a chain, beside the value before it. */
  private linkOperands(links: Link[], id: number, isShown: boolean): void {
    const end = links.at(-1);
    if (isShown && isCall(end))
      for (const argument of end.arguments) this.operand(end, "arguments", argument, id);
  }

  private operand(holder: t.Node, key: string, node: t.Node, parent: number | undefined): void {
    if (isObvious(node) || this.context.uses.get(node)?.kind === "callback") return;
    this.context.changes.replaceChild(
      holder,
      key,
      node,
      this.split(node, { parent, isShown: true }).expression,
    );
  }

  #splitChain({ root, isRootJoined, segments }: Chain, place: Position, isRoot: boolean): Split {
    const { changes, isCheck, recorder } = this.context;
    const isExpanded = !isCheck && (isRoot || segments.flat().some(isCall));
    // Of `list.includes(x)`, a check shows `list` and `x` too.
    const showsInputs = isCheck && isCall(segments.at(-1)?.at(-1));
    const isShown = (index: number): boolean =>
      index === segments.length - 1
        ? place.isShown
        : isExpanded || (showsInputs && index === segments.length - 2);
    const first = this.steps.length;
    const last = first + segments.length - 1;
    for (let id = first; id <= last; id++) this.steps.push({ parent: id < last ? id + 1 : place.parent });

    const showsRoot = !isRootJoined && isShown(-1) && !isObviousRoot(root);
    const start = isRootJoined ? undefined : this.split(root, { parent: first, isShown: showsRoot }, isRoot);
    let current: t.Node = start?.expression ?? root;
    let shownUpTo = showsRoot ? rangeOf(root).end : undefined;
    const guards: [test: t.Expression, id: number][] = [];
    for (const [index, links] of segments.entries()) {
      const id = first + index;
      const end = links.at(-1) as Link;
      const step = this.steps[id] as Step;
      const read = links.find(isMember);
      if (read && (index > 0 || start))
        Object.assign(step, { object: index > 0 ? id - 1 : start?.id, key: staticKey(read) });
      if (isShown(index)) {
        step.text = this.#label(isExpanded ? (shownUpTo ?? end) : end, end);
        shownUpTo = rangeOf(end).end;
      }
      // `a?.b.c` becomes `r.stops(a) ? undefined : r.last.b.c`, which can be cut anywhere.
      if (isMember(links[0]) && links[0].optional) {
        guards.push([this.#call("stops", current as t.Expression), isShown(index) ? id : last]);
        changes.moved.add((current = build.member(recorder(), "last")));
      }
      this.linkOperands(links, id, isExpanded || (showsInputs && id === last));
      current = this.record(id, relink(current, links, changes));
    }
    const expression = guards.reduceRight<t.Expression>(
      (rest, [test, id]) => build.conditional(test, this.record(id, build.voidZero()), rest),
      current as t.Expression,
    );
    return { expression, id: last };
  }
}

/** Hangs links on a new base. They are an optional chain only from an optional call on: reads have been guarded. */
function relink(base: t.Node, links: Link[], changes: Changes): t.Node {
  let isOptional = false;
  return links.reduce((inner: t.Node, link) => {
    changes.replaceChild(link, baseKey(link), fieldsOf(link)[baseKey(link)] as t.Node, inner);
    isOptional ||= isCall(link) && link.optional === true;
    if (!isOptional && link.type.startsWith("Optional")) {
      Object.assign(link, { type: link.type.slice("Optional".length), optional: undefined });
    }
    return link;
  }, base);
}
