type LocateModule = typeof import("../../syntax/outputs/locator-entry.js");
type CacheModule = typeof import("../../integrations/cache/code-cache.js");

export interface Script {
  locator?: InstanceType<LocateModule["Locator"]>;
  /** Leads to the user's own text, if the script was compiled and has a source map. */
  originalAt?: ReturnType<LocateModule["originalFinder"]>;
  text?: string;
  /** It is a dependency that never mentions the package. */
  isUnrelated?: boolean;
}

const LARGEST_FILE = 20_000_000;
const MOST_SCRIPTS = 50;
// File times come from a coarser clock, which may be a tick behind.
const loadedAt = Date.now() - 20;
const scripts = new Map<string, Script>();

function pathOf(file: string): string {
  return file.startsWith("file:") ? process.getBuiltinModule("node:url").fileURLToPath(file) : file;
}

export function relativePath(file: string): string {
  const path = process.getBuiltinModule("node:path");
  try {
    const own = pathOf(file);
    return path.isAbsolute(own) ? path.relative(process.cwd(), own).replaceAll(path.sep, "/") : own;
  } catch {
    // The working directory has been deleted.
    return file;
  }
}

function isLibrary(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** The source of a running script, if the file on disk is still what was loaded. `hash` is the engine's. */
export function readScript(file: string, hash: string | undefined): Script {
  const key = `${hash} ${file}`;
  let script = scripts.get(key);
  if (!script) {
    try {
      script = load(pathOf(file), hash);
    } catch {
      // With no such file, the value is printed with no label.
      script = {};
    }
    if (scripts.size >= MOST_SCRIPTS) scripts.delete(scripts.keys().next().value as string);
    scripts.set(key, script);
  }
  return script;
}

function load(path: string, hash: string | undefined): Script {
  const fs = process.getBuiltinModule("node:fs");
  if (!process.getBuiltinModule("node:path").isAbsolute(path)) return {};
  const status = fs.statSync(path);
  if (!status.isFile() || status.size > LARGEST_FILE) return {};
  const text = fs.readFileSync(path, "utf8");
  if (status.ctimeMs > loadedAt && !isWhatRuns(text, hash)) return {};
  if (isLibrary(path) && !text.includes("dbg")) return { isUnrelated: true };
  // By a name that bundlers cannot follow: the parser has no place in an application's bundle.
  const loadSibling = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const { loadCached, saveCache } = loadSibling("./code-cache.cjs") as CacheModule;
  const { Locator, mapNamedIn, originalFinder } = loadCached("./locate.cjs", "run") as LocateModule;
  const map = mapNamedIn(text, path);
  if (map) return { originalAt: originalFinder(map, path) };
  let locator: Script["locator"] | null;
  return {
    text,
    get locator() {
      try {
        if (locator === undefined) locator = new Locator(text, path);
        saveCache();
      } catch {
        locator = null;
      }
      return locator ?? undefined;
    },
  };
}

function isWhatRuns(text: string, hash: string | undefined): boolean {
  const { createHash } = process.getBuiltinModule("node:crypto");
  return [text, text.replace(/^\uFEFF/, "")].some(
    (form) => createHash("sha256").update(form).digest("hex") === hash,
  );
}
