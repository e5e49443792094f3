import type * as t from "@babel/types";
import { isFunction, rangeOf, statementsOf, type Path } from "../tree/tree.js";
import { around, type Insertion } from "./injection.js";

const IS_STATEMENT = /Statement$|^VariableDeclaration$/;

/** The statement that an expression is in, within its own function. */
export function statementAround(from: Path): Path | undefined {
  for (let path = from.parent; path && !isFunction(path.node); path = path.parent)
    if (IS_STATEMENT.test(path.node.type) && path.key !== "init" && path.key !== "left") return path;
  return undefined;
}

/** Puts text round an expression, with the semicolons that keep its statement apart from its neighbours. */
export function wrapping(path: Path, before: string, after: string): Insertion[] {
  const range = rangeOf(path.node);
  const statement = statementAround(path);
  const whole = statement && rangeOf(statement.node);
  const isFirst = whole?.start === range.start && statementsOf((statement?.parent as Path).node as t.Node);
  return [
    ...around(range, [`(${before}`], `${after})`),
    // The statement now starts with a bracket, which could carry on from the line above, or ends with one.
    ...(whole && isFirst ? around(whole, [";"], "", "semicolon") : []),
    ...(whole?.end === range.end ? around(whole, [], ";", "semicolon") : []),
  ];
}
