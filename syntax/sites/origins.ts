import type { SourceMapPayload } from "node:module";
import { isAbsolute, relative, sep } from "node:path";
import type * as t from "@babel/types";
import type { Findings, Use } from "../find/find-uses.js";
import type { Position } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { isCall, unwrap } from "../tree/tree.js";
import { originalFinder } from "./original.js";

/** A use in the text that the user wrote, which an input source map may show to be another file's. */
export interface Origin extends Position {
  file: string;
  use: Use;
  uses: Map<t.Node, Use>;
  source: Source;
}

export interface Input {
  file: string;
  /** The folder that printed paths are relative to. */
  root: string;
  findings: Findings;
  source: Source;
  inputMap: SourceMapPayload | undefined;
  positionOf(node: t.Node): Position;
}

export function displayPath(file: string, root: string): string {
  // Yarn's Plug'n'Play keeps a package in an archive with a very long name. `--trace` takes the short form too.
  const inArchive = file.lastIndexOf(`.zip${sep}node_modules${sep}`);
  if (inArchive >= 0) return file.slice(inArchive + ".zip/".length).replaceAll(sep, "/");
  return isAbsolute(file) ? relative(root, file).replaceAll(sep, "/") : file;
}

/** In a compiler's `(0, ns.dbg)(x)`, the parenthesis may have no mapping. The name has. */
function nameIn(node: t.Node): t.Node {
  const callee = isCall(node) ? unwrap(node.callee) : node;
  return callee.type === "SequenceExpression" ? (callee.expressions.at(-1) ?? node) : node;
}

export function originFinder({
  file,
  root,
  findings,
  source,
  inputMap,
  positionOf,
}: Input): (use: Use) => Origin {
  const originalAt = inputMap && originalFinder(inputMap, file);
  const shown = displayPath(file, root);
  return (use) => {
    const own = { file: shown, ...positionOf(use.path.node), use, uses: findings.byNode, source };
    const original = originalAt?.(positionOf(nameIn(use.path.node)), use.name);
    if (!original) return own;
    const { locator, line, column } = original;
    const mapped = { ...own, file: displayPath(original.file, root), line, column };
    const written = locator?.useAt(original, use.name);
    if (!locator || written?.kind !== use.kind) return mapped;
    return {
      ...mapped,
      ...locator.positionOf(written),
      use: written,
      uses: locator.uses,
      source: locator.source,
    };
  };
}
