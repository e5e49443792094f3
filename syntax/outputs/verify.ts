import type * as t from "@babel/types";
import { countBefore } from "../tree/sorted.js";
import { readUnits, type Unit } from "../read/units.js";
import { isEmptied } from "../text/markup-edits.js";
import { byPlace, splice, type Edit } from "../tree/splice.js";
import { markupExpressionsOf } from "../tree/markup-expression.js";
import { isSameTree } from "../tree/same-tree.js";
import { isFunction, isWritten, rangeOf, rootPath, walk } from "../tree/tree.js";

const EMPTY: t.Statement = { type: "EmptyStatement" };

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

function parsesTo(text: string, file: string, planned: Unit[]): boolean {
  let units: Unit[] = [];
  try {
    const { part, options } = planned[0] ?? {};
    units = readUnits(text, file, part ? undefined : options);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const matches = ({ program, part }: Unit, index: number): boolean => {
    // A handler that was left with nothing to do has gone with its attribute.
    const markup = markupExpressionsOf(program).filter((embedded) => !isEmptied(embedded));
    walk(rootPath(program), ({ node, parent }) => {
      if ("directives" in node) takeDirectives(node, !parent || isFunction(parent.node));
    });
    return isSameTree(
      (units[index] as Unit).program,
      part ? Object.assign({ ...program }, { markup }) : program,
    );
  };
  return units.length === planned.length && planned.every(matches);
}

/**
 * The top-level statements that the removal cannot have affected: neither they nor their neighbours have changed, and
 * no edit is among them. Whatever ran on from an edit would show in the neighbour.
 */
function farFromEdits({ body }: t.Program, edits: Edit[], touched: Set<t.Node>): Set<t.Node> {
  const isAsWritten = (node: t.Node | undefined): boolean => !node || (isWritten(node) && !touched.has(node));
  return new Set(
    body.filter((node, index) => {
      const [before, after] = [body[index - 1], body[index + 1]];
      if (![before, node, after].every(isAsWritten)) return false;
      const [start, end] = [before?.start ?? 0, after?.end ?? Infinity];
      const edit = edits[countBefore(edits, (other) => other.end >= start)];
      return !edit || edit.start > end;
    }),
  );
}

/** Throws unless the edited text parses to the very trees that the removal made. */
export function verify(
  text: string,
  edits: Edit[],
  file: string,
  planned: Unit[],
  touched: Set<t.Node>,
): void {
  const [unit] = planned;
  const far = unit && !unit.part ? farFromEdits(unit.program, edits, touched) : new Set<t.Node>();
  // A second parse is most of what a removal costs, so what is far from any edit is first tried as a bare `;`.
  if (unit && far.size > 0) {
    const blanks = Array.from(far, (node) => ({ ...rangeOf(node), text: ";" }));
    const { body, directives } = unit.program;
    const program = {
      ...unit.program,
      directives: [...directives],
      body: body.map((node) => (far.has(node) ? EMPTY : node)),
    };
    const shorter = splice(text, [...edits, ...blanks].sort(byPlace));
    if (parsesTo(shorter, file, [{ ...unit, program }])) return;
  }
  if (!parsesTo(splice(text, edits), file, planned))
    throw new Error("removal would change its meaning, so it was left alone; remove its calls by hand");
}
