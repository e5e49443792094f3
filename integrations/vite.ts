import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { join } from "node:path";
import type { PluginOptions } from "../syntax/outputs/options.js";
import { transform } from "../syntax/outputs/transform.js";
import { rollupHooks } from "./rollup.js";
import { RELAY, relayCode, startRelay, type Channel } from "./vite-terminal.js";

const RUNTIME = /[\\/]dist[\\/]index\.browser\.mjs(?:\?|$)/;

interface Config {
  command: string;
  mode: string;
  isProduction: boolean;
  root: string;
  base: string;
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

/** The scripts that a page has asked for as classic ones, by a `<script src>` or `importScripts`, are added to `files`. */
function noteClassicScripts({ middlewares, config }: Server, files: Set<string>): void {
  middlewares.use(({ url = "", headers }, _response, next) => {
    if (headers["sec-fetch-dest"] === "script" && headers["sec-fetch-mode"] === "no-cors")
      files.add(join(config.root, url.slice(config.base.length).replace(/\?.*/, "")).replaceAll("\\", "/"));
    next();
  });
}

export function vite(options: PluginOptions = {}): object {
  let strips = false;
  let mode = "";
  let isRelaying = false;
  const classic = new Set<string>();
  const isClassic = (id: string): boolean => /[?&]worker_file&type=classic/.test(id) || classic.has(id);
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
    if (mode === "development") code = code.replace("process.env.NODE_ENV", '"development"');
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
    configResolved(config: Config) {
      strips = stripsUnder(config);
      mode = config.mode;
    },
    configureServer(server: Server) {
      noteClassicScripts(server, classic);
      // Vitest forwards a page's console itself.
      isRelaying =
        options.terminal !== false && !server.config.plugins.some(({ name }) => name.startsWith("vitest"));
      if (isRelaying) startRelay(server.ws);
    },
    transformIndexHtml: {
      order: "pre",
      handler: (html: string, { filename }: { filename: string }) =>
        transform(html, {
          file: filename,
          parseAs: "page.html",
          options: { ...options, strip: options.strip ?? strips },
        })?.code,
    },
  };
}
