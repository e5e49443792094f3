import { issuesText } from "./issues.js";
import { escapeLine } from "../../render/escape.js";
import { leaf, type Description } from "../../render/description.js";
import { builtInDataOf, isObject, prototypesOf, targetOf } from "./reflect.js";

const running = new Set<unknown>();

/** A hook that prints its own value gets it with no hooks, so that it cannot call itself for ever. */
export function isInHook(value: unknown): boolean {
  return running.size > 0 && running.has(value);
}

export function runHook<T>(value: unknown, hook: () => T): T {
  if (running.has(value)) return hook();
  running.add(value);
  try {
    return hook();
  } finally {
    running.delete(value);
  }
}

export const UNREADABLE = "an object";

/** The class and the message of anything that was thrown. It cannot throw itself. */
export function thrownParts(error: unknown): [name: string, message: string] {
  if (!isObject(error)) return ["", String(error)];
  try {
    const target = targetOf(error) ?? {};
    // The getter of Node's own `DOMException` is no native function.
    const isOfPlatform = prototypesOf(target).names[0] === "DOMException";
    const message = isOfPlatform ? Reflect.get(target, "message") : builtInDataOf(target, "message");
    const text = typeof message === "string" ? message : "";
    return [prototypesOf(target).names[0] ?? "Object", issuesText(target, text) ?? text];
  } catch {
    return [UNREADABLE, ""];
  }
}

/** One line about anything that was thrown. */
export function thrownText(error: unknown): string {
  const [name, message] = thrownParts(error);
  return escapeLine([name, message.slice(0, 500)].filter(Boolean).join(": "));
}

export function failure(error: unknown): Description {
  return leaf(`[threw ${thrownText(error)}]`, "error", "unknown");
}
