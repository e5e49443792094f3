import Module from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { afterLoad, sourceFor } from "./load-source.js";

interface Compilable {
  _compile(this: Compilable, text: string, file: string, format?: string, ...rest: unknown[]): unknown;
}

/** For each line of Node, the first release on which a synchronous hook does not break other loaders or `require`. */
const SOUND_FROM: Record<number, [minor: number, patch: number]> = { 22: [22, 3], 24: [11, 1], 25: [1, 0] };

const [major = 0, minor = 0, patch = 0] = process.versions.node.split(".").map(Number);
const [leastMinor, leastPatch] = SOUND_FROM[major] ?? [major > 25 ? 0 : Infinity, 0];
const hasSyncHooks =
  typeof Module.registerHooks === "function" &&
  (minor > leastMinor || (minor === leastMinor && patch >= leastPatch));

/** For code that no hook sees. There the runtime finds each call by itself. */
function installGlobals(): void {
  Module.createRequire(__filename)("./global.cjs");
}

if (hasSyncHooks)
  Module.registerHooks({ load: (url, context, nextLoad) => afterLoad(url, nextLoad(url, context)) });
else Module.register(pathToFileURL(join(__dirname, "loader-thread.cjs")));

// The older hooks are not shown CommonJS, and on any version a loader such as tsx may read such files itself.
const prototype = Module.prototype as unknown as Compilable;
const compile = prototype._compile;
prototype._compile = function (text, file, format, ...rest) {
  // Nor are they shown the imports of a module that `require` loads.
  const mayBeModule = format === "module" || (!format && /^(?:import|export)\s/m.test(text));
  if (!hasSyncHooks && mayBeModule && !isInNodeModules(file)) installGlobals();
  const isFile = !/^\[\w+\]-wrapper$/.test(file);
  return compile.call(this, isFile ? sourceFor(text, file, format) : text, file, format, ...rest);
};

// The first releases that could require a module did so with no call of `_compile`.
const { extensions } = Module.createRequire(__filename);
const loadModule = extensions[".mjs"];
if (!hasSyncHooks && loadModule) {
  extensions[".mjs"] = (module, file) => {
    if (!isInNodeModules(file)) installGlobals();
    return loadModule(module, file);
  };
}

// The REPL, `node -e` and standard input.
if (
  (process.argv[1] ?? "-") === "-" ||
  process.execArgv.some((flag) => /^(?:-[ep]|-pe|--eval|--print)(?:=|$)/.test(flag))
)
  installGlobals();
