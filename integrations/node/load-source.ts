import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import type { Request, Transformed } from "../../syntax/outputs/transform.js";
import { currentRun, placesKey } from "../run/current-run.js";
import { mayNeedProbes } from "../../syntax/probes/prefilter.js";
import { MAP_COMMENT, mapAddressIn, withInlineMap } from "../../syntax/maps/comment.js";
import { oncePerRun } from "../../protocol/run-cache.js";

type Transform = typeof import("../../syntax/outputs/transform.js");
type Cache = typeof import("../cache/code-cache.js");

const LARGE_FILE = 2_000_000;
const isProduction = (): boolean => process.env.NODE_ENV === "production";

/** Gives the text that Node should run for a file. */
export type Rewrite = (text: string, file: string, nodeFormat: string | null | undefined) => string;

/** The parser is loaded only once a file needs it. */
export function transformLazily(text: string, request: Request): Transformed | undefined {
  const { loadCached, saveCache } = require("../cache/code-cache.js") as Cache;
  const result = (loadCached("./transform.cjs", "run") as Transform).transform(text, {
    ...request,
    run: currentRun(),
  });
  if (result) saveCache();
  return result;
}

export const needsProbes = (text: string, file: string): boolean =>
  !file.startsWith(__dirname) && mayNeedProbes(currentRun(), file, text);

/** The text on disk, if a loader has made other lines of it and has given no source map. */
function sourceOf(text: string, file: string): string | undefined {
  const linesIn = (code: string): number => code.trimEnd().split("\n").length;
  try {
    const written = text.includes(MAP_COMMENT) ? text : readFileSync(file, "utf8").replace(/^\uFEFF/, "");
    return written.length === text.length || (/\.[cm]?js$/.test(file) && linesIn(written) === linesIn(text))
      ? undefined
      : written;
  } catch {
    return undefined;
  }
}

function rewritten(
  text: string,
  file: string,
  nodeFormat: string | null | undefined,
  probesOnly: boolean,
): string {
  const compiledFrom = probesOnly ? sourceOf(text, file) : undefined;
  const result = transformLazily(text, {
    file,
    compiledFrom,
    format: /^(?:module|commonjs)/.exec(nodeFormat ?? "")?.[0] as "module" | "commonjs" | undefined,
    runtime: (format) =>
      format === "module" ? pathToFileURL(join(__dirname, "index.mjs")).href : join(__dirname, "index.cjs"),
    defaultFormat: "commonjs",
    isFinal: true,
    hidesProbes: true,
    // ts-node's loader for modules comes after ours, and checks types.
    mayBeChecked:
      nodeFormat === "module" && `${process.execArgv} ${process.env.NODE_OPTIONS}`.includes("ts-node/esm"),
    hasProbeRuntime: true,
    probesOnly,
    // `DBG` turns printing on in production, which it could not do for calls that were stripped.
    options: { strip: !probesOnly && isProduction() && !process.env.DBG },
  });
  if (!result) return text;
  // Lines are kept, so with no map only columns are off. For a very large file that costs less than a map which nothing reads.
  const isMapRead = process.sourceMapsEnabled || process.env.NODE_V8_COVERAGE || text.length < LARGE_FILE;
  return isMapRead && compiledFrom === undefined ? withInlineMap(result.code, result.fullMap()) : result.code;
}

/** For `register`: the file's own calls, and probes. */
export const withCalls: Rewrite = (text, file, format) => {
  const hasCalls = text.includes("dbg") && !isInNodeModules(file) && !file.startsWith(__dirname);
  return hasCalls || needsProbes(text, file) ? rewritten(text, file, format, false) : text;
};

export const withProbes: Rewrite = (text, file, format) => {
  if (!needsProbes(text, file)) return text;
  const make = (): string => rewritten(text, file, format, true);
  // A map in a file of its own may change while the text stays the same.
  return mapAddressIn(text)?.startsWith("data:") === false || text.length > LARGE_FILE
    ? make()
    : oncePerRun([text, file, format, placesKey(), process.execArgv, process.env.NODE_OPTIONS], make);
};

export interface Loaded {
  format?: string | null;
  source?: string | ArrayBuffer | NodeJS.TypedArray;
}

/** What a `load` hook should give, from what the next one gave. */
export function afterLoad<T extends Loaded>(url: string, loaded: T, rewrite: Rewrite): T {
  const { source, format } = loaded;
  if (!source || !url.startsWith("file:") || /json|wasm|addon|text|bytes/.test(format ?? "")) return loaded;
  if (isInNodeModules(url) && !placesKey()) return loaded;
  const text = typeof source === "string" ? source : new TextDecoder().decode(source);
  // ts-node checks the types of what it is given. We get its output, with a source map, when that is compiled.
  const extension = extname(url);
  if (
    /ts/.test(extension) &&
    !format?.startsWith("module") &&
    Symbol.for("ts-node.register.instance") in process
  )
    return loaded;
  const next = rewrite(text, fileURLToPath(url), format);
  return next === text ? loaded : { ...loaded, source: next };
}
