import { isMainThread, parentPort } from "node:worker_threads";
import { shareBuiltins } from "../../protocol/builtins.js";
import { noteHost } from "../../protocol/channel.js";
import { hasModuleDriver } from "../../protocol/drivers.js";
import { isInDependency } from "../../syntax/probes/places.js";
import { currentRun } from "../run/current-run.js";
import { hookChildren } from "./children.js";
import { restoreVariables, settleEnvFile } from "./join-run.js";
import { holdBackPreloads } from "./loader-thread.js";
import { hookJest } from "./jest.js";
import { preferImportInMocha } from "./mocha.js";
import { hookNext } from "./next.js";
import { checkForRunner } from "./runner-check.js";
import { hookVite } from "./vite.js";
import { hookVitest } from "./vitest-worker.js";
import { runners } from "../node/runners.js";
import { forCommand } from "./rewrite.js";
import { installHooks } from "../node/hooks.js";
import { provideProbeRuntime } from "../node/probe-runtime.js";

// `dbg-scan --trace` has every Node process and worker of its command load this, through `NODE_OPTIONS`.

/** These read the project's files themselves, so each needs an adapter or our plugin. */
const HOST =
  /[\\/](jest|vitest|vite|webpack|next|rspack|rollup|esbuild|parcel|metro)(?:-cli|-dev-server)?(?:\.[cm]?js|\.CMD)?$/;
const PACKAGE_MANAGER = /[\\/](?:np[mx](?:-cli)?|pnp[mx]|yarn(?:pkg|-[\d.]{1,20})?|corepack)(?:\.[cm]?js)?$/;
const JEST_WORKER = /[\\/]jest-worker[\\/]/;
const VITEST_WORKER = /[\\/]node_modules[\\/](?:vitest[\\/]dist[\\/]workers|tinypool)[\\/]/;

function start(script: string): void {
  const host = HOST.exec(script)?.[1];
  noteHost(host ?? "Node", "started");
  // Before Node 22.22 a hook for modules costs a thread. Jest loads modules itself, and Vitest leaves only dependencies to Node.
  const loadsModules =
    host !== "jest" &&
    !JEST_WORKER.test(script) &&
    (!VITEST_WORKER.test(script) ||
      currentRun().places.some(({ scope }) => isInDependency(scope)) ||
      (!!runners() && hasModuleDriver(process.cwd())));
  checkForRunner(script);
  hookVitest(runners()?.followsTests ? runners()?.followVitest : undefined, runners()?.endRun);
  provideProbeRuntime();
  hookJest();
  hookVite();
  hookNext();
  installHooks({
    rewrite: forCommand,
    followsLoaders: true,
    loaderThread: loadsModules ? "preload-thread.cjs" : undefined,
    onUnseenImports() {
      preferImportInMocha(script);
      noteHost("require(esm)", "started");
    },
  });
}

function join(): void {
  restoreVariables();
  const folder = process.env.DBG_RUN;
  const [, script = ""] = process.argv;
  if (!folder) return;
  // Deno follows `NODE_OPTIONS`, but not Node's hooks.
  if (process.versions.deno ?? process.versions.bun)
    return noteHost(process.versions.deno ? "deno" : "bun", "started");
  // Node's loader thread runs preloads too, and is the one worker with no port to its parent.
  if (!isMainThread && !parentPort) return holdBackPreloads();
  shareBuiltins();
  if (isMainThread) settleEnvFile(__filename);
  const isFollowed = !PACKAGE_MANAGER.test(script);
  hookChildren(folder, __filename, () => (isFollowed ? runners()?.parentOfChild() : undefined));
  if (isFollowed) start(script);
}

// The command may start a Node that is older than we support.
if ("getBuiltinModule" in process) join();
