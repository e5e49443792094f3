import { host } from "../host/index.js";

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

/** An own or inherited value. A getter counts as absent. */
export function dataOf(value: object, key: PropertyKey): unknown {
  return findProperty(value, key)?.value;
}

export function isNative(value: unknown): boolean {
  return (
    typeof value === "function" &&
    !host.isProxy(value) &&
    !String(dataOf(value, "name")).startsWith("bound ") &&
    /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(value))
  );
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
  let target: unknown = value;
  while (host.isProxy(target)) target = host.peek(target as object, 1)?.values[0];
  return isObject(target) ? target : undefined;
}

/** To name an object, the host's `peek` reads its tag and its prototypes. */
export function isPeekable(value: object): boolean {
  return !findProperty(value, Symbol.toStringTag)?.get && !lineageOf(value).hasProxy;
}

export interface Lineage {
  /** The names of its classes, nearest first. */
  names: string[];
  hasProxy: boolean;
}

const lineages = new WeakMap<object, Lineage>();
const NO_LINEAGE: Lineage = { names: [], hasProxy: false };

export function lineageOf(value: object): Lineage {
  const prototype: object | null = Object.getPrototypeOf(value);
  if (!prototype) return NO_LINEAGE;
  let lineage = lineages.get(prototype);
  if (!lineage) {
    const chain = chainOf(prototype);
    const names = chain.map((link) =>
      functionNameOf(Object.getOwnPropertyDescriptor(link, "constructor")?.value),
    );
    const last = chain.at(-1);
    lineage = { names: names.filter(Boolean), hasProxy: !last || Object.getPrototypeOf(last) !== null };
    lineages.set(prototype, lineage);
  }
  return lineage;
}
