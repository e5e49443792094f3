import Module from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { withoutMocks } from "../../protocol/builtins.js";
import { isInNodeModules } from "../../syntax/project/node-modules.js";
import { afterLoad, type Rewrite } from "./load-source.js";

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

const { register, registerHooks } = Module;

export interface Hooks {
  rewrite: Rewrite;
  /** The file of ours that does the same in Node's loader thread, where there are no sound synchronous hooks. */
  loaderThread: string | undefined;
  /** Whether to look at what the program's own loaders give, too. */
  followsLoaders?: boolean;
  /** Called before `require` loads one of the project's modules, if no hook will be shown what that imports. */
  onUnseenImports(file: string): void;
}

/** Passes the text of each file that Node loads through a rewrite. */
export function installHooks({ rewrite: given, loaderThread, followsLoaders, onUnseenImports }: Hooks): void {
  const rewrite: Rewrite = (...args) => withoutMocks(() => given(...args));
  const install = (isShared?: boolean): void => {
    if (hasSyncHooks)
      registerHooks({ load: (url, context, nextLoad) => afterLoad(url, nextLoad(url, context), rewrite) });
    else if (loaderThread) register(pathToFileURL(join(__dirname, loaderThread)), { data: isShared });
  };
  install();
  // A later loader may read files itself, as Playwright's does. Then our hook after it follows its source map.
  if (followsLoaders) {
    const name = hasSyncHooks ? "registerHooks" : "register";
    Reflect.set(Module, name, (...args: unknown[]) => {
      if (!hasSyncHooks) install(true);
      const result: unknown = Reflect.apply(hasSyncHooks ? registerHooks : register, Module, args);
      install();
      return result;
    });
  }

  // The older hooks are not shown CommonJS, and on any version a loader such as tsx may read such files itself.
  const prototype = Module.prototype as unknown as Compilable;
  const compile = prototype._compile;
  prototype._compile = function (text, file, format, ...rest) {
    const mayBeModule = format === "module" || (!format && /^(?:import|export)\s/m.test(text));
    if (!hasSyncHooks && mayBeModule && !isInNodeModules(file)) onUnseenImports(file);
    const isFile = !/^\[\w+\]-wrapper$/.test(file);
    return compile.call(this, isFile ? rewrite(text, file, format) : text, file, format, ...rest);
  };

  // The first releases that could require a module did so with no call of `_compile`.
  const { extensions } = Module.createRequire(__filename);
  const loadModule = extensions[".mjs"];
  if (hasSyncHooks || !loadModule) return;
  extensions[".mjs"] = (module, file) => {
    if (!isInNodeModules(file)) onUnseenImports(file);
    return loadModule(module, file);
  };
}
