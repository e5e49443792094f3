import { internalSlots } from "./internal-slots.js";

type Done = (rejected: boolean, value: unknown) => void;

const watched = new WeakMap<Promise<unknown>, Done[]>();
let waiting = 0;
let stopHook: (() => void) | undefined;

/** Says whether the promise can be read. */
function check(promise: Promise<unknown>): boolean {
  const slots = internalSlots(promise, 1);
  const listeners = watched.get(promise);
  // A promise that is resolved with another is still pending, and is reported again later.
  if (!listeners || slots?.text.includes("<pending>")) return true;
  watched.delete(promise);
  if (--waiting === 0) stopHook = void stopHook?.();
  if (slots) for (const done of listeners) done(slots.text.includes("<rejected>"), slots.values[0]);
  return slots !== undefined;
}

/** V8's hook sees a promise settle without a handler, so the program keeps the same promise and the same timing. */
export function watchPromise(promise: Promise<unknown>, done: Done): boolean {
  if (process.versions.bun || process.versions.deno) return false;
  const others = watched.get(promise);
  if (others) return others.push(done) > 0;
  waiting++;
  watched.set(promise, [done]);
  if (!check(promise)) return false;
  if (waiting > 0)
    stopHook ??= process.getBuiltinModule("node:v8").promiseHooks.onSettled((settled) => {
      // The hook runs just before the state changes. This job is queued ahead of the promise's own reactions.
      if (watched.has(settled)) void Promise.resolve().then(() => check(settled));
    }) as () => void;
  return true;
}
