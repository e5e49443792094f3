import { readFileSync, statSync } from "node:fs";
import { SourceMap, type SourceMapPayload, type SourceMapping } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Position } from "../read/lines.js";
import { Locator } from "./locate.js";
import { MAP_COMMENT } from "./inline-map.js";

/** The source map that a file's last comment names: inline, or in a file beside it. */
export function mapNamedIn(text: string, file: string): SourceMapPayload | undefined {
  const at = text.lastIndexOf(MAP_COMMENT);
  return at < 0 ? undefined : readMap(text.slice(at + MAP_COMMENT.length).trim(), file);
}

/** The source map of a file, from a `data:` URL or from one that is relative to the file. */
export function readMap(address: string, file: string): SourceMapPayload | undefined {
  if (!address || /\s/.test(address)) return undefined;
  try {
    const inline = /^data:[^,]*base64,/.exec(address)?.[0];
    const path = inline ? file : resolve(dirname(file), decodeURIComponent(address));
    const json = inline
      ? Buffer.from(address.slice(inline.length), "base64").toString()
      : readFileSync(path, "utf8");
    const payload = JSON.parse(json) as SourceMapPayload;
    return {
      ...payload,
      sourceRoot: "",
      sources: payload.sources.map((name) => name && sourcePath(name, payload, path)),
    };
  } catch {
    // It is missing or broken, so positions are those of the file itself.
    return undefined;
  }
}

export function sourcePath(name: string, { sourceRoot }: SourceMapPayload, beside: string): string {
  const full = sourceRoot && !/^(?:\w+:|\/)/.test(name) ? `${sourceRoot.replace(/\/$/, "")}/${name}` : name;
  if (full.startsWith("file:")) return fileURLToPath(full);
  // webpack names a source from the project's folder.
  const inProject = /^webpack:\/\/[^/]*\/(.*)/.exec(full)?.[1];
  return inProject ? resolve(inProject) : /^\w+:\/\//.test(full) ? full : resolve(dirname(beside), full);
}

export interface Original extends Position {
  file: string;
  /** What the identifier that starts there was called, if the map says. */
  name: string | undefined;
  /** Unless the file is missing, or in another language. */
  locator: Locator | undefined;
}

type OriginalFinder = (at: Position) => Original | undefined;

const finders = new WeakMap<SourceMapPayload, OriginalFinder>();

/** Leads from a position in a generated file to the text that the user wrote. Each map is decoded once. */
export function originalFinder(payload: SourceMapPayload, generated: string): OriginalFinder {
  if (!finders.has(payload)) finders.set(payload, createFinder(payload, generated));
  return finders.get(payload) as OriginalFinder;
}

function createFinder(payload: SourceMapPayload, generated: string): OriginalFinder {
  const map = new SourceMap(payload);
  const locators = new Map<string, Locator | undefined>();
  const read = (name: string, file: string): Locator | undefined => {
    try {
      const content = payload.sourcesContent?.[payload.sources.indexOf(name)];
      // A source that was edited after the build no longer fits the map.
      const builtAt = statSync(generated, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (typeof content !== "string" && statSync(file).mtimeMs > builtAt) return undefined;
      return new Locator(content ?? readFileSync(file, "utf8"), file);
    } catch {
      return undefined;
    }
  };
  return ({ line, column }) => {
    const entry = map.findEntry(line - 1, column - 1) as Partial<SourceMapping> & { name?: string };
    const name = entry.originalSource;
    if (name === undefined || entry.generatedLine !== line - 1) return undefined;
    const file = sourcePath(name, payload, generated);
    return {
      file,
      name: entry.generatedColumn === column - 1 ? entry.name : undefined,
      line: (entry.originalLine ?? 0) + 1,
      column: (entry.originalColumn ?? 0) + 1,
      // Most callers need only the position, and then the source is not parsed.
      get locator() {
        if (!locators.has(name)) locators.set(name, read(name, file));
        return locators.get(name);
      },
    };
  };
}
