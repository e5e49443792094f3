import { host } from "../../host/index.js";
import { escapeLine } from "../../render/escape.js";

// Reading objects without running their getters or proxy traps.

export function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** The object and its prototypes, up to the first that is a proxy. */
export function chainOf(value: object | null): object[] {
  const chain: object[] = [];
  for (let link = value; link && !host.isProxy(link); link = Object.getPrototypeOf(link)) chain.push(link);
  return chain;
}

export function findProperty(value: object, key: PropertyKey): PropertyDescriptor | undefined {
  for (let link: object | null = value; link && !host.isProxy(link); link = Object.getPrototypeOf(link)) {
    const property = Object.getOwnPropertyDescriptor(link, key);
    if (property) return property;
  }
  return undefined;
}

/** The value of an own property. A getter counts as absent, and so does all of a proxy, or what is no object. */
export function ownData(value: unknown, key: PropertyKey): unknown {
  return isObject(value) && !host.isProxy(value)
    ? Object.getOwnPropertyDescriptor(value, key)?.value
    : undefined;
}

/** The value under an own symbol that only its library has, found by its description. */
export function symbolData(value: object, description: string): unknown {
  const symbol = Object.getOwnPropertySymbols(value).find((own) => own.description === description);
  return symbol && ownData(value, symbol);
}

// Taken now: under `--failed` it is about to be wrapped, and a test may spy on it.
const { toString: functionToString } = Function.prototype;

export function sourceOf(value: unknown): string {
  return typeof value === "function" ? functionToString.call(value) : "";
}

/** An own or inherited value. A getter counts as absent. */
export function dataOf(value: object, key: PropertyKey): unknown {
  return findProperty(value, key)?.value;
}

export function isNative(value: unknown): boolean {
  if (typeof value !== "function" || host.isProxy(value)) return false;
  const end = sourceOf(value).slice(-40);
  const body = end.slice(end.indexOf("{") + 1, -1).trim();
  return body === "[native code]" && !String(dataOf(value, "name")).startsWith("bound ");
}

/** As `dataOf`, but a getter of the engine's own is run: `stack` is one in newer versions of V8. */
export function builtInDataOf(value: object, key: PropertyKey): unknown {
  const property = findProperty(value, key);
  return isNative(property?.get) ? property?.get?.call(value) : property?.value;
}

/** Reads a built-in's inner state through its own prototype, whatever the value has put in the way. */
export function intrinsic<T>(prototype: object, key: PropertyKey, value: unknown): T {
  return Reflect.get(prototype, key, value) as T;
}

export function functionNameOf(value: unknown): string {
  const name =
    typeof value === "function" ? Object.getOwnPropertyDescriptor(targetOf(value) ?? {}, "name")?.value : "";
  return typeof name === "string" ? name : "";
}

/** What is behind any number of proxies. A revoked one has nothing. */
export function targetOf(value: object): object | undefined {
  const proxy = host.openProxy(value);
  return proxy ? proxy.target : value;
}

/** To name an object, the host's `internalSlots` reads its tag and its prototypes. */
export function hasReadableSlots(value: object): boolean {
  return !findProperty(value, Symbol.toStringTag)?.get && !prototypesOf(value).hasProxy;
}

export interface Prototypes {
  /** Its prototypes and the names of their classes, nearest first. */
  chain: object[];
  names: string[];
  hasProxy: boolean;
  /** Whether it is of a class of the program's own that extends no built-in and has no tag, and so has only its properties. */
  isOrdinary: boolean;
  getters?: string[];
}

let plainPrototypes: Prototypes | undefined;
const knownPrototypes = new WeakMap<object, Prototypes>();
const NO_PROTOTYPES: Prototypes = { chain: [], names: [], hasProxy: false, isOrdinary: false };

export function prototypesOf(value: object): Prototypes {
  const prototype: object | null = Object.getPrototypeOf(value);
  if (!prototype) return NO_PROTOTYPES;
  if (prototype === Object.prototype && plainPrototypes) return plainPrototypes;
  let prototypes = knownPrototypes.get(prototype);
  if (!prototypes) {
    const chain = chainOf(prototype);
    const names = chain.map((link) => functionNameOf(ownData(link, "constructor")));
    const last = chain.at(-1);
    const hasProxy = !last || Object.getPrototypeOf(last) !== null;
    const isBuiltIn = (link: object): boolean =>
      isNative(ownData(link, "constructor")) || Object.hasOwn(link, Symbol.toStringTag);
    const isOrdinary =
      !hasProxy && Boolean(names[0]) && chain.length > 1 && !chain.slice(0, -1).some(isBuiltIn);
    prototypes = { chain, names: names.filter(Boolean), hasProxy, isOrdinary };
    knownPrototypes.set(prototype, prototypes);
  }
  if (prototype === Object.prototype) plainPrototypes = prototypes;
  return prototypes;
}

/** The type of an object: its class, else its tag, else `object`. */
export function classNameOf(value: object, { names } = prototypesOf(value)): string {
  const name = names[0];
  if (name && name !== "Object" && name !== "Iterator") return escapeLine(name);
  const tag = dataOf(value, Symbol.toStringTag);
  return typeof tag === "string" && tag ? escapeLine(tag) : name === "Iterator" ? name : "object";
}

/** The names of the getters that an object inherits from classes that are not the engine's. */
export function getterNamesOf(value: object): string[] {
  const prototypes = prototypesOf(value);
  const namesIn = (link: object): string[] =>
    Object.getOwnPropertyNames(link).filter((key) => {
      const get = Object.getOwnPropertyDescriptor(link, key)?.get;
      return get !== undefined && !isNative(get);
    });
  return (prototypes.getters ??= [...new Set(prototypes.chain.flatMap(namesIn))]);
}
