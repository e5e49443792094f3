import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isInNodeModules } from "../babel-plugin/node-modules.js";

type Transform = typeof import("../babel-plugin/transform.js");

const ALREADY_DONE = /\.\$(?:at|callback|trace|start)\(["']\{/;

/** The text that Node should run for a file. Babel is loaded only once a file mentions one of our names. */
export function sourceFor(text: string, file: string, nodeFormat: string | null | undefined): string {
  if (!text.includes("dbg") || isInNodeModules(file) || file.startsWith(__dirname) || ALREADY_DONE.test(text))
    return text;
  const { transform } = require("../babel-plugin/transform.js") as Transform;
  const result = transform(text, {
    file,
    format: /^(?:module|commonjs)/.exec(nodeFormat ?? "")?.[0] as "module" | "commonjs" | undefined,
    runtime: join(__dirname, "index.cjs"),
    // `DBG` turns printing on in production, which it could not do for calls that were stripped.
    options: process.env.DBG ? { strip: false } : {},
  });
  if (!result) return text;
  const map = Buffer.from(JSON.stringify(result.map)).toString("base64");
  // In two parts, or tools would take this line for the map of our own file.
  return `${result.code}\n//# source${"MappingURL"}=data:application/json;base64,${map}`;
}

export interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | NodeJS.TypedArray;
}

/** What a `load` hook should give, from what the next one gave. */
export function afterLoad<T extends Loaded>(url: string, loaded: T): T {
  const { source, format } = loaded;
  if (
    !source ||
    !url.startsWith("file:") ||
    /json|wasm|addon|text|bytes/.test(format ?? "") ||
    isInNodeModules(url)
  )
    return loaded;
  const text = typeof source === "string" ? source : new TextDecoder().decode(source);
  const next = sourceFor(text, fileURLToPath(url), format);
  return next === text ? loaded : { ...loaded, source: next };
}
