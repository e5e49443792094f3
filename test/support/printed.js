import { createRequire } from "node:module";
import { dbg } from "dbg-scan";
import { instrumented } from "./ways.js";

const AsyncFunction = (async () => {}).constructor;

/** Runs code as a.js with the plugin, and gives the text of each write. Locations are off unless asked for. */
export async function writesOf(code, options = {}, scope = {}) {
  const writes = [];
  const settings = { location: false, output: (text) => writes.push(text), ...options };
  const body = instrumented(`async function main() {\n${code}\n}`);
  dbg.configure(settings);
  try {
    await new AsyncFunction("require", ...Object.keys(scope), `${body}\nawait main();`)(
      createRequire(import.meta.url),
      ...Object.values(scope),
    );
  } finally {
    dbg.configure(Object.fromEntries(Object.keys(settings).map((name) => [name, undefined])));
  }
  return writes;
}

export async function printed(code, options, scope) {
  return (await writesOf(code, options, scope)).join("").replace(/\n$/, "");
}
