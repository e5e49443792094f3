import { copyOf, Description } from "../../render/description.js";
import { CUSTOM, describeByHook, isPrototype } from "../builtins/custom-inspect.js";
import { describeObject } from "../builtins/objects.js";
import { prototypesOf, targetOf, type Prototypes } from "../core/reflect.js";
import type { FieldPolicy, Walk } from "../core/walk.js";
import { domNode } from "./dom.js";
import { domException, error } from "./errors.js";
import { event, reactEvent } from "./events.js";
import { serverTypes } from "./http.js";
import { draftCollection, draftProxy } from "./immer.js";
import { immutable } from "./immutable.js";
import type { KnownProxy, KnownType } from "./known-type.js";
import { mobxBox, mobxCollection, mobxObject, mobxProxy } from "./mobx.js";
import { mockFunction } from "./mocks.js";
import { opaque } from "./opaque.js";
import { queryBuilders } from "./query-builders.js";
import { objectId, ormRecord } from "./records.js";
import { zodResult } from "./zod.js";
import { reactElement } from "./react.js";
import { angularSignal, preactSignal, solidStore, standardSignal } from "./signals.js";
import { svelteClass, svelteState } from "./svelte.js";
import { vueCollection, vueRef } from "./vue.js";
import { webProxy, webType } from "./web.js";
import { vue2Object, vue2Ref } from "./vue2.js";

/** A field that a known type has described already, such as `<stale>`. */
const ready: KnownType = {
  matches: (prototype) => prototype === Description.prototype,
  describe: (value) => copyOf(value as Description),
};

/** The first that knows a value describes it. */
const TYPES: KnownType[] = [
  ready,
  reactElement,
  mobxBox,
  mobxCollection,
  mobxObject,
  vueRef,
  vueCollection,
  vue2Ref,
  vue2Object,
  svelteClass,
  preactSignal,
  standardSignal,
  angularSignal,
  draftCollection,
  immutable,
  mockFunction,
  zodResult,
  ...queryBuilders,
  ormRecord,
  objectId,
  ...serverTypes,
  domException,
  domNode,
  event,
  reactEvent,
  webType,
  error,
  opaque,
];

const PROXIES: KnownProxy[] = [webProxy, mobxProxy, solidStore, draftProxy, svelteState];

/** The types that are worth asking about one class: those that come before its hook, and those that come after. */
type Candidates = Record<"before" | "after", KnownType[]>;

const inText = new WeakMap<Prototypes, Candidates>();
const inJson = new WeakMap<Prototypes, Candidates>();

function findCandidates(prototypes: Prototypes, json: boolean): Candidates {
  const found: Candidates = { before: [], after: [] };
  const hookAt = prototypes.chain.findIndex((link) => Object.hasOwn(link, json ? "toJSON" : CUSTOM));
  for (const type of TYPES) {
    const at = prototypes.chain.findIndex((link) => type.matches(link));
    // A subclass that has a hook of its own knows better than we do.
    if (at >= 0) found[type.yieldsToHooks || (hookAt >= 0 && hookAt < at) ? "after" : "before"].push(type);
  }
  return found;
}

function candidatesFor(prototypes: Prototypes, json: boolean): Candidates {
  const known = json ? inJson : inText;
  let found = known.get(prototypes);
  if (!found) known.set(prototypes, (found = findCandidates(prototypes, json)));
  return found;
}

/** Whether an object may keep its state elsewhere than in its own fields and items. */
export function mayBeKnown(value: object, walk: Walk): boolean {
  const prototypes = prototypesOf(value);
  const { before, after } = candidatesFor(prototypes, false);
  const applies = (type: KnownType): boolean => type !== opaque && type.isMarked?.(value, walk) !== false;
  return prototypes.hasProxy || before.some(applies) || after.some(applies);
}

/** Whether an object is a request, a response or a socket of a server. */
export function isServerObject(value: object, walk: Walk): boolean {
  const { before, after } = candidatesFor(prototypesOf(value), false);
  const applies = (type: KnownType): boolean =>
    serverTypes.includes(type) && type.isMarked?.(value, walk) !== false;
  return before.some(applies) || after.some(applies);
}

function describeByTypes(
  types: KnownType[],
  value: object,
  walk: Walk,
  policy: FieldPolicy,
): Description | undefined {
  const { progress } = walk;
  const { top, depth } = progress;
  for (const type of types) {
    if ((policy.hasRules && !type.followsRules) || (policy.hasFields && type.givesFields)) continue;
    try {
      if (type.isMarked?.(value, walk) === false) continue;
      const description = type.describe(value, walk, policy);
      if (description) return isPrototype(value) ? undefined : description;
    } catch {
      // It only looked like one.
      progress.top = top;
      progress.depth = depth;
    }
  }
  return undefined;
}

/** An object as a known type, by its own hook, or as the language has it. */
export function describeKnown(value: object, walk: Walk, policy: FieldPolicy): Description {
  const prototypes = prototypesOf(value);
  const { before, after } = candidatesFor(prototypes, walk.json);
  return (
    describeByTypes(before, value, walk, policy) ??
    describeByHook(value, walk, policy, prototypes) ??
    describeByTypes(after, value, walk, policy) ??
    describeObject(value, walk, policy, prototypes)
  );
}

export function openKnownProxy(proxy: object, target: object): ReturnType<KnownProxy> {
  for (const open of PROXIES) {
    try {
      const known = open(proxy, target);
      if (known) return known;
    } catch {
      // It only looked like one.
    }
  }
  return undefined;
}

/** The object itself, or what it stands for if it is a proxy. A revoked one has nothing. */
export function currentData(value: object): object | undefined {
  const target = targetOf(value);
  return target && target !== value ? (openKnownProxy(value, target)?.data ?? target) : target;
}
