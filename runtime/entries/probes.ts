import * as api from "./index.js";

// A file with a probe loads this where no preload has run, as in a bundle.
if (!("__dbgScan" in globalThis))
  Reflect.defineProperty(globalThis, "__dbgScan", { value: () => api, configurable: true });
