import { existsSync, readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { basename } from "node:path";
import type { PluginOptions } from "../../../syntax/outputs/options.js";
import { readMap, transform, type Request } from "../../../syntax/outputs/transform.js";
import { rollupHooks, type Context } from "../rollup.js";
import { afterCompilers } from "./after-compilers.js";
import { Relay, type Channel } from "./terminal.js";
import { checkCopiedFolder } from "../unstripped.js";
import { ScriptKinds } from "./scripts.js";
import { PROBE_GLOBAL } from "../../../syntax/find/names.js";
import { noteHost } from "../../../protocol/channel.js";
import { version } from "../../../package.json";
import { hashOf } from "../../../protocol/hash.js";
import { isInDependency } from "../../../syntax/probes/places.js";
import { currentRun, placesKey } from "../../run/current-run.js";
import { allowSetUpFile, configureProject, vitestConfig } from "../../command/vitest.js";

const RUNTIME = /[\\/]dist[\\/]index\.browser\.mjs(?:\?|$)/;

interface Config {
  command: string;
  mode: string;
  isProduction: boolean;
  root: string;
  base: string;
  publicDir: string;
  build: { copyPublicDir: boolean; ssr: unknown };
  server: { fs: { allow: string[] } };
  plugins: { name: string }[];
}

interface Server {
  ws: Channel;
  config: Config;
  middlewares: {
    use(handler: (request: IncomingMessage, response: unknown, next: () => void) => void): void;
  };
}

const hasPlugin = ({ plugins }: Config, prefix: string): boolean =>
  plugins.some(({ name }) => name.startsWith(prefix));

/** Vitest 5 has a `vitest:browser:loader` in every run. */
const isInBrowser = ({ plugins }: Config): boolean => plugins.some(({ name }) => name === "vitest:browser");

/** A build strips in every mode but `development`, whatever `NODE_ENV` is. */
function stripsUnder({ command, mode, isProduction }: Config): boolean {
  return mode !== "development" && (command === "build" || mode === "production" || isProduction);
}

/** The map of a module that was compiled before any plugin saw it. */
function mapOfBundle(id: string, context: Context): Request["inputMap"] {
  const file = id.replace(/\?.*/, "");
  // Vite 8 writes one beside each dependency that it has bundled, and no comment that names it.
  if (id.includes("/.vite/"))
    return currentRun().places.some(({ scope }) => isInDependency(scope))
      ? readMap(`${basename(file)}.map`, file)
      : undefined;
  // Angular serves a bundle that it keeps in memory.
  return placesKey() && !existsSync(file) ? context.getCombinedSourcemap?.() : undefined;
}

/** Vite bundles dependencies afresh, and has pages fetch them again, when its plugins' names change. */
function nameFor(probesOnly: boolean): string {
  const key = placesKey() && hashOf(placesKey());
  return ["dbg-scan", probesOnly && "probes", key].filter(Boolean).join(":");
}

export const vite = (options: PluginOptions = {}): object => createPlugin(options, false);

/** The plugins that the CLI adds to a development server. The project's own may be there too. */
export function probePlugins(): { name: string }[] {
  const late = { isOn: false };
  return [createPlugin({ strip: false }, true, late), afterCompilers(late, nameFor(true))];
}

/** `late` says whether the probes go in after the compilers, and not here. */
function createPlugin(
  options: PluginOptions,
  probesOnly: boolean,
  late = { isOn: false },
): { name: string } & Record<string, unknown> {
  const relay = new Relay(probesOnly ? "probe" : "record");
  // The processes of a command that we started have the probes' runtime already.
  const hasPreload = PROBE_GLOBAL in process;
  let strips = false;
  let isRelaying = false;
  let isVitestInNode = false;
  let config: Config | undefined;
  const scripts = new ScriptKinds();
  const isClassic = (id: string): boolean => /[?&]worker_file&type=classic/.test(id) || scripts.isClassic(id);
  const settings = (): Request["options"] => ({ ...options, strip: options.strip ?? strips });
  const hooks = (): object => ({
    ...rollupHooks(
      options,
      () => strips,
      (id, isForServer, context) =>
        !late.isOn && {
          probesOnly,
          // Under the CLI, the plugin that it adds puts the probes in.
          skipsProbes: !probesOnly && hasPreload && isVitestInNode && Boolean(process.env.DBG_RUN),
          hasProbeRuntime: hasPreload && (isForServer || isVitestInNode),
          mayBeChecked: false,
          format: isClassic(id) ? "classic" : undefined,
          inputMap: mapOfBundle(id, context),
        },
    ),
    enforce: "pre",
    resolveId: (id: string) => (id === relay.id ? `\0${relay.id}` : undefined),
    load: { filter: { id: [RUNTIME, /virtual:dbg-scan\//] }, handler: load },
  });

  function load(id: string, given?: { ssr?: boolean }): string | undefined {
    if (id === `\0${relay.id}`) return relay.code();
    if (given?.ssr || !RUNTIME.test(id)) return undefined;
    let code = readFileSync(id.replace(/\?.*/, ""), "utf8");
    if (!code.includes("dbg-scan/relay")) return undefined;
    // `vite build --mode development` still sets `NODE_ENV` to production, which would turn printing off.
    if (config?.mode === "development") code = code.replace("process.env.NODE_ENV", '"development"');
    // The settings are in a module of their own, because the browser keeps a dependency's files from run to run.
    return isRelaying ? `${code}\nimport "${relay.id}";` : code;
  }

  return {
    ...hooks(),
    name: nameFor(probesOnly),
    version,
    config: ({ test }: { test?: object }) => ({
      ...(probesOnly && vitestConfig(test)),
      // The import that we add would otherwise be found late, and make the page reload.
      optimizeDeps: { exclude: ["dbg-scan"] },
      // A build gives workers none of the page's plugins.
      worker: { plugins: () => [hooks()] },
    }),
    configureVitest: ({ project }: { project: Parameters<typeof configureProject>[0] }) =>
      probesOnly && configureProject(project),
    configResolved(resolved: Config) {
      config = resolved;
      strips = stripsUnder(resolved);
      isVitestInNode = hasPlugin(resolved, "vitest") && !isInBrowser(resolved);
      late.isOn = probesOnly && isVitestInNode;
      if (probesOnly && isInBrowser(resolved)) noteHost("Vitest's browser mode", "started");
      if (probesOnly && hasPlugin(resolved, "vitest")) allowSetUpFile(resolved);
      noteHost("vite", "hooked");
      noteHost("vitest", "hooked");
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
      isRelaying = options.terminal !== false && !hasPlugin(server.config, "vitest");
      if (isRelaying) noteHost("page", "hooked");
      if (isRelaying) relay.start(server.ws);
    },
    transformIndexHtml: {
      order: "pre",
      handler(html: string, { filename }: { filename: string }) {
        if (config) scripts.notePage(html, filename, config.root);
        return probesOnly
          ? undefined
          : transform(html, { file: filename, run: currentRun(), parseAs: "page.html", options: settings() })
              ?.code;
      },
    },
  };
}
