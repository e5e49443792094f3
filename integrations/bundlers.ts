import { createUnplugin } from "unplugin";
import type { PluginOptions } from "../babel-plugin/options.js";
import { checkOptions, transform } from "../babel-plugin/transform.js";
import { stripsIn } from "./mode.js";
import { terminalHooks } from "./vite-terminal.js";

const FILES = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte)(?:\?|$)/i;
const NOT_SOURCE = /^\0|[\\/]node_modules[\\/]|[?&](?:raw|url)(?:&|$)/;

const plugin = createUnplugin((options: PluginOptions | undefined = {}) => {
  checkOptions(options);
  let mode: string | undefined;
  const readMode = (compiler: { options: { mode?: string } }): void => {
    mode = compiler.options.mode ?? "production";
  };
  return {
    name: "dbg-scan",
    enforce: "pre",
    transform: {
      filter: { id: { include: FILES, exclude: NOT_SOURCE }, code: "dbg" },
      handler(code, id) {
        const strip = options.strip ?? stripsIn(mode);
        return transform(code, {
          file: id.replace(/\?.*/, ""),
          format: "bundled",
          options: { ...options, strip },
        });
      },
    },
    vite: {
      ...(options.terminal !== false && terminalHooks()),
      // The import that we add would otherwise be found late, and make the page reload.
      config: () => ({ optimizeDeps: { exclude: ["dbg-scan"] } }),
      configResolved(config: { mode: string; isProduction: boolean }) {
        // `vite build --mode staging` is a production build too.
        mode = /^(?:production|development)$/.test(config.mode)
          ? config.mode
          : config.isProduction
            ? "production"
            : "development";
      },
    },
    webpack: readMode,
    rspack: readMode,
    esbuild: {
      config({ define, minify, platform = "browser" }) {
        // esbuild itself sets `NODE_ENV` to production for a minified browser build.
        mode =
          define?.["process.env.NODE_ENV"]?.slice(1, -1) ??
          (minify && platform === "browser" ? "production" : undefined);
      },
    },
  };
});

export const { vite, rollup, webpack, rspack, esbuild } = plugin;
