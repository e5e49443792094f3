import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { Script } from "node:vm";
import { cacheFolder } from "./cache-folder.js";

// Compiling the parser and the rewrite is most of the wait for a first line, so V8's compiled code is kept between runs.
// Node's own cache is not used: it would take in the user's modules too, and it misses functions that are compiled late.

/** Of what our files require, these are loaded in the same way. */
const LARGE = /^(?:@babel\/parser|\.\/maps\.cjs)$/;
const { env, versions } = process;
const loaded = new Map<string, unknown>();
const unsaved = new Map<string, Script>();

function isOff(): boolean {
  return Boolean(
    versions.bun ??
    versions.deno ??
    versions.electron ??
    env.NODE_DISABLE_COMPILE_CACHE ??
    env.NODE_V8_COVERAGE,
  );
}

/** By hand, since loading `node:zlib` or `node:crypto` takes several times as long. */
function checksumOf({ buffer, byteOffset, length }: Buffer): number {
  const view = new DataView(buffer, byteOffset, length);
  let sum = 0;
  for (let at = 0; at + 4 <= length; at += 4)
    sum = Math.imul(sum ^ (sum >>> 15) ^ view.getInt32(at), 0x01000193);
  return sum >>> 0;
}

function compile(file: string): Script {
  const bytes = readFileSync(file);
  const text = bytes.toString();
  // V8 checks only the length of the source, so the name must tell one version of a file from another.
  const path = join(
    cacheFolder(),
    "code",
    `${basename(file)}-${bytes.length}-${checksumOf(bytes)}-${process.arch}-${versions.v8}`,
  );
  let cachedData: Buffer | undefined;
  try {
    cachedData = readFileSync(path);
  } catch {
    // This is the first run.
  }
  const source = `(function (exports, require, module, __filename, __dirname) {${text}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) unsaved.set(path, script);
  return script;
}

/** What `require` gives for a file of ours. */
export function loadCached(name: string, from: string = __filename): unknown {
  const plain = createRequire(from);
  const file = plain.resolve(name);
  if (loaded.has(file)) return loaded.get(file);
  let script: Script | undefined;
  try {
    if (!isOff()) script = compile(file);
  } catch {
    // There is no home folder, or it may not be read.
  }
  if (!script) return plain(name);
  const inner = createRequire(file);
  const require = Object.assign(
    (id: string): unknown => (LARGE.test(id) ? loadCached(id, file) : inner(id)),
    inner,
  );
  const module = { exports: {} };
  (script.runInThisContext() as CallableFunction)(module.exports, require, module, file, dirname(file));
  loaded.set(file, module.exports);
  return module.exports;
}

/** Call this once the code has done its work, so that what it compiled on the way is kept too. */
export function saveCache(): void {
  for (const [path, script] of unsaved) {
    unsaved.delete(path);
    const draft = `${path}.${process.pid}-${Math.random()}`;
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      try {
        writeFileSync(draft, script.createCachedData(), { mode: 0o600 });
        renameSync(draft, path);
      } finally {
        rmSync(draft, { force: true });
      }
    } catch {
      // The next run is no slower than this one.
    }
  }
}
