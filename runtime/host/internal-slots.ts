import type { OpenedProxy, InternalSlots } from "./host.js";

const types = process.getBuiltinModule("node:util/types");

const MOST_PROXIES = 500;
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", b: "\b", f: "\f" };

function unescape(text: string): string {
  return text.replace(/\\(x..|u....|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

const PRIMITIVES: Record<string, (text: string) => unknown> = {
  number: Number,
  bigint: (text) => BigInt(text.slice(0, -1)),
  boolean: (text) => text === "true",
  null: () => null,
  undefined: () => undefined,
  string: (text) => unescape(text.slice(1, -1)),
  symbol: (text) => Symbol(unescape(text.slice("Symbol(".length, -1))),
  name: String,
};

/**
 * `util.inspect` alone can see inside promises, proxies, iterators and weak collections, but it runs getters on
 * what it finds and knows nothing of hidden fields. It asks its `seen` list about each object before reading it,
 * and that list is in reach of `stylize`: answering "seen" collects the object untouched, for our own walker.
 */
function collect(value: object, limit: number, showProxy = false): InternalSlots {
  const found: unknown[] = [];
  let isInside = types.isProxy(value);
  let isArmed = false;
  let isCaught = false;
  const includes = (object: unknown): boolean => {
    isCaught = isInside;
    if (isCaught) found.push(object);
    isInside = true;
    return isCaught;
  };
  function stylize(this: { seen?: unknown[] } | undefined, text: string, style: string): string {
    if (!isArmed) {
      isArmed = true;
      if (this?.seen) this.seen.includes = includes;
      return "";
    }
    const revive = PRIMITIVES[style];
    if (!isCaught && !revive) return text;
    if (!isCaught) found.push(revive?.(text));
    isCaught = false;
    return `\0${found.length - 1}\0`;
  }
  const options = {
    stylize,
    showHidden: types.isWeakMap(value) || types.isWeakSet(value),
    maxArrayLength: Math.max(limit, 2),
    maxStringLength: null,
    breakLength: Infinity,
    compact: true,
    depth: showProxy ? MOST_PROXIES : 2,
    showProxy,
    customInspect: false,
    colors: false,
    getters: false,
    sorted: false,
    numericSeparator: false,
  };
  // The `null` comes first to make `stylize` run before the value is reached. Ordinary properties are dropped.
  const { inspect } = process.getBuiltinModule("node:util");
  const text = inspect([null, value], options).replace(/(?:\0\d+\0)?\]?:\s+\0\d+\0/g, "");
  return { text, values: Array.from(text.matchAll(/\0(\d+)\0/g), ([, index]) => found[Number(index)]) };
}

let works: boolean | undefined;

/** Nothing is returned on a runtime whose `util.inspect` is built in another way. */
export function internalSlots(value: object, limit: number, showProxy?: boolean): InternalSlots | undefined {
  try {
    const probe = {};
    works ??= collect(Promise.resolve(probe), 1).values[0] === probe;
    return works ? collect(value, limit, showProxy) : undefined;
  } catch {
    return undefined;
  }
}

/** With `showProxy`, the innermost target comes first. Without it, Node reads index 0 of the target, which may be a proxy. */
export function openProxy(value: object): OpenedProxy | undefined {
  if (!types.isProxy(value)) return undefined;
  const slots = internalSlots(value, 2, true);
  const isRevoked = slots !== undefined && (!slots.values[0] || slots.text.includes("<Revoked"));
  return { target: isRevoked ? undefined : (slots?.values[0] as object | undefined), isRevoked };
}

/** Of the outermost proxy, if there are several. */
export function handlerOf(proxy: object): object | undefined {
  return internalSlots(proxy, 2, true)?.values.at(-1) as object | undefined;
}
