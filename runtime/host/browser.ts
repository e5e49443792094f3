import type { Site } from "../../syntax/sites/site.js";
import { consoleChannel } from "./console.js";
import { openForwardingProxy } from "./forwarding-proxy.js";
import type { ContextStorage, Host, Kind } from "./host.js";
import { currentRelay } from "./relay.js";
import { allFrames, captureFrames, looksLikeIteration, servedPath, showsBuiltIns } from "./stack.js";
import { realClock } from "./clock.js";

const KINDS = /^(?:Map|Set|Date|RegExp|Error|Promise|WeakMap|WeakSet|ArrayBuffer)$/;

/** By the names of its constructors, which also works for an object from another frame. */
function kindOf(value: object): Kind | undefined {
  for (let link = Object.getPrototypeOf(value); link; link = Object.getPrototypeOf(link)) {
    if (/^(?:Map|Set) Iterator$/.test(Object.getOwnPropertyDescriptor(link, Symbol.toStringTag)?.value))
      return "Iterator";
    const constructor: unknown = Object.getOwnPropertyDescriptor(link, "constructor")?.value;
    if (typeof constructor !== "function") continue;
    if (!Function.prototype.toString.call(constructor).includes("[native code]")) continue;
    if (KINDS.test(constructor.name)) return constructor.name as Kind;
    if (/^(?:Number|String|Boolean|Symbol|BigInt)$/.test(constructor.name)) return "Boxed";
  }
  return undefined;
}

/** With no way to follow `await`, a value lasts for the synchronous part of its work. */
function createContext<T>(): ContextStorage<T> {
  let current: T | undefined;
  return {
    run(value, work) {
      const outer = current;
      current = value;
      try {
        return work();
      } finally {
        current = outer;
      }
    },
    enterWith: (value) => void (current = value),
    getStore: () => current,
    disable() {},
  };
}

/** One for each place, since `dbg.changed` tells its calls apart by them. */
const sites = new Map<string, Site>();

const performanceAtLoad = globalThis.performance;

export const host: Host = {
  env: (name) => currentRelay()?.env[name],
  variables: () => ({}),
  isProduction() {
    try {
      // Written out in full so that a bundler can fill it in.
      return process.env.NODE_ENV === "production";
    } catch {
      return false;
    }
  },
  isProxy: () => false,
  openProxy: openForwardingProxy,
  handlerOf: () => undefined,
  privateFields: () => [],
  kindOf,
  internalSlots: () => undefined,
  inspect: () => undefined,
  caller(callee, _name, args) {
    const frames = captureFrames(callee);
    const frame = frames.find(({ file }) => file) ?? {};
    const place = JSON.stringify(frame);
    const site = sites.get(place) ?? { file: frame.file && servedPath(frame.file) };
    sites.set(place, site);
    const isCallback = showsBuiltIns() ? !frames[0]?.file : looksLikeIteration(args);
    return { site, isCallback };
  },
  open(target) {
    if (target !== "stderr" && target !== "stdout") throw new Error("a browser has no files");
    return consoleChannel;
  },
  noteCaller: () => () => undefined,
  frames: allFrames,
  originalFrame: (frame) => ({ function: frame.function, file: frame.file && servedPath(frame.file) }),
  shareRun() {},
  thread: () => undefined,
  runningTest: () => undefined,
  ...realClock(() => performanceAtLoad),
  notePlace: (place, stage) => currentRelay()?.mark(`${place}.${stage}`),
  waitForEnter() {},
  exit() {},
  onExit: (listener) => globalThis.addEventListener?.("pagehide", listener),
  onCrash: (listener) => globalThis.addEventListener?.("error", ({ error }) => listener(error)),
  createContext,
  isAnswering: () => false,
  watchPromise: () => false,
};
