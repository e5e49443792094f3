import { isNative, prototypesOf, ownData, sourceOf } from "../core/reflect.js";
import { classOf } from "./known-type.js";

// Reading the web's classes through their own getters and methods, and never through the program's.

/** The language's own classes, which the walker knows. */
const LANGUAGE =
  /^(?:Object|\w*Function|(?:Weak)?(?:Map|Set)|WeakRef|Promise|\w*Array|\w*ArrayBuffer|DataView|Symbol|BigInt|Number|String|Boolean|Date|RegExp|Iterator|\w*Error)$/;

/** Node, Deno and Bun write these in JavaScript, so their getters do not look like the engine's. */
const SCRIPTED =
  /^(?:Headers|Request|Response|FormData|URL|URLSearchParams|URLPattern|Blob|File|Abort(?:Signal|Controller)|\w*Event|DOMException|Storage|Text(?:En|De)coder|Navigator|Location|Performance\w+)$/;

function isPlatformClass(prototype: object): boolean {
  const type = ownData(prototype, "constructor");
  const name = classOf(prototype);
  if (!name || LANGUAGE.test(name)) return false;
  const isTagged = ownData(prototype, Symbol.toStringTag) === name;
  const isGlobal = (): boolean => ownData(Reflect.get(globalThis, name), "prototype") === prototype;
  if (isNative(type)) return isTagged || isGlobal();
  // happy-dom keeps its state under symbols from one table, and jsdom's classes are each made for one `globalObject`.
  if (/\bPropertySymbol\.|\bWindowBrowserContext\b/.test(sourceOf(type))) return true;
  if (!isTagged) return false;
  return /\bglobalObject\b/.test(sourceOf(type)) || (SCRIPTED.test(name) && isGlobal());
}

const verdicts = new WeakMap<object, boolean>();

/** Whether a prototype is that of a class of the host, of jsdom or of happy-dom. */
export function isPlatform(prototype: object): boolean {
  let verdict = verdicts.get(prototype);
  if (verdict === undefined) verdicts.set(prototype, (verdict = isPlatformClass(prototype)));
  return verdict;
}

export function platformLinks(value: object): object[] {
  return prototypesOf(value).chain.filter(isPlatform);
}

/** A member of the nearest platform class that has it, unless the program has replaced the engine's with its own. */
function memberOf(value: object, key: string): PropertyDescriptor | undefined {
  for (const link of prototypesOf(value).chain) {
    const member = isPlatform(link) ? Object.getOwnPropertyDescriptor(link, key) : undefined;
    if (!member) continue;
    const code: unknown = member.get ?? member.value;
    const isReplaced =
      typeof code === "function" && !isNative(code) && isNative(ownData(link, "constructor"));
    return isReplaced ? undefined : member;
  }
  // `location.href` and `event.isTrusted` are on the object itself, as is much in happy-dom.
  const own = Object.getOwnPropertyDescriptor(value, key);
  return own?.get && !isNative(own.get) && !/\bimplSymbol\b/.test(sourceOf(own.get)) ? undefined : own;
}

/** A property that the platform defines. Throws if the object is not what its prototype says. */
export function read<T = unknown>(value: object, key: string): T {
  const member = memberOf(value, key);
  return (member?.get ? member.get.call(value) : member?.value) as T;
}

export function invoke<T = unknown>(value: object, key: string, ...args: unknown[]): T {
  return Reflect.apply(read(value, key), value, args) as T;
}

/** The names of the getters of some platform classes, bar handlers such as `onclick`. */
export function gettersOf(links: object[]): string[] {
  const names = [...links]
    .reverse()
    .flatMap((link) =>
      Object.getOwnPropertyNames(link).filter((key) => Object.getOwnPropertyDescriptor(link, key)?.get),
    );
  return [...new Set(names)].filter((name) => !/^on[a-z]+$/.test(name));
}

/** Those of some properties that have a value. One that cannot be read just now, such as a pending result, is left out. */
export function readFields(value: object, keys: string[]): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const key of keys) {
    try {
      const field = read(value, key);
      if (field !== undefined) fields[key] = field;
    } catch {
      continue;
    }
  }
  return fields;
}

const wordSets = new Map<string, Set<string>>();

export function wordsIn(text: string): Set<string> {
  if (!wordSets.has(text)) wordSets.set(text, new Set(text.split(/\s+/)));
  return wordSets.get(text) as Set<string>;
}

/** Adds what the program has put on an object, which is every own field but those that the platform defines. */
export function withOwnFields(
  fields: object,
  value: object,
  standard?: { has(key: string): boolean },
): object {
  for (const key of Object.keys(value)) {
    const property = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if (!Object.hasOwn(fields, key) && !standard?.has(key) && !isNative(property.get ?? property.value))
      Object.defineProperty(fields, key, property);
  }
  return fields;
}
