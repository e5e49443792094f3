import type { LoadHook } from "node:module";
import { afterLoad } from "./load-source.js";
import { forCommand } from "./for-command.js";

/** The hook of `preload.ts`, for versions of Node with no sound `registerHooks`. It runs in Node's loader thread. */
export const load: LoadHook = async (url, context, nextLoad) =>
  afterLoad(url, await nextLoad(url, context), forCommand);
