import { mentionsDbg } from "../syntax/find/names.js";
import { SourceFile } from "../syntax/outputs/source-file.js";
import type { Copy } from "./copy.js";
import { decodingsOf, type Decoded } from "./encoding.js";

export interface Opened {
  decoded: Decoded;
  file: SourceFile;
}

/** Reads, decodes and parses a copy. Gives nothing if, on a closer look, it does not mention us. */
export function openCopy(copy: Copy, globals: boolean): Opened | undefined {
  let failure: unknown;
  for (const decoded of decodingsOf(copy.read())) {
    if (!mentionsDbg(decoded.text)) return undefined;
    try {
      return { decoded, file: new SourceFile(decoded.text, copy.path, { globals }) };
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}
