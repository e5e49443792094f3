import type { ContextStorage } from "./host.js";

const HIDDEN = { value: undefined, writable: true, configurable: true };

/**
 * Before version 24, Node follows `await` by putting fields on each promise, which `console.log` would show and
 * `toEqual` would compare. Our hook runs first, and makes them not enumerable.
 */
export function createContext<T>(): ContextStorage<T> {
  const storage = new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)<T>();
  let stopHook: (() => void) | undefined;
  let isOn = false;
  const start = (): void => {
    isOn = true;
    if (!("kResourceStore" in storage) || process.versions.bun || process.versions.deno) return;
    const known = Object.getOwnPropertySymbols(Promise.resolve());
    let keys: symbol[] = [];
    stopHook = process.getBuiltinModule("node:v8").promiseHooks.onInit((promise) => {
      for (const key of keys) if (!(key in promise)) Object.defineProperty(promise, key, HIDDEN);
    }) as () => void;
    keys = Object.getOwnPropertySymbols(storage.run({} as T, () => Promise.resolve())).filter(
      (key) => !known.includes(key),
    );
  };
  return {
    run: (value, work) => (isOn || start(), storage.run(value, work)),
    enterWith: (value) => (isOn || start(), storage.enterWith(value)),
    getStore: () => storage.getStore(),
    disable() {
      isOn = false;
      stopHook = void stopHook?.();
      storage.disable();
    },
  };
}

export function isAnswering(): boolean {
  const resource = process.getBuiltinModule("node:async_hooks").executionAsyncResource();
  return /^(?:HTTP|Http2|TCP|TLS|UDP|Pipe|MessagePort)/.test(resource.constructor?.name ?? "");
}
