// The two files that the runtime loads by name, to find a call by itself.

export type LocatorEntry = typeof import("./locator-entry.js");

export interface CodeCache {
  loadCached(name: string, work: string): unknown;
  saveCache(): void;
}
