import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import type { PluginOptions } from "../../syntax/outputs/options.js";
import { transform, type Request } from "../../syntax/outputs/transform.js";
import { rollupHooks } from "./rollup.js";
import { RELAY, relayCode, startRelay, type Channel } from "./vite-terminal.js";
import { checkCopiedFolder } from "./unstripped.js";
import { ScriptKinds } from "./vite-scripts.js";

const RUNTIME = /[\\/]dist[\\/]index\.browser\.mjs(?:\?|$)/;

interface Config {
  command: string;
  mode: string;
  isProduction: boolean;
  root: string;
  base: string;
  publicDir: string;
  build: { copyPublicDir: boolean; ssr: unknown };
  plugins: { name: string }[];
}

interface Server {
  ws: Channel;
  config: Config;
  middlewares: {
    use(handler: (request: IncomingMessage, response: unknown, next: () => void) => void): void;
  };
}

/** A build strips in every mode but `development`, whatever `NODE_ENV` is. */
function stripsUnder({ command, mode, isProduction }: Config): boolean {
  return mode !== "development" && (command === "build" || mode === "production" || isProduction);
}

export function vite(options: PluginOptions = {}): object {
  let strips = false;
  let isRelaying = false;
  let config: Config | undefined;
  const scripts = new ScriptKinds();
  const isClassic = (id: string): boolean => /[?&]worker_file&type=classic/.test(id) || scripts.isClassic(id);
  const settings = (): Request["options"] => ({ ...options, strip: options.strip ?? strips });
  const hooks = (): object => ({
    ...rollupHooks(
      options,
      () => strips,
      (id) => ({ mayBeChecked: false, format: isClassic(id) ? "classic" : undefined }),
    ),
    enforce: "pre",
    resolveId: (id: string) => (id === RELAY ? `\0${RELAY}` : undefined),
    load: { filter: { id: [RUNTIME, /dbg-scan\/relay$/] }, handler: load },
  });

  function load(id: string, given?: { ssr?: boolean }): string | undefined {
    if (id === `\0${RELAY}`) return relayCode();
    if (given?.ssr || !RUNTIME.test(id)) return undefined;
    let code = readFileSync(id.replace(/\?.*/, ""), "utf8");
    if (!code.includes("dbg-scan/relay")) return undefined;
    // `vite build --mode development` still sets `NODE_ENV` to production, which would turn printing off.
    if (config?.mode === "development") code = code.replace("process.env.NODE_ENV", '"development"');
    // The settings are in a module of their own, because the browser keeps a dependency's files from run to run.
    return isRelaying ? `${code}\nimport "${RELAY}";` : code;
  }

  return {
    ...hooks(),
    config: () => ({
      // The import that we add would otherwise be found late, and make the page reload.
      optimizeDeps: { exclude: ["dbg-scan"] },
      // A build gives workers none of the page's plugins.
      worker: { plugins: () => [hooks()] },
    }),
    configResolved(resolved: Config) {
      config = resolved;
      strips = stripsUnder(resolved);
    },
    buildStart(this: { warn(message: string): void }) {
      if (config?.command === "build" && config.publicDir && config.build.copyPublicDir && !config.build.ssr)
        checkCopiedFolder(config.publicDir, { options: settings(), warn: (message) => this.warn(message) });
    },
    configureServer(server: Server) {
      server.middlewares.use((request, _response, next) => {
        scripts.noteRequest(request, server.config);
        next();
      });
      // Vitest forwards a page's console itself.
      isRelaying =
        options.terminal !== false && !server.config.plugins.some(({ name }) => name.startsWith("vitest"));
      if (isRelaying) startRelay(server.ws);
    },
    transformIndexHtml: {
      order: "pre",
      handler(html: string, { filename }: { filename: string }) {
        if (config) scripts.notePage(html, filename, config.root);
        return transform(html, { file: filename, parseAs: "page.html", options: settings() })?.code;
      },
    },
  };
}
