import type { LoadHook } from "node:module";
import { afterLoad, withCalls } from "./load-source.js";

/** The hook of `register.ts`, for versions of Node with no sound `registerHooks`. It runs in Node's loader thread. */
export const load: LoadHook = async (url, context, nextLoad) =>
  afterLoad(url, await nextLoad(url, context), withCalls);
