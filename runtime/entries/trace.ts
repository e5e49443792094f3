import type { Tracing } from "../calls/trace.js";
import { kit } from "../traces/kit.js";
import { follow } from "../traces/runs.js";

const tracing: Tracing = (lent) => {
  Object.assign(kit, lent);
  return follow;
};

Reflect.defineProperty(globalThis, Symbol.for("dbg-scan/1/trace"), { value: tracing, configurable: true });
