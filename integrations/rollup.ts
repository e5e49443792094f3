import type { PluginOptions } from "../syntax/outputs/options.js";
import { checkOptions, transform, type Request, type SourceMapPayload } from "../syntax/outputs/transform.js";
import { sourceFileOf } from "./files.js";
import { stripsIn } from "./mode.js";
import { checkShipped } from "./shipped.js";

interface Context {
  warn(message: string): void;
}

export interface RollupPlugin {
  name: string;
  transform: {
    order: "pre";
    filter: object;
    handler(this: Context, code: string, id: string): { code: string; map: SourceMapPayload } | undefined;
  };
  moduleParsed(this: Context, module: { id: string; code: string | null }): void;
}

/** The hooks that Rollup, Rolldown and Vite share. `requestFor` adds what a host knows of a module. */
export function rollupHooks(
  options: PluginOptions,
  strips: () => boolean,
  requestFor?: (id: string) => Partial<Request>,
): RollupPlugin {
  checkOptions(options);
  const settings = (): Request["options"] => ({ ...options, strip: options.strip ?? strips() });
  const seen = new Set<string>();
  return {
    name: "dbg-scan",
    transform: {
      // Ahead of every compiler, whatever the order of the plugins.
      order: "pre",
      filter: { code: "dbg" },
      handler(code, id) {
        const file = sourceFileOf(id);
        if (!file) return undefined;
        seen.add(file);
        const warn = (message: string): void => this.warn(message);
        const request = {
          file,
          options: settings(),
          defaultFormat: "module",
          mayBeChecked: true,
          warn,
        } as const;
        const result = transform(code, { ...request, ...requestFor?.(id) });
        return result && { code: result.code, map: result.map() };
      },
    },
    moduleParsed({ id, code }) {
      const file = id.replace(/\?.*/, "");
      if (code && !id.startsWith("\0") && !seen.has(file))
        checkShipped(code, {
          file,
          parseAs: "compiled.js",
          options: settings(),
          warn: (message) => this.warn(message),
        });
    },
  };
}

export function rollup(options: PluginOptions = {}): RollupPlugin {
  return rollupHooks(options, () => stripsIn(undefined));
}
