import type { PluginOptions } from "../../syntax/outputs/options.js";
import {
  checkOptions,
  transform,
  type Request,
  type SourceMapPayload,
} from "../../syntax/outputs/transform.js";
import { sourceFileOf } from "./module-id.js";
import { BuildPurpose } from "./mode.js";
import { checkCopied, checkInlined, checkShipped } from "./unstripped.js";
import { noteHost } from "../../protocol/channel.js";
import { currentRun, placesKey } from "../run/current-run.js";

export interface Context {
  getCombinedSourcemap?(): unknown;
  warn(message: string): void;
  meta?: { watchMode?: boolean };
}

/** A file of the output. Only an asset has a `source`. */
interface Asset {
  fileName: string;
  originalFileNames?: string[];
  source?: string | Uint8Array;
}

export interface RollupPlugin {
  name: string;
  transform: {
    order: "pre";
    filter: object;
    handler(
      this: Context,
      code: string,
      id: string,
      given?: { ssr?: boolean },
    ): { code: string; map: SourceMapPayload } | undefined;
  };
  buildStart?(this: Context): void;
  shouldTransformCachedModule?(module: { code: string }): true | null;
  moduleParsed(this: Context, module: { id: string; code: string | null }): void;
  generateBundle: {
    order: "post";
    handler(this: Context, output: unknown, bundle: Record<string, Asset>): void;
  };
}

/** The hooks that Rollup, Rolldown and Vite share. `requestFor` adds what a host knows of a module, or says to leave it alone. */
export function rollupHooks(
  options: PluginOptions,
  strips: () => boolean,
  requestFor?: (id: string, isForServer: boolean, context: Context) => Partial<Request> | false,
): RollupPlugin {
  checkOptions(options);
  const settings = (): Request["options"] => ({ ...options, strip: options.strip ?? strips() });
  const seen = new Set<string>();
  return {
    name: "dbg-scan",
    transform: {
      // Ahead of every compiler, whatever the order of the plugins.
      order: "pre",
      filter: placesKey() ? {} : { code: "dbg" },
      handler(code, id, given) {
        const file = sourceFileOf(id);
        if (!file) return undefined;
        seen.add(file);
        if (!settings().strip) noteHost("rollup", "hooked");
        const warn = (message: string): void => this.warn(message);
        const request = {
          file,
          run: currentRun(),
          options: settings(),
          defaultFormat: "module",
          mayBeChecked: true,
          warn,
        } as const;
        const own = requestFor?.(id, given?.ssr === true, this);
        const result = own === false ? undefined : transform(code, { ...request, ...own });
        return result && { code: result.code, map: result.map() };
      },
    },
    moduleParsed({ id, code }) {
      const request = {
        file: id.replace(/\?.*/, ""),
        options: settings(),
        warn: (message: string) => this.warn(message),
      };
      if (!code) return;
      checkInlined(code, request);
      if (!id.startsWith("\0") && !seen.has(request.file))
        checkShipped(code, { ...request, parseAs: "compiled.js" });
    },
    generateBundle: {
      // After the plugins that add pages.
      order: "post",
      handler(_output, bundle) {
        for (const { fileName, originalFileNames: [file = fileName] = [], source } of Object.values(bundle))
          if (source)
            checkCopied({ file, options: settings(), warn: (message) => this.warn(message) }, () => source);
      },
    },
  };
}

export function rollup(options: PluginOptions = {}): RollupPlugin {
  const purpose = new BuildPurpose(options.strip);
  const hooks = rollupHooks(options, () => purpose.strips);
  const { handler } = hooks.transform;
  hooks.transform.handler = function (...args) {
    const result = handler.apply(this, args);
    if (result && purpose.strips) purpose.noteStripped((message) => this.warn(message));
    return result;
  };
  return {
    ...hooks,
    // A cache may come from a build that kept its calls.
    shouldTransformCachedModule: ({ code }: { code: string }) =>
      (purpose.strips && code.includes("dbg")) || null,
    buildStart() {
      purpose.isLive = this.meta?.watchMode === true;
    },
  };
}
