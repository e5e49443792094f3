import type { PluginOptions } from "../babel-plugin/options.js";
import { checkOptions, transform, type SourceMap } from "../babel-plugin/transform.js";
import { stripsIn } from "./mode.js";

interface LoaderContext {
  resourcePath: string;
  mode?: string;
  getOptions(): PluginOptions;
  callback(error: null, code: string, map?: SourceMap): void;
}

/** A webpack loader, which Next.js also runs under Turbopack. */
export function loader(this: LoaderContext, code: string, inputMap?: SourceMap): void {
  const options = this.getOptions();
  checkOptions(options);
  const strip = options.strip ?? stripsIn(this.mode);
  const request = {
    file: this.resourcePath,
    inputMap: inputMap ?? undefined,
    options: { ...options, strip },
  };
  const result = transform(code, { ...request, format: "bundled" });
  this.callback(null, result?.code ?? code, result?.map ?? inputMap);
}
