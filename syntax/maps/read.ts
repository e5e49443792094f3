import { readFileSync } from "node:fs";
import type { SourceMapPayload } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { mapAddressIn } from "./comment.js";
import { sourceFinder } from "./source-paths.js";

// Every map comes in through here, and leaves flat, with paths for sources. One that cannot be read counts as none.

export const mapLibrary = (): typeof import("./library.js") => require("./library.js");

/** The source map that a file's last comment names: inline, or in a file beside it. */
export function mapNamedIn(text: string, file: string): SourceMapPayload | undefined {
  const address = mapAddressIn(text);
  return address ? readMap(address, file) : undefined;
}

/** The source map of a file, from a `data:` URL or from one that is relative to the file. */
export function readMap(address: string, file: string): SourceMapPayload | undefined {
  try {
    if (address.startsWith("data:")) {
      const comma = address.indexOf(",");
      const data = address.slice(comma + 1);
      const isBase64 = address.slice(0, comma).endsWith("base64");
      return usableMap(isBase64 ? Buffer.from(data, "base64").toString() : decodeURIComponent(data), file);
    }
    const path = address.startsWith("file:")
      ? fileURLToPath(address)
      : resolve(dirname(file), decodeURIComponent(address));
    return usableMap(readFileSync(path, "utf8"), file, dirname(path));
  } catch {
    return undefined;
  }
}

/** A map of `file` as a host has given it, as an object or as JSON. A source with no name becomes `""`. */
export function usableMap(
  given: unknown,
  file: string,
  folder = dirname(file),
): SourceMapPayload | undefined {
  try {
    const parsed = (typeof given === "string" ? JSON.parse(given) : given) as SourceMapPayload;
    const map = "sections" in parsed ? mapLibrary().flatten(parsed) : parsed;
    if (typeof map.mappings !== "string" || !map.mappings || /[^\w+/,;]/.test(map.mappings)) return undefined;
    const contents = map.sources.map((_, index) => map.sourcesContent?.[index]);
    const sourcesContent = contents.map((text) => (typeof text === "string" ? text : null)) as string[];
    const find = sourceFinder(file, folder, typeof map.sourceRoot === "string" ? map.sourceRoot : "");
    const sources = map.sources.map((name, index) =>
      name && typeof name === "string" ? find(name, sourcesContent[index]) : "",
    );
    const names = Array.isArray(map.names) ? map.names : [];
    return sources.some(Boolean) ? { ...map, sourceRoot: "", sources, sourcesContent, names } : undefined;
  } catch {
    return undefined;
  }
}

/** The text of a map's source, as the map holds it or else as it is on disk. */
export function sourceText(map: SourceMapPayload, index: number): string | undefined {
  try {
    return (map.sourcesContent[index] ?? readFileSync(map.sources[index] ?? "", "utf8")).replace(
      /^\uFEFF/,
      "",
    );
  } catch {
    return undefined;
  }
}
