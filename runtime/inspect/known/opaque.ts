import { Description, group, note, prefix, summaryOf } from "../../render/description.js";
import { host } from "../../host/index.js";
import { literal } from "../../render/escape.js";
import { isInHook } from "../core/hooks.js";
import { accessor, describeFields } from "../core/properties.js";
import {
  classNameOf,
  dataOf,
  getterNamesOf,
  isNative,
  prototypesOf,
  ownData,
  sourceOf,
} from "../core/reflect.js";
import { namingPrivates } from "../core/private-names.js";
import { clip } from "../core/scalars.js";
import { isTooDeep, type Walk } from "../core/walk.js";
import { classOf, type KnownType } from "./known-type.js";
import { callPrintMethod, NOT_RUN } from "../core/print-methods.js";

/** What a method of the class gives, if it has one of its own and that works. */
function resultOf(value: object, name: string, walk: Walk): unknown {
  const owner = prototypesOf(value).chain.find((link) => Object.hasOwn(link, name));
  const method = ownData(owner, name);
  if (typeof method !== "function" || !Object.getPrototypeOf(owner) || isInHook(value)) return undefined;
  try {
    const result = callPrintMethod(value, method, walk);
    return result === NOT_RUN ? undefined : result;
  } catch {
    return undefined;
  }
}

function describeByMethods(value: object, type: string, walk: Walk): Description | undefined {
  const text = resultOf(value, "toString", walk);
  const isText = typeof text === "string" && !text.startsWith("[object ");
  // The formatters of `Intl` have neither of the others.
  const isBuiltIn = isNative(dataOf(value, "resolvedOptions"));
  const result = isText ? text : resultOf(value, isBuiltIn ? "resolvedOptions" : "toJSON", walk);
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
  isMarked: (value) =>
    typeof value !== "function" &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value) &&
    Object.keys(value).length === 0 &&
    !host.kindOf(value),
  describe(value, walk, policy) {
    if (policy.keys([]).length > 0) return undefined;
    const type = classNameOf(value);
    if (isTooDeep(walk)) return summaryOf(group("object", type, type), walk.ellipsis);
    const described = policy.hasRules ? undefined : describeByMethods(value, type, walk);
    if (described || Reflect.ownKeys(value).length > 0) return described;
    const getters = getterNamesOf(value).filter((name) => name !== "constructor");
    if (getters.length > 0) {
      const fields = Object.fromEntries(getters.map((name) => [name, accessor()]));
      return describeFields(type, fields, walk, namingPrivates(prototypesOf(value), policy, walk));
    }
    const [nearest] = prototypesOf(value).chain;
    // One of the host's, such as a `Worker`, whose state only the host can see.
    if (isNative(ownData(nearest, "constructor")) && !walk.json && !/^(?:WeakRef|\w*Iterator)$/.test(type))
      return group("object", type, type, [note(walk.ellipsis)]);
    const hasPrivate = prototypesOf(value).chain.some(declaresPrivate);
    return hasPrivate && !walk.json ? group("object", type, type, [note("<private fields>")]) : undefined;
  },
};
