import { $functions } from "../call-tree/function-probe.js";
import { $probe } from "../calls/probe.js";
import { $follow } from "../trace/follow.js";
import * as api from "./index.js";

// The recorder. Only instrumented code loads it, so a plain `dbg(x)` pays nothing for it. The first copy to load serves every other.

if (!("$functions" in api.dbg)) {
  Object.assign(api.dbg, { $functions, $probe });
  Object.assign(api.dbg.trace, { $follow });
}

// This is how a probe finds the runtime where no preload has run, as in a bundle.
if (!("__dbgScan" in globalThis))
  Reflect.defineProperty(globalThis, "__dbgScan", { value: () => api, configurable: true });
