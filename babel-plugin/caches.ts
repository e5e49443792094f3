import { createRequire } from "node:module";
import { version as ourVersion } from "../package.json";
import { placesKey } from "../integrations/run/current-run.js";

// Babel's hosts key their caches by its options. Our version and the places must be among those, or a cache would keep a probe, or code for an older runtime.

const cacheKey = (): string => `${ourVersion} ${placesKey()}`.trim();

/** @babel/register sees a plugin's name. */
export const pluginName = (): string => `dbg-scan ${cacheKey()}`;

const IN_BABEL_LOADER = /[\\/]babel-loader[\\/]/;

export function extendCacheKeys(plugin: object): void {
  // babel-jest writes the options as JSON, and the plugin's function is among them.
  Object.assign(plugin, { toJSON: cacheKey });
  // babel-loader 10 leaves functions out. Its key does have Babel's version, which it reads from this module of its own.
  const loaded = Object.entries(createRequire(__filename).cache).filter(([file]) =>
    IN_BABEL_LOADER.test(file),
  );
  const changed = loaded.filter(([file, module]) => {
    const version: unknown = file.endsWith("transform.js") && module?.exports.version;
    return typeof version === "string" && Reflect.set(module?.exports, "version", `${version} ${cacheKey()}`);
  });
  if (placesKey() && loaded.length > 0 && changed.length === 0)
    console.warn(
      "dbg-scan: this babel-loader's cache may not notice --trace or --print. If cacheDirectory is on, clear it before and after.",
    );
}
