import { host } from "../host/index.js";
import { ownData } from "../inspect/core/reflect.js";

// The mocks of Jest, Vitest, sinon and node:test. To ask one for its calls runs only its library's code.

/** That of node:test is a proxy, whose trap gives its `mock`. */
export function isMock(value: unknown): value is CallableFunction {
  if (typeof value !== "function") return false;
  if (!host.isProxy(value))
    return ownData(value, "_isMockFunction") === true || ownData(value, "isSinonProxy") === true;
  const handler = host.handlerOf(value);
  const trap = handler && ownData(handler, "get");
  return typeof trap === "function" && Function.prototype.toString.call(trap).includes("property === 'mock'");
}

/** The arguments of each call of a mock. */
export function callsOf(mock: CallableFunction): unknown[][] {
  if (!host.isProxy(mock) && ownData(mock, "isSinonProxy")) return ownData(mock, "args") as unknown[][];
  const { calls } = Reflect.get(mock, "mock") as { calls: (unknown[] | { arguments: unknown[] })[] };
  return calls.map((call) => (Array.isArray(call) ? call : call.arguments));
}
