import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload, type SourceMapping } from "node:module";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type * as t from "@babel/types";
import type { Use } from "../syntax/find-uses.js";
import type { Position } from "../syntax/lines.js";
import { Locator } from "../syntax/locate.js";
import type { Source } from "../syntax/source.js";
import { isCall, unwrap } from "../syntax/tree.js";
import type { Job } from "./job.js";

/** A use in the text that the user wrote, which an input source map may show to be another file's. */
export interface Origin extends Position {
  file: string;
  use: Use;
  uses: Map<t.Node, Use>;
  source: Source;
}

export function displayPath(file: string | null | undefined, { root }: Job): string {
  if (!file) return "unknown";
  return isAbsolute(file) ? relative(root, file).replaceAll(sep, "/") : file;
}

export function positionIn(node: t.Node, { source }: Job): Position {
  const { line = 0, column = 0 } = node.loc?.start ?? {};
  return { line, column: column + (line === 1 && source.text.startsWith("\uFEFF") ? 0 : 1) };
}

function pathOf(name: string, payload: SourceMapPayload, generated: string): string {
  const full =
    payload.sourceRoot && !/^(?:\w+:|\/)/.test(name)
      ? `${payload.sourceRoot.replace(/\/$/, "")}/${name}`
      : name;
  if (full.startsWith("file:")) return fileURLToPath(full);
  return /^\w+:\/\//.test(full) ? full : resolve(dirname(generated), full);
}

function readOriginal(path: string, content: string | null | undefined): Locator | undefined {
  try {
    return new Locator(content ?? readFileSync(path, "utf8"), path);
  } catch {
    // It is missing, or in another language: the labels come from the generated text.
    return undefined;
  }
}

/** In a compiler's `(0, ns.dbg)(x)`, the parenthesis may have no mapping. The name has. */
function nameIn(node: t.Node): t.Node {
  const callee = isCall(node) ? unwrap(node.callee) : node;
  return callee.type === "SequenceExpression" ? (callee.expressions.at(-1) ?? node) : node;
}

export function originFinder(job: Job): (use: Use) => Origin {
  const { file, source, findings } = job;
  const uses = findings.byNode;
  const payload = (file.inputMap as { toObject(): SourceMapPayload } | null)?.toObject();
  const map = payload && new SourceMap(payload);
  const originals = new Map<string, Locator | undefined>();
  return (use) => {
    const own = {
      file: displayPath(file.opts.filename, job),
      ...positionIn(use.path.node, job),
      use,
      uses,
      source,
    };
    const at = positionIn(nameIn(use.path.node), job);
    const entry = map?.findEntry(at.line - 1, at.column - 1) as Partial<SourceMapping> | undefined;
    if (!payload || entry?.originalSource === undefined || entry.generatedLine !== at.line - 1) return own;
    const name = entry.originalSource;
    const path = pathOf(name, payload, file.opts.filename ?? resolve(job.root, "unknown"));
    if (!originals.has(name))
      originals.set(name, readOriginal(path, payload.sourcesContent?.[payload.sources.indexOf(name)]));
    const original = originals.get(name);
    const position = { line: (entry.originalLine ?? 0) + 1, column: (entry.originalColumn ?? 0) + 1 };
    const written = original?.useAt(position, use.name);
    const mapped = { ...own, file: displayPath(path, job), ...position };
    if (!original || written?.kind !== use.kind) return mapped;
    return {
      ...mapped,
      ...original.positionOf(written),
      use: written,
      uses: original.uses,
      source: original.source,
    };
  };
}
