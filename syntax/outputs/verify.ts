import type * as t from "@babel/types";
import { readUnits, type Unit } from "../read/units.js";
import { isEmptied } from "../text/island-edits.js";
import { islandsOf } from "../tree/island.js";
import { isSameTree } from "../tree/same-tree.js";
import { isFunction, rootPath, walk } from "../tree/tree.js";

/** A string that is left at the start of a body is a directive, and the parser lists those apart. */
function takeDirectives(node: t.Program | t.BlockStatement, isBody: boolean): void {
  for (
    let first;
    isBody &&
    (first = node.body[0])?.type === "ExpressionStatement" &&
    first.expression.type === "StringLiteral";
    node.body.shift()
  )
    node.directives.push({
      type: "Directive",
      value: { type: "DirectiveLiteral", value: first.expression.value },
    });
}

/** Throws unless the new text parses to the very trees that the removal made. */
export function verify(text: string, file: string, planned: Unit[]): void {
  let units: Unit[] = [];
  try {
    const { part, options } = planned[0] ?? {};
    units = readUnits(text, file, part ? undefined : options);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const matches = ({ program, part }: Unit, index: number): boolean => {
    // A handler that was left with nothing to do has gone with its attribute.
    const markup = islandsOf(program).filter((island) => !isEmptied(island));
    walk(rootPath(program), ({ node, parent }) => {
      if ("directives" in node) takeDirectives(node, !parent || isFunction(parent.node));
    });
    return isSameTree(
      (units[index] as Unit).program,
      part ? Object.assign({ ...program }, { markup }) : program,
    );
  };
  if (units.length !== planned.length || !planned.every(matches))
    throw new Error("removal would change its meaning, so it was left alone; remove its calls by hand");
}
