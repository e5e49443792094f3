import type * as t from "@babel/types";
import { foldedText } from "../../read/source.js";
import type { BranchSite } from "../../sites/site.js";
import {
  bodyOf,
  childIn,
  childrenIn,
  isFunction,
  rangeOf,
  unwrap,
  walk,
  withWrappers,
  type Path,
} from "../../tree/tree.js";
import { isReadByTools } from "../compile-time.js";
import { tell, type Plan } from "../plan.js";
import { mayBeQuoted } from "../quoting.js";
import { CALL } from "./body.js";
import type { Match } from "../../probes/compiled.js";
import { pairParts, type FunctionPart } from "./pairing.js";

/*
 * Has a function tell its recorder which way each branch goes, and which errors it catches:
 *
 *     if ((t = (net > 5), c && c.took(t, 0), t)) { … }
 *     catch (error) { c && c.caught(error, 1); … }
 */

const LONGEST_TEXT = 40;
const LOOP = /^(?:For|ForIn|ForOf|While)Statement$/;

type Kind = BranchSite[1];

interface Branch {
  kind: Kind;
  /** The statement, clause or expression that branches. */
  owner: Path;
  /** The expression whose value decides, if there is one. */
  condition?: Path;
}

/** How an operand's value decides what runs next. That of `b` in `a && b` decides only if that of the whole does. */
function operandKind(operand: Path): Kind | undefined {
  const { parent, key } = withWrappers(operand);
  if (parent?.node.type !== "LogicalExpression")
    return key === "test" && parent?.node.type !== "SwitchCase" ? "operand" : undefined;
  if (key === "right") return operandKind(parent);
  return parent.node.operator === "??" ? "nullish" : "operand";
}

function branchesAt(owner: Path): Branch[] {
  const { node } = owner;
  if (node.type === "IfStatement" || node.type === "ConditionalExpression")
    return [{ kind: "test", owner, condition: childIn(owner, "test") }];
  if (node.type === "LogicalExpression")
    return childrenIn(owner, "left", "right").flatMap((condition) => {
      const kind = unwrap(condition.node).type !== "LogicalExpression" && operandKind(condition);
      return kind ? { kind, owner, condition } : [];
    });
  if (node.type === "CatchClause") return [{ kind: "catch", owner }];
  const hasBlock = LOOP.test(node.type) && (node as t.Loop).body.type === "BlockStatement";
  return hasBlock || (node.type === "SwitchCase" && node.consequent.length > 0)
    ? [{ kind: "block", owner }]
    : [];
}

/** The branches of a function, and of the functions inside it that `isPart` of it, in the order of the text. */
function branchesIn(fn: Path, isPart: (inner: t.Function) => boolean): (Branch & FunctionPart)[] {
  const found: Branch[] = [];
  walk(bodyOf(fn), (path) => {
    const { node } = path;
    found.push(...branchesAt(path));
    return isFunction(node) ? isPart(node) : node.type !== "ClassBody" && !isReadByTools(node);
  });
  return found
    .map((branch) => ({ ...branch, node: branch.owner.node, shape: shapeOf(branch) }))
    .sort(
      ({ node: a }, { node: b }) => rangeOf(a).start - rangeOf(b).start || rangeOf(b).end - rangeOf(a).end,
    );
}

/** A compiler makes branches of its own, as for `?.`. */
function shapeOf({ owner: { node }, condition }: Branch): string {
  const isNegated = condition && (unwrap(condition.node) as t.UnaryExpression).operator === "!";
  return `${node.type} ${(node as t.LogicalExpression).operator} ${condition?.key} ${isNegated}`;
}

function addProbe({ kind, owner, condition }: Branch, index: number, plan: Plan): void {
  const { node } = owner;
  if (condition)
    plan
      .probe(condition)
      .after.push(tell(CALL, "took", plan.value + (kind === "nullish" ? "!=null" : ""), index));
  else if (node.type === "CatchClause")
    plan
      .inside(childIn(owner, "body"))
      .before.push(tell(CALL, "caught", plan.errorOf({ ...owner, node }) ?? '"an error"', index));
  else
    plan
      .inside(node.type === "SwitchCase" ? owner : childIn(owner, "body"))
      .before.push(tell(CALL, "took", 1, index));
}

/** Adds the probes to the plan, and gives their sites. Only `catch` blocks get them, unless `wantsAll`. */
export function branchProbes(
  match: Match,
  plan: Plan,
  isPart: (inner: t.Function) => boolean,
  wantsAll: boolean,
): BranchSite[] {
  const { source, lines } = match.source;
  const isWanted = ({ kind, owner }: Branch): boolean =>
    kind === "catch" || (wantsAll && !(owner.node.type === "LogicalExpression" && mayBeQuoted(owner)));
  return pairParts(match, (fn) => branchesIn(fn, isPart))
    .filter(([running]) => isWanted(running))
    .map(([running, { kind, owner, condition = owner }], index): BranchSite => {
      addProbe(running, index, plan);
      const range = rangeOf(condition.node);
      const { line } = lines.positionOf(range.start);
      if (owner.node.type !== "LogicalExpression") return [line, kind];
      const text = foldedText(source, range);
      return [line, kind, text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text];
    });
}
