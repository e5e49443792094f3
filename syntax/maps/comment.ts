import type { SourceMapPayload } from "node:module";

// In two parts, or tools would take this line for the map of our own file.
export const MAP_COMMENT = `//# source${"MappingURL"}=`;

export function withInlineMap(code: string, map: SourceMapPayload): string {
  return `${code}\n${MAP_COMMENT}data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString("base64")}`;
}

/** What a text's last map comment names. Other comments may follow that one, such as a `debugId`, and the brace that webpack puts round a module, but no code. */
export function mapAddressIn(text: string): string | undefined {
  const at = text.lastIndexOf(MAP_COMMENT);
  if (at < 0) return undefined;
  const [first = "", ...rest] = text.slice(at + MAP_COMMENT.length).split("\n");
  return rest.every((line) => /^(?:\/[/*]|\*|\}?$)/.test(line.trim())) ? first.trim() : undefined;
}
