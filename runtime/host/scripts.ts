import type { CodeCache, LocatorEntry as LocateModule } from "../../syntax/outputs/locator-types.js";
import { MAP_COMMENT } from "../../syntax/maps/comment.js";
import { runningScript } from "./running-script.js";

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

// By a name that bundlers cannot follow: the parser has no place in an application's bundle.
const cache = (): CodeCache =>
  process.getBuiltinModule("node:module").createRequire(import.meta.url)("./code-cache.cjs");
const tools = (): LocateModule => cache().loadCached("./locate.cjs", "run") as LocateModule;

function load(path: string, hash: string | undefined): Script {
  const fs = process.getBuiltinModule("node:fs");
  if (!process.getBuiltinModule("node:path").isAbsolute(path)) return {};
  const status = fs.statSync(path);
  if (!status.isFile() || status.size > LARGEST_FILE) return {};
  const text = fs.readFileSync(path, "utf8");
  if (status.ctimeMs > loadedAt && !isWhatRuns(text, hash)) return {};
  if (isLibrary(path) && !text.includes("dbg")) return { isUnrelated: true };
  const map = text.includes(MAP_COMMENT) ? tools().mapNamedIn(text, path) : undefined;
  if (map) return { text, originalAt: tools().originalFinder(map, path) };
  let locator: Script["locator"] | null;
  return {
    text,
    get locator() {
      try {
        if (locator === undefined) locator = new (tools().Locator)(text, path);
        cache().saveCache();
      } catch {
        locator = null;
      }
      return locator ?? undefined;
    },
  };
}

type Position = Record<"line" | "column", number>;
type Finder = (at: Position) => (Partial<Position> & { file: string }) | undefined;

const finders = new Map<string, Finder | undefined>();

export function finderByMap(address: string, file: string): Finder | null {
  try {
    const map = tools().readMap(address, pathOf(file));
    return map ? tools().originalFinder(map, pathOf(file)) : null;
  } catch {
    // A runtime that has been bundled has no tools beside it, so no position is known.
    return () => undefined;
  }
}

/** Leads from a script that a loader has compiled to the user's text. Gives nothing if the script is the file itself. */
export function compiledFinder(file: string, hash: string): Finder | undefined {
  if (finders.size >= MOST_SCRIPTS) finders.clear();
  if (finders.has(hash)) return finders.get(hash);
  const { text = "" } = readScript(file, undefined);
  const running = isWhatRuns(text, hash) ? undefined : runningScript(hash);
  const [own, written] = [running?.text, text].map((part) => part?.split(/\r\n?|\n/) ?? []) as [
    string[],
    string[],
  ];
  let mapped: Finder | null | undefined;
  const finder: Finder = (at) => {
    const same = (): ReturnType<Finder> => readScript(file, undefined).originalAt?.(at) ?? { file, ...at };
    if (
      [0, 1, 2].every((back) => own[at.line - 1 - back] === written[at.line - 1 - back]) &&
      own[at.line - 1]
    )
      return same();
    if (mapped === undefined) mapped = running?.mapAddress ? finderByMap(running.mapAddress, file) : null;
    if (mapped) return mapped(at);
    // With no map, lines hold only if the loader has kept them all, as Node's removal of types does.
    const lineCount = (lines: string[]): number => lines.findLastIndex((line) => /^\s*[^\s/]/.test(line));
    return lineCount(own) === lineCount(written) ? { ...same(), file, column: undefined } : undefined;
  };
  // Where the engine cannot be asked, only plain JavaScript is taken to run as it was written.
  const isAsWritten = isWhatRuns(text, hash) || (!running && /\.[cm]?js$/.test(file) && text !== "");
  finders.set(hash, isAsWritten ? undefined : finder);
  return finders.get(hash);
}

function isWhatRuns(text: string, hash: string | undefined): boolean {
  const { createHash } = process.getBuiltinModule("node:crypto");
  return [text, text.replace(/^\uFEFF/, "")].some(
    (form) => createHash("sha256").update(form).digest("hex") === hash,
  );
}
