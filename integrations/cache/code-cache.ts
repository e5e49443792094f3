import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { Script } from "node:vm";
import { hashOf } from "../../protocol/hash.js";
import { cacheFolder } from "./cache-folder.js";
import { writeWhole } from "../../protocol/write-whole.js";

// Compiling the parser and the rewrite is most of the wait for a first line, so V8's compiled code is kept between runs.
// Node's own cache is not used: it would take in the user's modules too, and it misses functions that are compiled late.

/** Of what our files require, these are loaded in the same way. */
const LARGE = /^(?:@babel\/parser|\.\/(?:edit-map|map-library|transform)\.cjs)$/;
const MOST_FILES = 100;

const { env, versions } = process;
const loaded = new Map<string, unknown>();
const unsaved = new Map<string, Script>();

/** Where a file's compiled code is kept, unless the cache is off or out of reach. */
function cachePathFor(file: string, work: string): string | undefined {
  if (env.NODE_DISABLE_COMPILE_CACHE ?? env.NODE_V8_COVERAGE) return undefined;
  try {
    // V8 checks only the length of the source, so the name must tell one version of a file from another.
    // In Yarn's archives and Nix's store all files have one time, but there the path tells the version.
    const { ino, ctimeMs } = statSync(file);
    return join(
      cacheFolder(),
      "code",
      [basename(file), work, hashOf(file), ino, ctimeMs, process.arch, versions.v8].join("-"),
    );
  } catch {
    // There is no home folder.
    return undefined;
  }
}

function compile(file: string, work: string): Script {
  const path = cachePathFor(file, work);
  let cachedData: Buffer | undefined;
  try {
    cachedData = path ? readFileSync(path) : undefined;
  } catch {
    // This is the first run.
  }
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(file, "utf8")}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (path && (!cachedData || script.cachedDataRejected)) unsaved.set(path, script);
  return script;
}

/** What `require` gives for a file of ours. Only the functions that a run calls are kept, so each kind of `work` has its own. */
export function loadCached(name: string, work: string, from: string = __filename): unknown {
  if (loaded.has(name)) return loaded.get(name);
  const plain = createRequire(from);
  const file = name.startsWith("./") ? join(dirname(from), name) : plain.resolve(name);
  if (versions.bun ?? versions.deno ?? versions.electron) return plain(name);
  // Also with the cache off, the parser is a copy of our own. The program's may have probes in it.
  const script = compile(file, work);
  const inner = createRequire(file);
  const require = Object.assign(
    (id: string): unknown => (LARGE.test(id) ? loadCached(id, work, file) : inner(id)),
    inner,
  );
  const module = { exports: {} };
  (script.runInThisContext() as CallableFunction)(module.exports, require, module, file, dirname(file));
  loaded.set(name, module.exports);
  return module.exports;
}

/** Each install has files of its own, so the oldest must go. */
function prune(folder: string): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  if (paths.length <= MOST_FILES) return;
  const dated = paths.map((path) => ({
    path,
    time: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0,
  }));
  for (const { path } of dated.sort((a, b) => b.time - a.time).slice(MOST_FILES / 2))
    rmSync(path, { force: true });
}

/** Call this once the code has done its work, so that what it compiled on the way is kept too. */
export function saveCache(): void {
  for (const [path, script] of unsaved) {
    unsaved.delete(path);
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      prune(dirname(path));
      writeWhole(path, script.createCachedData());
    } catch {
      // The next run is no slower than this one.
    }
  }
}
