import type { Description } from "../../render/description.js";
import { isObject, ownData, symbolData } from "../core/reflect.js";
import type { Walk } from "../core/walk.js";
import { describeWrapper, stale, type KnownProxy, type KnownType } from "./known-type.js";

// Preact ships with its names shortened, and keeps them so: `v` is the value, `i` the version, `x` a computed's
// function, `f` its flags and `s` the first link to a source `S`, with `n` the next.
const OUTDATED = 4;

function isPreactStale(signal: unknown): boolean {
  if (!ownData(signal, "x")) return false;
  if (ownData(signal, "i") === 0 || (ownData(signal, "f") as number) & OUTDATED) return true;
  for (let link = ownData(signal, "s"); link; link = ownData(link, "n")) {
    const source = ownData(link, "S");
    if (ownData(source, "i") !== ownData(link, "i") || isPreactStale(source)) return true;
  }
  return false;
}

export const preactSignal: KnownType = {
  matches: (prototype) => ownData(prototype, "brand") === Symbol.for("preact-signals"),
  describe(signal, walk) {
    if (!Object.hasOwn(signal, "v")) return undefined;
    const name = ownData(signal, "x") ? "Computed" : "Signal";
    if (walk.getters !== undefined) return describeWrapper(name, Reflect.get(signal, "value"), walk);
    return describeWrapper(name, isPreactStale(signal) ? stale() : ownData(signal, "v"), walk);
  },
};

/** Each source of a node with the version that was last read. Angular has kept them in lists, and from 20.2 in links. */
function sourcesOf(node: unknown): [source: unknown, version: unknown][] {
  const [listed, versions] = [ownData(node, "producerNode"), ownData(node, "producerLastReadVersion")];
  if (Array.isArray(listed)) return listed.map((source, index) => [source, ownData(versions, index)]);
  const sources: [unknown, unknown][] = [];
  for (let link = ownData(node, "producers"); link; link = ownData(link, "nextProducer"))
    sources.push([ownData(link, "producer"), ownData(link, "lastReadVersion")]);
  return sources;
}

function isNodeStale(node: unknown): boolean {
  if (!ownData(node, "computation")) return false;
  // Until it has first run, `dirty` is the prototype's.
  if (ownData(node, "dirty") !== false) return true;
  return sourcesOf(node).some(
    ([source, version]) => (ownData(source, "version") ?? 0) !== version || isNodeStale(source),
  );
}

/** A node of Angular's graph, which the polyfill of the standard's signals also uses. */
function describeNode(node: unknown, readNow: () => unknown, walk: Walk): Description | undefined {
  if (!isObject(node) || !("consumerMarkedDirty" in node && "value" in node)) return undefined;
  const name = ownData(node, "computation") ? "Computed" : "Signal";
  if (walk.getters !== undefined) return describeWrapper(name, readNow(), walk);
  return describeWrapper(name, isNodeStale(node) ? stale() : ownData(node, "value"), walk);
}

export const standardSignal: KnownType = {
  matches: (prototype) => Object.hasOwn(prototype, "get") && !Object.hasOwn(prototype, "has"),
  isMarked: (signal) => symbolData(signal, "node") !== undefined,
  describe: (signal, walk) =>
    describeNode(symbolData(signal, "node"), () => (signal as { get(): unknown }).get(), walk),
};

export const angularSignal: KnownType = {
  matches: (prototype) => typeof prototype === "function",
  describe: (signal, walk) => describeNode(symbolData(signal, "SIGNAL"), signal as () => unknown, walk),
};

/** Its target is current. */
export const solidStore: KnownProxy = (proxy, target) =>
  symbolData(target, "solid-proxy") === proxy ? { name: "Store", data: target } : undefined;
