import { itemsOf, keyed, type Description } from "../../render/description.js";
import { failure, isInHook, runHook } from "../core/hooks.js";
import { classNameOf, dataOf, isObject, prototypesOf } from "../core/reflect.js";
import { hookText } from "../core/scalars.js";
import { isTooDeep, type FieldPolicy, type Walk } from "../core/walk.js";
import { callPrintMethod, NOT_RUN } from "../core/print-methods.js";

export const CUSTOM = Symbol.for("nodejs.util.inspect.custom");

/** As deep as `console.log` lets a hook go. Text that a hook makes by itself cannot be folded afterwards. */
const HOOK_DEPTH = 2;

/** What the value's own hook makes of it: `toJSON` in the JSON forms, otherwise `util.inspect.custom`. */
export function describeByHook(
  value: object,
  walk: Walk,
  policy: FieldPolicy,
  { hasProxy } = prototypesOf(value),
): Description | undefined {
  const key = walk.json ? "toJSON" : CUSTOM;
  // Each `in` keeps to one key, which V8 then answers from its cache.
  if (!hasProxy && !(walk.json ? "toJSON" in value : CUSTOM in value))
    return walk.json && CUSTOM in value ? describeOpaque(value, walk, policy) : undefined;
  const hook = dataOf(value, key);
  if (typeof hook !== "function" || isInHook(value) || isPrototype(value)) return undefined;
  if (isTooDeep(walk) || !policy.usesHook(walk) || (!walk.json && isBuffersHook(hook))) return undefined;
  return describeResult(hook, value, walk, policy);
}

function describeResult(
  hook: CallableFunction,
  value: object,
  walk: Walk,
  policy: FieldPolicy,
): Description | undefined {
  const type = classNameOf(value);
  let result: unknown;
  try {
    result = callPrintMethod(value, hook, walk, (receiver) =>
      walk.json ? Reflect.apply(hook, receiver, [""]) : callCustom(hook, receiver as object, walk),
    );
  } catch (error) {
    const description = runHook(value, () => walk.describeUnshaped(value, policy));
    if (!description.items) return failure(error);
    description.items = [...itemsOf(description), keyed(walk.json ? "toJSON" : CUSTOM, failure(error))];
    return description;
  }
  if (result === value || result === NOT_RUN) return undefined;
  if (typeof result === "string" && !walk.json) return hookText(result, type, walk);
  // As in JSON.stringify, what `toJSON` returns is not asked again.
  const description =
    walk.json && isObject(result)
      ? runHook(result, () => policy.describeCopy(result, walk))
      : walk.describe(result);
  if (type !== "object") description.type = type;
  return description;
}

/** It knows nothing of our limits or views. */
function isBuffersHook(hook: unknown): boolean {
  return typeof Buffer === "function" && dataOf(Buffer.prototype as object, CUSTOM) === hook;
}

/** A class that keeps everything private would be `{}` in JSON. Its text says more. */
function describeOpaque(value: object, walk: Walk, policy: FieldPolicy): Description | undefined {
  if (Object.keys(value).length > 0 || Array.isArray(value) || (Symbol.iterator in value && "size" in value))
    return undefined;
  return describeByHook(value, { ...walk, json: false }, policy);
}

export function isPrototype(value: object): boolean {
  const constructor = Object.getOwnPropertyDescriptor(value, "constructor")?.value;
  return isObject(constructor) && dataOf(constructor, "prototype") === value;
}

function callCustom(hook: CallableFunction, value: object, walk: Walk): unknown {
  const depth = Math.min(walk.depth - walk.progress.depth, walk.lines === Infinity ? Infinity : HOOK_DEPTH);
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
    walk.render(child === value ? walk.describeUnshaped(value) : walk.describe(child), options.breakLength);
  return Reflect.apply(hook, value, [depth, options, Object.assign(inspect, { custom: CUSTOM })]);
}
