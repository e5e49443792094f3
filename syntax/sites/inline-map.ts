import type { SourceMapPayload } from "node:module";

// In two parts, or tools would take this line for the map of our own file.
export const MAP_COMMENT = `//# source${"MappingURL"}=`;

export function withInlineMap(code: string, map: SourceMapPayload): string {
  return `${code}\n${MAP_COMMENT}data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;
}
