/**
 * Mocha tries `require` on a test file first, and falls back on `import`. Where no hook is shown what a required module
 * imports, it is sent to the fallback.
 */
export function preferImportInMocha(script: string): void {
  if (!/[\\/]_?mocha(?:\.js$|$|[\\/]lib[\\/])/.test(script)) return;
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 20;
  const error = Object.assign(new Error("dbg-scan loads this module by import"), { code: "ERR_REQUIRE_ESM" });
  Error.stackTraceLimit = stackTraceLimit;
  const caller = error.stack
    ?.split("\n")
    .slice(1)
    .find((frame) => !frame.includes("node:") && !frame.includes(__dirname));
  if (caller?.includes("esm-utils")) throw error;
}
