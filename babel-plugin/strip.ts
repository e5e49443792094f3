import type * as t from "@babel/types";
import { isOnlyTested } from "../syntax/find-uses.js";
import { isKeepMark } from "../syntax/keep-marks.js";
import { removeUses } from "../syntax/removal/remove-uses.js";
import type { Changes } from "../syntax/removal/rewriter.js";
import { fieldsOf, rootPath, walk } from "../syntax/tree.js";
import { provideGlobals } from "./globals.js";
import type { Job } from "./job.js";

export function strip(job: Job): void {
  const { findings, file, embedding } = job;
  const { changes, remaining } = removeUses(findings, {
    file: file.opts.filename ?? "",
    usedElsewhere: embedding.usedElsewhere?.(findings),
    keepsSetUp: !job.globals,
  });
  carryComments(changes);
  if (job.source.comments.some(isKeepMark)) dropKeepMarks(findings.program);
  const needed = remaining.filter(
    ({ kind, path, global }) => kind === "other" && !(global && isOnlyTested(path)),
  );
  for (const { name, path } of needed) {
    job.warn(
      path.node,
      `this use of ${name} is not a call, so it cannot be stripped and the build still needs the package`,
    );
  }
  provideGlobals(needed, job);
}

/** Babel hangs comments on nodes. A licence or a pragma must not go with the import that it was above. */
function carryComments({ replaced, removed }: Changes): void {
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

function dropKeepMarks(program: t.Program): void {
  walk(rootPath(program), ({ node }) => {
    for (const side of ["leadingComments", "innerComments", "trailingComments"] as const) {
      node[side] &&= node[side].filter((comment) => !isKeepMark(comment));
    }
  });
}
