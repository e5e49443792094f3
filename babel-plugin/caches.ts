import { createRequire } from "node:module";
import { placesKey } from "../syntax/places/places.js";

// Babel's hosts key their caches by its options. The places must be among those, or a cache would keep a probe or hide one.

/** @babel/register sees a plugin's name. */
export const pluginName = (): string => `dbg-scan ${placesKey()}`.trim();

const IN_BABEL_LOADER = /[\\/]babel-loader[\\/]lib[\\/]transform\.js$/;

export function addPlacesToCacheKeys(plugin: object): void {
  if (!placesKey()) return;
  // babel-jest writes the options as JSON, and the plugin's function is among them.
  Object.assign(plugin, { toJSON: placesKey });
  // babel-loader 10 leaves functions out. Its key does have Babel's version, which it reads from this module of its own.
  for (const [file, loaded] of Object.entries(createRequire(__filename).cache))
    if (loaded && IN_BABEL_LOADER.test(file))
      Reflect.set(loaded.exports, "version", `${loaded.exports.version} ${placesKey()}`);
}
