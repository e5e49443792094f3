import type { OpenedProxy } from "./host.js";
import { TRIGGERS, interceptTrap } from "./intercept-trap.js";

const MOST_LAYERS = 5;

function forwardedTo(value: object): object | undefined {
  const heard =
    interceptTrap(Reflect, "has", TRIGGERS.has, value) ??
    interceptTrap(Reflect, "getOwnPropertyDescriptor", TRIGGERS.getOwnPropertyDescriptor, value);
  const target = heard?.[1];
  if (typeof target !== "object" || !target || target === value) return undefined;
  // An ordinary object hands the question to a proxy that it inherits from.
  return Object.getPrototypeOf(target) === Object.getPrototypeOf(value) ? target : undefined;
}

/** A page has no way to tell a proxy. But one whose traps forward through `Reflect` gives its target away. */
export function openForwardingProxy(value: object): OpenedProxy | undefined {
  if (typeof value === "function") return undefined;
  try {
    Array.isArray(value);
  } catch {
    return { target: undefined, isRevoked: true };
  }
  let target = value;
  for (let layer = 0; layer < MOST_LAYERS; layer++) {
    const inner = forwardedTo(target);
    if (!inner) break;
    target = inner;
  }
  return target === value ? undefined : { target, isRevoked: false };
}
