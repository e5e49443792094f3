import { extname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isInNodeModules } from "../../syntax/project/node-modules.js";

type Transform = typeof import("../../syntax/outputs/transform.js");
type Cache = typeof import("../cache/code-cache.js");

const ALREADY_DONE = /\.\$(?:at|callback|trace|start|follow)\(["']\{/;
const isProduction = (): boolean => process.env.NODE_ENV === "production";

/** The text that Node should run for a file. The parser is loaded only once a file mentions one of our names. */
export function sourceFor(text: string, file: string, nodeFormat: string | null | undefined): string {
  if (!text.includes("dbg") || isInNodeModules(file) || file.startsWith(__dirname) || ALREADY_DONE.test(text))
    return text;
  const { loadCached, saveCache } = require("../cache/code-cache.js") as Cache;
  const { transform, withInlineMap } = loadCached("./transform.cjs", "run") as Transform;
  const result = transform(text, {
    file,
    format: /^(?:module|commonjs)/.exec(nodeFormat ?? "")?.[0] as "module" | "commonjs" | undefined,
    runtime: (format) =>
      format === "module" ? pathToFileURL(join(__dirname, "index.mjs")).href : join(__dirname, "index.cjs"),
    defaultFormat: "commonjs",
    isFinal: true,
    // `DBG` turns printing on in production, which it could not do for calls that were stripped.
    options: { strip: isProduction() && !process.env.DBG },
  });
  if (!result) return text;
  const code = withInlineMap(result.code, result.fullMap());
  saveCache();
  return code;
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
  // ts-node checks the types of what it is given. We get its output, with a source map, when that is compiled.
  const extension = extname(url);
  if (
    /ts/.test(extension) &&
    !format?.startsWith("module") &&
    Symbol.for("ts-node.register.instance") in process
  )
    return loaded;
  const next = sourceFor(text, fileURLToPath(url), format);
  return next === text ? loaded : { ...loaded, source: next };
}
