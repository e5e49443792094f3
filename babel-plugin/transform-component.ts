import type * as t from "@babel/types";
import { unitsOf, type Unit } from "../syntax/component.js";
import { splice, type Edit } from "../syntax/text/splice.js";
import { isWritten, rangeOf } from "../syntax/tree.js";
import { runBabel, transformUnit, type Request, type Transformed } from "./run-babel.js";

function linesIn(text: string): number {
  return text.split("\n").length;
}

function print(body: t.Statement[], { program }: t.File): string {
  const part = { ...program, body, directives: [], innerComments: null };
  return runBabel({ type: "File", program: part, comments: [] }, "", {}).code ?? "";
}

/** Prints each script of a component into its own place, on its own lines. */
function scriptEdits(ast: t.File, { blocks }: Unit, text: string): Edit[] {
  const statements = [...ast.program.body];
  return blocks.map(({ start, end }) => {
    // A new statement belongs with the written one after it. The block between two scripts is only a separator.
    const count = statements.findLastIndex((node) => isWritten(node) && rangeOf(node).start < end) + 1;
    const body = statements
      .splice(0, count)
      .filter((node) => !isWritten(node) || rangeOf(node).start >= start);
    // Babel pads down to the first written line, so new statements above that are printed apart.
    const added = print(body.splice(0, Math.max(0, body.findIndex(isWritten))), ast).trim();
    const padAbove = new RegExp(`^\\n{0,${linesIn(text.slice(0, start)) - 1}}`);
    const code = added + print(body, ast).replace(padAbove, "");
    const padBelow = "\n".repeat(Math.max(0, linesIn(text.slice(start, end)) - linesIn(code)));
    return { start, end, text: code.replace(/<\/script/gi, "<\\/script") + padBelow };
  });
}

export function transformComponent(text: string, request: Request): Transformed | undefined {
  const edits = unitsOf(text, request.file).flatMap((unit) => {
    const ast = transformUnit(unit, text, { ...request, format: "module" }, { ast: true, code: false })?.ast;
    return ast ? scriptEdits(ast, unit, text) : [];
  });
  if (edits.length === 0) return undefined;
  const code = splice(text, edits);
  // Every line is where it was.
  const mappings = `AAAA${";AACA".repeat(linesIn(code) - 1)}`;
  return {
    code,
    map: {
      version: 3,
      file: request.file,
      sources: [request.file],
      sourcesContent: [text],
      names: [],
      mappings,
    },
  };
}
