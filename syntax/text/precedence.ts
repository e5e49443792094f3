import type * as t from "@babel/types";
import type { Path } from "../tree/tree.js";

const ANY = 1;
const ASSIGNMENT = 2;
const CONDITIONAL = 3;
const RELATIONAL = 10;
const UNARY = 15;
const UPDATE = 16;
const NEW = 17;
const LINK = 18;

const OPERATORS = new Map(
  [
    "?? ||",
    "&&",
    "|",
    "^",
    "&",
    "== != === !==",
    "< > <= >= in instanceof",
    "<< >> >>>",
    "+ -",
    "* / %",
    "**",
  ].flatMap((operators, index) =>
    operators.split(" ").map((operator) => [operator, CONDITIONAL + 1 + index] as const),
  ),
);

const LEVELS: Partial<Record<t.Node["type"], number>> = {
  SequenceExpression: ANY,
  AssignmentExpression: ASSIGNMENT,
  ArrowFunctionExpression: ASSIGNMENT,
  YieldExpression: ASSIGNMENT,
  ConditionalExpression: CONDITIONAL,
  TSAsExpression: RELATIONAL,
  TSSatisfiesExpression: RELATIONAL,
  UnaryExpression: UNARY,
  AwaitExpression: UNARY,
  TSTypeAssertion: UNARY,
  UpdateExpression: UPDATE,
};

/** The loosest expression that each field accepts, where that is not an assignment. */
const SLOTS: Record<string, number> = {
  "ConditionalExpression.test": CONDITIONAL + 1,
  "TSAsExpression.expression": RELATIONAL,
  "TSSatisfiesExpression.expression": RELATIONAL,
  "UnaryExpression.argument": UNARY,
  "AwaitExpression.argument": UNARY,
  "TSTypeAssertion.expression": UNARY,
  "UpdateExpression.argument": UPDATE,
  "TSNonNullExpression.expression": LINK,
  "TSInstantiationExpression.expression": LINK,
  "ParenthesizedExpression.expression": ANY,
  "TemplateLiteral.expressions": ANY,
  "SwitchCase.test": ANY,
  "ForOfStatement.right": ASSIGNMENT,
};

function levelOf(node: t.Node, source: string): number {
  if (node.type === "BinaryExpression" || node.type === "LogicalExpression")
    return OPERATORS.get(node.operator) ?? ANY;
  if (node.type === "NewExpression")
    return node.callee.end === node.end || source[(node.end ?? 0) - 1] !== ")" ? NEW : LINK;
  return LEVELS[node.type] ?? LINK;
}

function levelFor(parent: t.Node, key: string): number {
  if (parent.type === "BinaryExpression" || parent.type === "LogicalExpression") {
    const level = OPERATORS.get(parent.operator) ?? LINK;
    if (parent.operator === "**") return key === "left" ? UPDATE : level;
    return key === "left" ? level : level + 1;
  }
  const listed = SLOTS[`${parent.type}.${key}`];
  if (listed) return listed;
  if (key === "property" || parent.type.endsWith("Statement")) return ANY;
  if (key === "object" || key === "callee" || key === "tag") return LINK;
  return key === "superClass" ? NEW : ASSIGNMENT;
}

/** Whether the node at `path` binds too loosely for the place it is in. */
export function bindsTooLoosely({ node, parent, key }: Path, source: string): boolean {
  if (!parent) return false;
  const mixesNullish =
    node.type === "LogicalExpression" &&
    parent.node.type === "LogicalExpression" &&
    (node.operator === "??") !== (parent.node.operator === "??");
  return mixesNullish || levelOf(node, source) < levelFor(parent.node, key);
}
