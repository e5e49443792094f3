import { renderDense } from "../render/dense.js";
import { escapeBlock } from "../render/escape.js";
import { describe } from "./describe.js";
import { keyed, leaf, type Description } from "./description.js";
import { failure, isInHook, runHook } from "./hooks.js";
import { classNameOf, describeObject } from "./objects.js";
import { dataOf, isObject, lineageOf } from "./reflect.js";
import { clip } from "./scalars.js";
import type { Walk } from "./walk.js";

const CUSTOM = Symbol.for("nodejs.util.inspect.custom");

/** Node's own hooks for these say less than we do, or more than anyone wants. */
function isBettered(hook: unknown, names: string[]): boolean {
  const name = names.find((known) => /^(?:Buffer|URL|DOMException)$/.test(known));
  const builtIn: { prototype: object } | undefined = name && Reflect.get(globalThis, name);
  return builtIn !== undefined && dataOf(builtIn.prototype, CUSTOM) === hook;
}

/** Text from a hook. It may take several lines, but it may not drive the terminal. */
export function hookText(text: string, type: string, walk: Walk): Description {
  return leaf(escapeBlock(clip(text, walk).join("")), "plain", type);
}

/** What the value's own hook makes of it: `toJSON` in the JSON forms, otherwise `util.inspect.custom`. */
export function describeByHook(
  value: object,
  walk: Walk,
  describeResult = describe,
): Description | undefined {
  const key = walk.json ? "toJSON" : CUSTOM;
  const { hasProxy, names } = lineageOf(value);
  if (!hasProxy && !(key in value))
    return walk.json && CUSTOM in value ? describeOpaque(value, walk) : undefined;
  const hook = dataOf(value, key);
  if (typeof hook !== "function" || isInHook(value) || isPrototype(value)) return undefined;
  if (walk.trail.ancestors.length > walk.depth || isBettered(hook, names)) return undefined;
  const type = classNameOf(value);
  let result: unknown;
  try {
    result = runHook(value, () => (walk.json ? hook.call(value, "") : callCustom(hook, value, walk)));
  } catch (error) {
    const description = describeObject(value, walk);
    if (!description.items) return failure(error);
    description.items.push(keyed(key, failure(error)));
    return description;
  }
  if (result === value) return undefined;
  if (typeof result === "string" && !walk.json) return hookText(result, type, walk);
  // As in JSON.stringify, what `toJSON` returns is not asked again.
  const description =
    walk.json && isObject(result)
      ? runHook(result, () => describeResult(result, walk))
      : describe(result, walk);
  if (type !== "object") description.type = type;
  return description;
}

/** `Headers` and the like keep everything private, so JSON would show `{}`. Their text says more. */
function describeOpaque(value: object, walk: Walk): Description | undefined {
  if (Object.keys(value).length > 0 || Array.isArray(value) || (Symbol.iterator in value && "size" in value))
    return undefined;
  return describeByHook(value, { ...walk, json: false });
}

function isPrototype(value: object): boolean {
  const constructor = Object.getOwnPropertyDescriptor(value, "constructor")?.value;
  return isObject(constructor) && dataOf(constructor, "prototype") === value;
}

function callCustom(hook: CallableFunction, value: object, walk: Walk): unknown {
  const depth = walk.depth - walk.trail.ancestors.length;
  const options = {
    depth,
    colors: false,
    compact: 3,
    breakLength: walk.layout === "compact" ? Infinity : walk.width,
    maxArrayLength: walk.items,
    maxStringLength: walk.characters,
    stylize: (text: string): string => text,
  };
  // Children come back through our walker, so that their hidden fields stay hidden.
  const inspect = (child: unknown): string =>
    renderDense(describe(child, walk), { width: options.breakLength });
  return Reflect.apply(hook, value, [depth, options, Object.assign(inspect, { custom: CUSTOM })]);
}
