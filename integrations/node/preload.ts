import { isMainThread, parentPort } from "node:worker_threads";
import { mark } from "../../syntax/places/marks.js";
import { currentPlaces, isInDependency } from "../../syntax/places/places.js";
import { hookJest } from "../adapters/jest.js";
import { preferImportInMocha } from "../adapters/mocha.js";
import { hookVite } from "../adapters/vite.js";
import { forCommand } from "./for-command.js";
import { installHooks } from "./hooks.js";
import { provideProbeRuntime } from "./probe-runtime.js";

// `dbg-scan --trace` has every Node process and worker of its command load this, through `NODE_OPTIONS`.

/** These read the project's files themselves, so each needs an adapter or our plugin. */
const HOST =
  /[\\/](jest|vitest|vite|webpack|next|rspack|rollup|esbuild|parcel|metro)(?:-cli|-dev-server)?(?:\.[cm]?js|\.CMD)?$/;
const PACKAGE_MANAGER = /[\\/](?:np[mx](?:-cli)?|pnp[mx]|yarn(?:pkg|-[\d.]{1,20})?|corepack)(?:\.[cm]?js)?$/;
const JEST_WORKER = /[\\/]jest-worker[\\/]/;
const VITEST_WORKER = /[\\/]node_modules[\\/](?:vitest[\\/]dist[\\/]workers|tinypool)[\\/]/;

function start(script: string): void {
  const host = HOST.exec(script)?.[1];
  mark(`${host ?? "Node"}.started`);
  // Before Node 22.22 a hook for modules costs a thread. Jest loads modules itself, and Vitest leaves only dependencies to Node.
  const loadsModules =
    host !== "jest" &&
    !JEST_WORKER.test(script) &&
    (!VITEST_WORKER.test(script) || currentPlaces().some(({ scope }) => isInDependency(scope)));
  provideProbeRuntime();
  hookJest();
  hookVite();
  installHooks({
    rewrite: forCommand,
    loaderThread: loadsModules ? "preload-thread.cjs" : undefined,
    onUnseenImports() {
      preferImportInMocha(script);
      mark("require(esm).started");
    },
  });
}

const [, script = ""] = process.argv;
// Node's loader thread runs preloads too, and is the one worker with no port to its parent.
if ((isMainThread || parentPort) && !PACKAGE_MANAGER.test(script)) start(script);
