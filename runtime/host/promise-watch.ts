import { chainPromise } from "./promise-chain.js";
import { internalSlots } from "./internal-slots.js";

type Done = (rejected: boolean) => void;

const watched = new Map<Promise<unknown>, Done[]>();
let stopHook: (() => void) | undefined;

function check(promise: Promise<unknown>): void {
  const state = internalSlots(promise, 1)?.text ?? "";
  // A promise that is resolved with another is still pending, and is reported again later.
  if (state.includes("<pending>")) return;
  const listeners = watched.get(promise) ?? [];
  watched.delete(promise);
  for (const done of listeners) done(state.includes("<rejected>"));
  if (watched.size > 0) return;
  stopHook?.();
  stopHook = undefined;
}

/** V8's hook sees a promise settle without a handler, so the program keeps the same promise and the same timing. */
export function whenSettled(promise: Promise<unknown>, done: Done): Promise<unknown> {
  if (process.versions.bun || process.versions.deno || !internalSlots(promise, 1))
    return chainPromise(promise, done);
  watched.set(promise, [...(watched.get(promise) ?? []), done]);
  check(promise);
  if (watched.size === 0) return promise;
  stopHook ??= process.getBuiltinModule("node:v8").promiseHooks.onSettled((settled) => {
    // The hook runs just before the state changes. This job is queued ahead of the promise's own reactions.
    if (watched.has(settled)) void Promise.resolve().then(() => check(settled));
  }) as () => void;
  return promise;
}
