import { join } from "node:path";
import type { PluginOptions } from "../../syntax/outputs/options.js";
import {
  checkOptions,
  transform,
  type Request,
  type SourceMapPayload,
} from "../../syntax/outputs/transform.js";
import { SOURCE_FILE } from "../../syntax/project/source-files.js";
import { version } from "../../package.json";
import { hashOf } from "../../protocol/hash.js";
import { stripsIn } from "./mode.js";
import { checkCopied } from "./unstripped.js";
import { noteHost } from "../../protocol/channel.js";
import { isInDependency } from "../../syntax/probes/places.js";
import { currentRun, placesKey } from "../run/current-run.js";

interface LoaderContext {
  resourcePath: string;
  mode?: string;
  loaders?: { path?: string }[];
  _module?: { type?: string };
  getOptions(): PluginOptions;
  cacheable?(flag: boolean): void;
  emitWarning?(warning: Error): void;
  callback(error: Error | null, code?: string, map?: SourceMapPayload | string): void;
}

interface Compilation {
  errors: Error[];
  warnings: Error[];
  getAssets(): readonly {
    name: string;
    source: { source(): string | Buffer };
    info: { copied?: boolean; sourceFilename?: string };
  }[];
}

interface Compiler {
  hooks: { emit: { tap(name: string, listener: (compilation: Compilation) => void): void } };
  options: { mode?: string; module: { rules: object[] } };
}

const FORMATS: Record<string, Request["format"]> = {
  "javascript/esm": "module",
  "javascript/dynamic": "commonjs",
};

/** With no stack: the mistake is in the user's file. */
function plainError(message: string): Error {
  return Object.assign(new Error(message), { stack: "", hideStack: true });
}

/** A webpack loader, which Rspack, and Next.js under Turbopack, also run. */
export function loader(this: LoaderContext, code: string, inputMap?: SourceMapPayload | string): void {
  const options = this.getOptions();
  for (const host of ["webpack", "rspack", "next"]) noteHost(host, "hooked");
  checkOptions(options);
  const type = this._module?.type ?? "";
  const request = {
    file: this.resourcePath,
    run: currentRun(),
    options: { ...options, strip: options.strip ?? stripsIn(this.mode) },
    warn: this.emitWarning && ((message: string) => this.emitWarning?.(plainError(message))),
  };
  const isText =
    type === "asset/source" || this.loaders?.some(({ path }) => /[\\/]raw-loader[\\/]/.test(path ?? ""));
  let result;
  try {
    if (isText) return this.callback(null, code, inputMap);
    if (type.startsWith("asset")) checkCopied(request, () => code);
    else result = transform(code, { ...request, format: FORMATS[type], mayBeChecked: true, inputMap });
  } catch (error) {
    return this.callback(plainError((error as Error).message));
  }
  // A cache on disk does not know that the result follows `NODE_ENV` and our options.
  if (result) this.cacheable?.(false);
  this.callback(null, result?.code ?? code, result?.fullMap() ?? inputMap);
}

/** Pages, and the files that a plugin has copied. No loader is shown those. */
function checkAssets(compilation: Compilation, options: Request["options"]): void {
  const warn = (message: string): void => void compilation.warnings.push(plainError(message));
  for (const { name, source, info } of compilation.getAssets()) {
    try {
      if (info.copied || name.endsWith(".html"))
        checkCopied({ file: info.sourceFilename ?? name, options, warn }, () => source.source());
    } catch (error) {
      compilation.errors.push(plainError((error as Error).message));
    }
  }
}

export function webpack(options: PluginOptions = {}): { apply(compiler: Compiler): void } {
  checkOptions(options);
  return {
    apply({ hooks, options: { mode = "production", module } }) {
      const use = {
        loader: join(__dirname, "loader.cjs"),
        // A part of each module's name in the cache, which so neither keeps a probe nor hides one.
        ident: `dbg-scan${hashOf(version + placesKey())}`,
        options: { ...options, strip: options.strip ?? stripsIn(mode) },
      };
      hooks.emit.tap("dbg-scan", (compilation) => checkAssets(compilation, use.options));
      // Last, because the last rule's loader is the first to run.
      module.rules.push({
        enforce: "pre",
        test: SOURCE_FILE,
        ...(!currentRun().places.some(({ scope }) => isInDependency(scope)) && {
          exclude: /[\\/]node_modules[\\/]/,
        }),
        use: [use],
      });
    },
  };
}

export const rspack = webpack;
