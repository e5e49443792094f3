import type { InitializeHook, LoadHook } from "node:module";
import { afterLoad } from "../node/load-source.js";
import { runPreloads } from "./loader-thread.js";
import { forCommand } from "./rewrite.js";

// The hooks of `preload.ts`, for versions of Node with no sound `registerHooks`. They run in Node's loader thread.

export const initialize: InitializeHook<boolean> = (isShared) => void (isShared && runPreloads());

export const load: LoadHook = async (url, context, nextLoad) =>
  afterLoad(url, await nextLoad(url, context), forCommand);
