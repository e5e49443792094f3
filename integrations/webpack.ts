import { join } from "node:path";
import type { PluginOptions } from "../syntax/outputs/options.js";
import { checkOptions, transform, type Request, type SourceMapPayload } from "../syntax/outputs/transform.js";
import { SOURCE_FILE } from "../syntax/files/project.js";
import { stripsIn } from "./mode.js";

interface LoaderContext {
  resourcePath: string;
  mode?: string;
  loaders?: { path?: string }[];
  _module?: { type?: string };
  getOptions(): PluginOptions;
  cacheable?(flag: boolean): void;
  emitWarning?(warning: Error): void;
  callback(error: Error | null, code?: string, map?: SourceMapPayload): void;
}

interface Compiler {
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
export function loader(this: LoaderContext, code: string, given?: SourceMapPayload | string): void {
  const options = this.getOptions();
  checkOptions(options);
  const inputMap = (typeof given === "string" ? (JSON.parse(given) as SourceMapPayload) : given) ?? undefined;
  const type = this._module?.type ?? "";
  if (type.startsWith("asset") || this.loaders?.some(({ path }) => /[\\/]raw-loader[\\/]/.test(path ?? "")))
    return this.callback(null, code, inputMap);
  let result;
  try {
    result = transform(code, {
      file: this.resourcePath,
      options: { ...options, strip: options.strip ?? stripsIn(this.mode) },
      format: FORMATS[type],
      mayBeChecked: true,
      inputMap,
      warn: this.emitWarning && ((message) => this.emitWarning?.(plainError(message))),
    });
  } catch (error) {
    return this.callback(plainError((error as Error).message));
  }
  // A cache on disk does not know that the result follows `NODE_ENV` and our options.
  if (result) this.cacheable?.(false);
  this.callback(null, result?.code ?? code, result?.fullMap() ?? inputMap);
}

export function webpack(options: PluginOptions = {}): { apply(compiler: Compiler): void } {
  checkOptions(options);
  return {
    apply({ options: { mode = "production", module } }) {
      const use = {
        loader: join(__dirname, "loader.cjs"),
        options: { ...options, strip: options.strip ?? stripsIn(mode) },
      };
      // Last, because the last rule's loader is the first to run.
      module.rules.push({
        enforce: "pre",
        test: SOURCE_FILE,
        exclude: /[\\/]node_modules[\\/]/,
        use: [use],
      });
    },
  };
}

export const rspack = webpack;
