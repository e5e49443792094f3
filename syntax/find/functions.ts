import type * as t from "@babel/types";
import { boundBy } from "../tree/patterns.js";
import {
  bodyOf,
  isFunction,
  isMember,
  isWritten,
  statementsOf,
  staticKey,
  walk,
  type Path,
} from "../tree/tree.js";
import type { Scopes } from "./scopes.js";

/** Whether a function or a class is written anywhere in an expression. */
export function holdsFunction(expression: Path): boolean {
  let found = false;
  walk(expression, ({ node }) => !(found ||= isFunction(node) || node.type === "ClassExpression"));
  return found;
}

export function parametersOf({ node }: Path): string[] {
  const names = (isFunction(node) ? node.params : []).flatMap(boundBy).map(({ name }) => name);
  return [...new Set(names)].filter((name) => name !== "this");
}

/** In a block, such as that of a `try`, a function's name cannot also be that of a `var`, a parameter or another function. */
export function canMoveIntoBlock(fn: Path, scopes: Scopes): boolean {
  const body = bodyOf(fn);
  return (statementsOf(body.node) ?? []).every((node) => {
    const name = node.type === "FunctionDeclaration" ? node.id?.name : undefined;
    return (
      !name ||
      (!parametersOf(fn).includes(name) &&
        scopes.lookUp({ node, parent: body, key: "body" }, name)?.declarations.length === 1)
    );
  });
}

/** The names of the properties that a function reads, by a dot or by a pattern, outside the nodes that are passed over. */
export function propertiesRead(owner: Path, isPassedOver: (node: t.Node) => unknown): string[] {
  const names = new Set<string | undefined>();
  walk(owner, ({ node, parent, key }) => {
    if (isWritten(node) && ((isMember(node) && key !== "callee") || parent?.node.type === "ObjectPattern"))
      names.add(staticKey(node));
    return !isPassedOver(node);
  });
  return [...names].filter((name) => name !== undefined);
}
