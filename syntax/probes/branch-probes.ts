import type * as t from "@babel/types";
import { foldedText } from "../read/source.js";
import type { BranchSite } from "../sites/site.js";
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
} from "../tree/tree.js";
import { TEMPORARY, ERROR, tell, type BodyProbes } from "./call-body.js";
import { isReadByTools } from "./compile-time.js";
import type { Match } from "./compiled.js";
import { around, insideBlock } from "./injection.js";
import { pairParts, type FunctionPart } from "./pairing.js";

/*
 * Has a function tell its recorder which way each branch goes, and which errors it catches:
 *
 *     if ((t = (net > 5), c && c.took(t, 0), t)) { … }
 *     catch (error) { c && c.caught(error, 1); … }
 */

const LONGEST_TEXT = 40;
const LOOP = /^(?:For|ForIn|ForOf|While)Statement$/;
/** The fields from which V8 never quotes an expression in an error's message. */
const NEVER_QUOTED = /^(?:test|arguments|value|body|expression|expressions)$/;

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

/** In `(a || b).run()`, a probe round `a` would show in "… is not a function". */
function mayBeQuoted(from: Path): boolean {
  let path = withWrappers(from);
  while (path.parent && /^(?:Logical|Unary|Binary|Sequence)Expression$/.test(path.parent.node.type))
    path = withWrappers(path.parent);
  const user = path.parent?.node;
  const target =
    user?.type === "VariableDeclarator"
      ? user.id
      : user?.type === "AssignmentExpression"
        ? user.left
        : undefined;
  if (target)
    return target.type.endsWith("Pattern") || (user?.type === "AssignmentExpression" && path.key !== "right");
  return (
    user?.type !== "ReturnStatement" && (!NEVER_QUOTED.test(path.key) || user?.type === "TemplateLiteral")
  );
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

function addProbe({ kind, owner: { node }, condition }: Branch, index: number, body: BodyProbes): void {
  const took = (value: string): string => tell("took", `${value},${index}`);
  if (condition) {
    const value = kind === "nullish" ? `${TEMPORARY}!=null` : TEMPORARY;
    body.wrap(condition, `${TEMPORARY}=(`, `),${took(value)},${TEMPORARY}`);
  } else if (node.type === "CatchClause") {
    const error = !node.param ? ERROR : node.param.type === "Identifier" ? node.param.name : '"an error"';
    if (!node.param) body.insertions.push(...around(rangeOf(node.body), [`(${ERROR})`], "", "body"));
    body.insertions.push(...insideBlock(node.body, [`${tell("caught", `${error},${index}`)};`]));
  } else if (node.type === "SwitchCase")
    body.insertions.push(
      ...around(rangeOf(node.consequent[0] as t.Node), [`${took("1")};`], "", "body", rangeOf(node)),
    );
  else body.insertions.push(...insideBlock((node as t.Loop).body as t.BlockStatement, [`${took("1")};`]));
}

/** Adds the probes to `body`, and gives their sites. Only `catch` blocks get them, unless `wantsAll`. */
export function branchProbes(
  match: Match,
  body: BodyProbes,
  isPart: (inner: t.Function) => boolean,
  wantsAll: boolean,
): BranchSite[] {
  const { source, lines } = match.source;
  const isWanted = ({ kind, owner }: Branch): boolean =>
    kind === "catch" || (wantsAll && !(owner.node.type === "LogicalExpression" && mayBeQuoted(owner)));
  return pairParts(match, (fn) => branchesIn(fn, isPart))
    .filter(([running]) => isWanted(running))
    .map(([running, { kind, owner, condition = owner }], index): BranchSite => {
      addProbe(running, index, body);
      const range = rangeOf(condition.node);
      const { line } = lines.positionOf(range.start);
      if (owner.node.type !== "LogicalExpression") return [line, kind];
      const text = foldedText(source, range);
      return [line, kind, text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text];
    });
}
