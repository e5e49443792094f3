import type { SourceMapPayload } from "node:module";
import MagicString from "magic-string";
import type { Edit } from "../tree/splice.js";

/** A map that is exact at the start of every word that the edits leave alone. */
export function mapFor(text: string, edits: Edit[], file: string): SourceMapPayload {
  const magic = new MagicString(text);
  for (const { start, end, text: next } of edits) {
    if (start < end) magic.update(start, end, next);
    else magic.appendLeft(start, next);
  }
  const { mappings } = magic.generateMap({ hires: "boundary" });
  return { version: 3, file, sourceRoot: "", sources: [file], sourcesContent: [text], names: [], mappings };
}
