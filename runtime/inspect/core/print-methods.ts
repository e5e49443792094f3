import { runningConstructors } from "../../host/stack.js";
import { isolatedClone } from "./clone.js";
import { runHook } from "./hooks.js";
import { isNative, isObject, ownData, prototypesOf } from "./reflect.js";
import type { Walk } from "./walk.js";

/** The result of a method that could not be run without risk to the program. */
export const NOT_RUN = Symbol();

/** A half-built object cannot be told from a finished one of its class, so any running constructor of that counts. */
function mayBeHalfBuilt(value: object, { progress }: Walk): boolean {
  const { names } = prototypesOf(value);
  if (names.length === 0 || names[0] === "Object") return false;
  progress.constructors ??= runningConstructors();
  return progress.constructors.some((name) => name === "<anonymous>" || names.includes(name));
}

function callOnCopy(value: object, method: unknown, call: (receiver: unknown) => unknown): unknown {
  const keys = Reflect.ownKeys(value);
  // With no fields, all of its state is private. A method that is itself a field may hold the value in a closure.
  if (keys.length === 0 || typeof value === "function" || keys.some((key) => ownData(value, key) === method))
    return NOT_RUN;
  try {
    const copy = isolatedClone(value);
    const result = runHook(copy, () => call(copy));
    // In the result of a method that ran on a copy, these words suggest that the copy lacked some state, such as that in a WeakMap.
    if (typeof result === "string" && /undefined|NaN/.test(result)) return NOT_RUN;
    return result === copy ? value : result;
  } catch {
    return NOT_RUN;
  }
}

/** Runs a value's `toString`, `toJSON` or inspect hook as the walk's `methods` allow. `call` is given the `this` to use. */
export function callPrintMethod(
  value: unknown,
  method: CallableFunction,
  walk: Walk,
  call = (receiver: unknown): unknown => Reflect.apply(method, receiver, []),
): unknown {
  const { methods } = walk;
  if (methods === "never" && !isNative(method)) return NOT_RUN;
  const needsCopy =
    isObject(value) &&
    methods !== "always" &&
    !isNative(method) &&
    (methods === "onCopy" || mayBeHalfBuilt(value, walk));
  return runHook(value, () => (needsCopy ? callOnCopy(value, method, call) : call(value)));
}
