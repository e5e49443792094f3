import type * as t from "@babel/types";
import { isKeepMark } from "../syntax/find/keep-marks.js";
import type { Changes } from "../syntax/tree/changes.js";
import { fieldsOf, isWritten, rootPath, walk } from "../syntax/tree/tree.js";

const PRAGMA = /@(?:jsx|flow|ts-nocheck|(?:jest|vitest)-environment)|<reference /;

/** Some tools read these comments only if they come before the first statement. */
export function prepend(statement: t.Statement, program: t.Program): void {
  const comments = program.body.find(isWritten)?.leadingComments ?? [];
  statement.leadingComments = comments.splice(
    0,
    comments.findLastIndex(({ value }) => PRAGMA.test(value)) + 1,
  );
  program.body.unshift(statement);
}

/** Babel hangs comments on nodes. A licence or a pragma must not go with the import that it was above. */
export function carryComments({ replaced, removed }: Changes): void {
  for (const [next, old] of replaced) {
    next.leadingComments = [...(old.leadingComments ?? []), ...(next.leadingComments ?? [])];
    next.trailingComments = [...(next.trailingComments ?? []), ...(old.trailingComments ?? [])];
  }
  for (const [parent, fields] of removed) {
    for (const [key, written] of fields) {
      const left = [fieldsOf(parent)[key] ?? []].flat() as t.Node[];
      const survivors = new Map(left.map((node) => [replaced.get(node) ?? node, node]));
      let loose: t.Comment[] = [];
      for (const node of written) {
        const survivor = survivors.get(node);
        if (!survivor) loose.push(...(node.leadingComments ?? []), ...(node.trailingComments ?? []));
        else if (loose.length > 0) {
          survivor.leadingComments = [...new Set([...loose, ...(survivor.leadingComments ?? [])])];
          loose = [];
        }
      }
      const [holder, side] =
        left.length > 0
          ? [left.at(-1) as t.Node, "trailingComments" as const]
          : [parent, "innerComments" as const];
      holder[side] = [...new Set([...(holder[side] ?? []), ...loose])];
    }
  }
}

export function dropKeepMarks(program: t.Program): void {
  walk(rootPath(program), ({ node }) => {
    for (const side of ["leadingComments", "innerComments", "trailingComments"] as const) {
      node[side] &&= node[side].filter((comment) => !isKeepMark(comment));
    }
  });
}
