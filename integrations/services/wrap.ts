import { host } from "../../runtime/host/index.js";
import { CallRecorder } from "../../runtime/call-tree/recorder.js";
import { runIn, type Context } from "../../runtime/output/context.js";
import { safely } from "../../runtime/output/print.js";
import type { Asked } from "./ask.js";

// How an adapter sees a driver's work without changing it.

export interface Class {
  prototype: object;
}

type Method = (...args: unknown[]) => unknown;

const wrapped = new WeakSet<object>();

/** Puts a function round an object's own method, once. A version that has no such method is left alone. */
export function around<T>(
  owner: object,
  name: PropertyKey,
  wrapper: (self: T, args: unknown[], call: () => unknown) => unknown,
): void {
  const method = Object.getOwnPropertyDescriptor(owner, name)?.value as Method | undefined;
  if (typeof method !== "function" || wrapped.has(method)) return;
  const value = function (this: T, ...args: unknown[]): unknown {
    return wrapper(this, args, () => method.apply(this, args));
  };
  wrapped.add(value);
  for (const key of ["name", "length"] as const) Reflect.defineProperty(value, key, { value: method[key] });
  Reflect.defineProperty(owner, name, { value });
}

/** A callback of a pool or a connection runs as a part of whatever opened that. This one runs as a part of what is running now. */
export function bound(callback: unknown, listener?: (...args: never[]) => void): unknown {
  if (typeof callback !== "function") return callback;
  const context = CallRecorder.contextOfWork();
  return function (this: unknown, ...args: unknown[]): unknown {
    if (listener) safely(() => listener(...(args as never[])));
    return runIn(context, () => Reflect.apply(callback, this, args));
  };
}

/** Binds an object's method, or callback, and has it tell a listener of its arguments first. */
export function listen(owner: object, name: string, listener?: (...args: never[]) => void): void {
  const value = bound(Reflect.get(owner, name), listener);
  if (typeof value === "function")
    Reflect.defineProperty(owner, name, { value, writable: true, configurable: true });
}

const owners = new WeakMap<object, Context>();

/** A queue sends in the context of whatever drains it. This runs `work` in the context that a job had when it was first seen. */
export function asQueued<T>(job: object, work: () => T, isLastStop = false): T {
  const owner = owners.get(job) ?? CallRecorder.contextOfWork();
  if (isLastStop) owners.delete(job);
  else owners.set(job, owner);
  return runIn(owner, work);
}

/** For a pool's method that takes a callback, which may have to wait for a connection. */
export const bindCallback = (prototype: object, name: string): void =>
  around(
    prototype,
    name,
    (_, args, call) => (args.forEach((given, index) => (args[index] = bound(given))), call()),
  );

/** Makes a driver's call, and notes an error that it throws at once. */
export function attempt(asked: Asked | undefined, call: () => unknown): unknown {
  try {
    return call();
  } catch (error) {
    asked?.fail(error);
    throw error;
  }
}

/** Notes how a driver's call ends. The program keeps the very promise, so its callbacks keep their order. */
export function follow<T>(
  asked: Asked | undefined,
  call: () => unknown,
  onResult: (result: T) => void,
): unknown {
  const promise = attempt(asked, call) as Promise<unknown>;
  host.watchPromise(promise, (isRejected, outcome) =>
    safely(() => (isRejected ? asked?.fail(outcome) : onResult(outcome as T))),
  );
  return promise;
}
