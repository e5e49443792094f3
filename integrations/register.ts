import Module from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { isInNodeModules } from "../babel-plugin/node-modules.js";
import { afterLoad, sourceFor } from "./node-source.js";

interface Compilable {
  _compile(this: Compilable, text: string, file: string, format?: string, ...rest: unknown[]): unknown;
}

const hasSyncHooks = typeof Module.registerHooks === "function";

/** For code that no hook sees. There the runtime finds each call by itself. */
function installGlobals(): void {
  Module.createRequire(__filename)("./global.cjs");
}

if (hasSyncHooks)
  Module.registerHooks({ load: (url, context, nextLoad) => afterLoad(url, nextLoad(url, context)) });
else Module.register(pathToFileURL(join(__dirname, "hooks.cjs")));

// Node 20 shows CommonJS to no hook, and on any version a loader such as tsx may read such files itself.
const prototype = Module.prototype as unknown as Compilable;
const compile = prototype._compile;
prototype._compile = function (text, file, format, ...rest) {
  // Nor does it show a hook the imports of a module that `require` loads.
  const mayBeModule = format === "module" || (!format && /^(?:import|export)\s/m.test(text));
  if (!hasSyncHooks && mayBeModule && !isInNodeModules(file)) installGlobals();
  const isFile = !/^\[\w+\]-wrapper$/.test(file);
  return compile.call(this, isFile ? sourceFor(text, file, format) : text, file, format, ...rest);
};

// The REPL, `node -e` and standard input.
if (
  (process.argv[1] ?? "-") === "-" ||
  process.execArgv.some((flag) => /^(?:-[ep]|-pe|--eval|--print)(?:=|$)/.test(flag))
)
  installGlobals();
