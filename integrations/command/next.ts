import { withoutMocks } from "../../protocol/builtins.js";
import { PROBE_GLOBAL } from "../../syntax/find/names.js";
import { isFirstInRun } from "../../protocol/run-cache.js";
import { withProbes } from "../node/load-source.js";

// Next compiles the server's code with source maps. Node loads some of it from files. The rest goes through `eval`:
// Turbopack's modules after an edit, and all of webpack's.

const HOOK = "dbg-scan/next";
const IN_OUTPUT = /[\\/]\.next[\\/](?:dev[\\/])?server[\\/]/;
const PASS = `(globalThis.process?.[Symbol.for("${HOOK}")]?.(__filename) ?? String)`;

/** The text of a file, with our hook before each `eval` if it is a part of Next's output. */
export function withNextHook(text: string, file: string): string {
  if (!IN_OUTPUT.test(file)) return text;
  notePageCode(text);
  return text
    .replace(/(?<=^eval\()".*"(?=\);$)/gm, `${PASS}($&)`)
    .replace(/(?<=\(0, eval\)\()(?:`[^`]{0,80}`|code)(?=\))/, `${PASS}($&)`);
}

export function hookNext(): void {
  const value = (file: string) => (code: string) =>
    withoutMocks(() => notePageCode(withProbes(code, file, "commonjs")));
  Reflect.defineProperty(process, Symbol.for(HOOK), { value, configurable: true });
}

/** A module's name has its layer, and those of the layer `ssr` are sent to the page as well. */
function notePageCode(text: string): string {
  const probe = text.indexOf(PROBE_GLOBAL);
  if (probe < 0) return text;
  const heading = text.slice(text.lastIndexOf('\n"[project]/', probe) + 1, probe).split("\n", 1)[0] ?? "";
  if (
    (/ \[(?:app-)?ssr\] /.test(heading) || text.includes("sourceURL=webpack-internal:///(ssr)")) &&
    isFirstInRun("next")
  )
    console.warn(
      "dbg-scan: this prints as the server runs it. For the page too, add dbg-scan/loader to next.config.",
    );
  return text;
}
