import type * as t from "@babel/types";
import { foldedText } from "../read/source.js";
import type { BranchSite } from "../sites/site.js";
import { groupBy } from "../tree/group-by.js";
import { bodyOf, isFunction, rangeOf, unwrap, walk, withWrappers, type Path } from "../tree/tree.js";
import { CONDITION, ERROR, tell, type BodyProbes } from "./call-body.js";
import { isReadByTools } from "./compile-time.js";
import type { Match } from "./compiled.js";
import { around, insideBlock } from "./injection.js";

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

function kindOf(node: t.Node): BranchSite[1] | undefined {
  if (node.type === "IfStatement" || node.type === "ConditionalExpression") return "test";
  if (node.type === "LogicalExpression") return node.operator === "??" ? "nullish" : "operand";
  if (node.type === "CatchClause") return "catch";
  const hasBlock = LOOP.test(node.type) && (node as t.Loop).body.type === "BlockStatement";
  return hasBlock || (node.type === "SwitchCase" && node.consequent.length > 0) ? "block" : undefined;
}

const conditionOf = (node: t.Node): t.Node | undefined =>
  node.type === "LogicalExpression"
    ? node.left
    : /^(?:If|Cond)/.test(node.type)
      ? (node as t.IfStatement).test
      : undefined;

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
function branchesIn(fn: Path, isPart: (inner: t.Function) => boolean): Path[] {
  const found: Path[] = [];
  walk(bodyOf(fn), (path) => {
    const { node } = path;
    if (kindOf(node)) found.push(path);
    return isFunction(node) ? isPart(node) : node.type !== "ClassBody" && !isReadByTools(node);
  });
  return found.sort(
    (a, b) => rangeOf(a.node).start - rangeOf(b.node).start || rangeOf(b.node).end - rangeOf(a.node).end,
  );
}

/** What a compiler must have kept of a branch, for it to be the one that the user wrote: `?.` becomes a branch too. */
function shapeOf({ node }: Path, line: number): string {
  const condition = conditionOf(node);
  const isNegated = condition && (unwrap(condition) as t.UnaryExpression).operator === "!";
  return `${line} ${node.type} ${(node as t.LogicalExpression).operator} ${isNegated}`;
}

/** Pairs the branches that run with those of the source. Where they cannot be told apart, they get no probe. */
function paired(match: Match, isPart: (inner: t.Function) => boolean): [running: Path, written: t.Node][] {
  const running = branchesIn(match.path, isPart);
  if (match.path.node === match.written.node) return running.map((path) => [path, path.node]);
  const { lineOf, source } = match;
  const written = groupBy(branchesIn(match.written, isPart), (path) =>
    shapeOf(path, lineOf ? source.lines.positionOf(rangeOf(path.node).start).line : 0),
  );
  return [...groupBy(running, (path) => shapeOf(path, lineOf?.(path.node) ?? 0))].flatMap(
    ([shape, paths]) => {
      const others = written.get(shape) ?? [];
      return others.length === paths.length
        ? paths.map((path, index): [Path, t.Node] => [path, (others[index] as Path).node])
        : [];
    },
  );
}

function addProbe(path: Path, index: number, body: BodyProbes): void {
  const { node } = path;
  const condition = conditionOf(node);
  const took = (value: string): string => tell("took", `${value},${index}`);
  if (condition) {
    const value = kindOf(node) === "nullish" ? `${CONDITION}!=null` : CONDITION;
    body.wrap(
      { node: condition, parent: path, key: "test" },
      `(${CONDITION}=(`,
      `),${took(value)},${CONDITION})`,
    );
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
  const isWanted = (path: Path): boolean => {
    const { type } = path.node;
    return type === "CatchClause" || (wantsAll && !(type === "LogicalExpression" && mayBeQuoted(path)));
  };
  return paired(match, isPart)
    .filter(([path]) => isWanted(path))
    .map(([path, written], index): BranchSite => {
      addProbe(path, index, body);
      const { line } = lines.positionOf(rangeOf(conditionOf(written) ?? written).start);
      const kind = kindOf(written) as BranchSite[1];
      if (written.type !== "LogicalExpression") return [line, kind];
      const text = foldedText(source, rangeOf(written.left));
      return [line, kind, text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text];
    });
}
