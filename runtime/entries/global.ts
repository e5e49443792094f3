import type { Dbg, FormatDbg, Show } from "../types.js";
import * as api from "./index.js";

declare global {
  var dbg: Dbg;
  var pretty_dbg: Show;
  var format_dbg: FormatDbg;
}

for (const name of ["dbg", "pretty_dbg", "format_dbg"] as const) {
  // A global of the program's own is left as it is.
  if (name in globalThis) continue;
  Reflect.defineProperty(globalThis, name, { value: api[name], writable: true, configurable: true });
}
