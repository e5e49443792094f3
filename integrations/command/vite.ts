import { types } from "node:util";
import { onRequire } from "./on-require.js";

// Vite's own command, Vitest and the frameworks on Vite all start from its `resolveConfig`, so our plugin is added there.

const HOOK = "dbg-scan/vite";
const IN_VITE = /[\\/](?:rolldown-)?vite[\\/]dist[\\/]node[\\/]/;
const RESOLVE_CONFIG = /\basync function resolveConfig\(inlineConfig, command\b[^)]{0,300}\) \{/;

interface InlineConfig {
  plugins?: unknown[];
}

/** The text of a file, with a call of our hook at the start of `resolveConfig` if it is the part of Vite that has that. */
export function withViteHook(text: string, file: string): string {
  if (!IN_VITE.test(file) || text.includes(HOOK)) return text;
  return text.replace(
    RESOLVE_CONFIG,
    `$& inlineConfig = globalThis.process[Symbol.for("${HOOK}")]?.(inlineConfig, command) ?? inlineConfig;`,
  );
}

export function hookVite(): void {
  const withPlugin = (config: InlineConfig, command: string): InlineConfig => {
    if (command !== "serve") return config;
    const { loadCached, saveCache } =
      require("../cache/code-cache.js") as typeof import("../cache/code-cache.js");
    const { probePlugins } = loadCached(
      "./vite-plugin.cjs",
      "run",
    ) as typeof import("../plugins/vite/plugin.js");
    if (!process.listeners("exit").includes(saveCache)) process.on("exit", saveCache);
    const plugins = probePlugins();
    // A restart passes in the configuration that we gave.
    const others = (config.plugins ?? []).filter(
      (other) => !plugins.some(({ name }) => name === (other as { name?: string } | null)?.name),
    );
    return { ...config, plugins: [...plugins, ...others] };
  };
  Reflect.defineProperty(process, Symbol.for(HOOK), { value: withPlugin, configurable: true });
  // Angular requires Vite, which is a module. On older versions of Node no hook is shown what that imports.
  onRequire("vite", (vite: { createServer?(config: InlineConfig): unknown }) =>
    !types.isModuleNamespaceObject(vite)
      ? vite
      : {
          ...vite,
          __esModule: true,
          createServer: (config: InlineConfig = {}) => vite.createServer?.(withPlugin(config, "serve")),
        },
  );
}
