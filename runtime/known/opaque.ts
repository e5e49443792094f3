import { Description, group, note, prefix, summaryOf } from "../description/description.js";
import { host } from "../host/index.js";
import { literal } from "../render/escape.js";
import { isInHook, runHook } from "../values/hooks.js";
import { accessor, describeFields } from "../values/properties.js";
import {
  classNameOf,
  dataOf,
  getterNamesOf,
  isNative,
  lineageOf,
  ownData,
  sourceOf,
} from "../values/reflect.js";
import { clip } from "../values/scalars.js";
import { isTooDeep, type Walk } from "../values/walk.js";
import { classOf, type KnownType } from "./known-type.js";

/** What a method of the class gives, if it has one of its own and that works. */
function resultOf(value: object, name: string): unknown {
  const owner = lineageOf(value).chain.find((link) => Object.hasOwn(link, name));
  const method = ownData(owner, name);
  if (typeof method !== "function" || !Object.getPrototypeOf(owner) || isInHook(value)) return undefined;
  try {
    return runHook(value, () => method.call(value));
  } catch {
    return undefined;
  }
}

function describeByMethods(value: object, type: string, walk: Walk): Description | undefined {
  const text = resultOf(value, "toString");
  const isText = typeof text === "string" && !text.startsWith("[object ");
  // The formatters of `Intl` have neither of the others.
  const isBuiltIn = isNative(dataOf(value, "resolvedOptions"));
  const result = isText ? text : resultOf(value, isBuiltIn ? "resolvedOptions" : "toJSON");
  if (result === undefined || result === value) return undefined;
  if (typeof result === "string") {
    const kept = clip(result, walk).join("");
    return new Description(`${type} ${literal(kept)}`, "string", type, kept);
  }
  const description = walk.describe(result);
  prefix(description, type);
  return Object.assign(description, { type, width: -1 });
}

function declaresPrivate(prototype: object): boolean {
  const source = sourceOf(ownData(prototype, "constructor"));
  return source.includes("#") && /[\s;{}]#[\w$]+\s*[=;}]/.test(source);
}

/** An instance with no fields in sight, which `console.log` prints as `{}`. */
export const opaque: KnownType = {
  matches: (prototype) => !/^(?:|Object|Array|\w*Function)$/.test(classOf(prototype)),
  yieldsToHooks: true,
  followsRules: true,
  describe(value, walk, plan) {
    if (typeof value === "function" || Array.isArray(value) || ArrayBuffer.isView(value)) return undefined;
    if (Object.keys(value).length > 0 || plan.keys([]).length > 0 || host.kindOf(value)) return undefined;
    const type = classNameOf(value);
    if (isTooDeep(walk)) return summaryOf(group("object", type, type), walk.ellipsis);
    const described = plan.hasRules ? undefined : describeByMethods(value, type, walk);
    if (described || Reflect.ownKeys(value).length > 0) return described;
    const getters = getterNamesOf(value).filter((name) => name !== "constructor");
    if (getters.length > 0) {
      const fields = Object.fromEntries(getters.map((name) => [name, accessor()]));
      return describeFields(type, fields, walk, plan);
    }
    const [nearest] = lineageOf(value).chain;
    // One of the host's, such as a `Worker`, whose state only the host can see.
    if (isNative(ownData(nearest, "constructor")) && !walk.json && !/^(?:WeakRef|\w*Iterator)$/.test(type))
      return group("object", type, type, [note(walk.ellipsis)]);
    const hasPrivate = lineageOf(value).chain.some(declaresPrivate);
    return hasPrivate && !walk.json ? group("object", type, type, [note("<private fields>")]) : undefined;
  },
};
