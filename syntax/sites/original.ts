import { statSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import type * as t from "@babel/types";
import { mapLibrary, sourceText } from "../maps/read.js";
import type { Position } from "../read/lines.js";
import { Locator } from "./locate.js";

/** A position in the text that the user wrote. */
export class Original implements Position {
  readonly #locate: () => Locator | undefined;

  /** `name` is what the identifier that starts there was called, if the map says. */
  constructor(
    readonly file: string,
    readonly line: number,
    readonly column: number,
    readonly name: string | undefined,
    locate: () => Locator | undefined,
  ) {
    this.#locate = locate;
  }

  /** It parses the source, which most callers do not need. There is none if the file is missing, or in another language. */
  get locator(): Locator | undefined {
    return this.#locate();
  }
}

/** `code` is how the generated text goes on from there. It tells the column where a map gives only the line. */
export type OriginalFinder = (at: Position, code?: string) => Original | undefined;

/** Enough of a node's text to find it in a line. */
export const startOf = ({ start }: t.Node, text: string): string => text.slice(start ?? 0, (start ?? 0) + 40);

const finders = new WeakMap<SourceMapPayload, OriginalFinder>();

/** Leads from a position in a generated file to the text that the user wrote. Each source is read once. */
export function originalFinder(map: SourceMapPayload, generated: string): OriginalFinder {
  if (!finders.has(map)) finders.set(map, createFinder(map, generated));
  return finders.get(map) as OriginalFinder;
}

/** Where in a line the longest start of `code` is. If none is, where the line's text starts. */
function columnOf(code: string, line: string): number {
  const shortest = /^(?:[\w$]+|.)/.exec(code)?.[0].length ?? 1;
  for (let length = code.length; length >= shortest; length--) {
    const at = line.indexOf(code.slice(0, length));
    if (at >= 0) return at + 1;
  }
  return Math.max(0, line.search(/\S/)) + 1;
}

function createFinder(map: SourceMapPayload, generated: string): OriginalFinder {
  const locators = new Map<number, Locator | undefined>();
  const lines = new Map<number, string[] | undefined>();
  const read = (source: number, file: string): Locator | undefined => {
    try {
      // A source that was edited after the build no longer fits the map.
      const builtAt = statSync(generated, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (map.sourcesContent[source] === null && statSync(file).mtimeMs > builtAt) return undefined;
      return new Locator(sourceText(map, source) as string, file);
    } catch {
      return undefined;
    }
  };
  return (at, code) => {
    const mapping = mapLibrary().mappingAt(map, at);
    const file = mapping && map.sources[mapping.source];
    if (!file) return undefined;
    const { source, line, column, name, isForLine } = mapping;
    if (!lines.has(source)) lines.set(source, sourceText(map, source)?.split(/\r\n?|[\n\u2028\u2029]/));
    const written = lines.get(source)?.[line - 1];
    if (lines.get(source) && written === undefined) return undefined;
    const isVague = isForLine && code && written && !written.startsWith(code, column - 1);
    const exact = isVague && !written.slice(0, column - 1).trim() ? columnOf(code, written) : column;
    return new Original(file, line, exact, name, () => {
      if (!locators.has(source)) locators.set(source, read(source, file));
      return locators.get(source);
    });
  };
}

/** A compiler writes an imported `name` as `module_1.name`, and calls it as `(0, module_1.name)`. */
export const withoutModuleObjects = (text: string): string =>
  text
    .replace(/\(0, ?[\w$]{1,60}\.([\w$]{1,60})\)/g, "$1")
    .replace(/\b(?:__vite_ssr_import_\d{1,9}__|__vi_import_\d{1,9}__|import_\w{1,40})\./g, "");
