import type { FunctionSite } from "../../syntax/sites/site.js";
import { host } from "../host/index.js";
import { describeFunction } from "../inspect/builtins/leaf-objects.js";
import type { LargeObjects } from "../inspect/core/walk.js";
import { hasShapes } from "../inspect/shapes/registry.js";
import { thrownParts, UNREADABLE } from "../inspect/core/hooks.js";
import { detached } from "../inspect/core/scalars.js";
import { escapeLine } from "../render/escape.js";
import { classNameOf, dataOf, isObject, targetOf } from "../inspect/core/reflect.js";
import { currentOutput, type Output } from "../output/output.js";
import { safely } from "../output/print.js";
import { settings } from "../output/settings.js";
import { copyOf, Description, leaf } from "../render/description.js";
import { descriptionOf, previewOf, readsOf, type Preview } from "../trace/preview.js";

/** A row has room for few members. */
const MOST_ITEMS = 4;
/** The numbers of keys that make an object large, and huge. One tree reads a large object `MOST_READS` times, or once inside another value. */
const [LARGE, HUGE] = [12, 500];
const MOST_READS = 3;
const MOST_COSTLY_READS = 3000;
const LONGEST_STRING = 1000;
const LONGEST_MESSAGE = 600;

const OUTLINES = new Map(
  Object.entries({ string: '"…"', function: "[Function]", object: "{…}", Array: "[…]" }),
);
const outlines = new Map<string, Description>();

let known: [given: Output, own: Output] | undefined;

/** Every function of a project is in a tree, so none of the program's `toString` or inspect hooks may run for it. */
function quietOutput(): Output {
  const output = known?.[0].settings === settings() ? known[0] : currentOutput();
  if (known?.[0] !== output) known = [output, { ...output, methods: "never" }];
  return known[1];
}

export const wantsData = (): boolean => quietOutput().wantsData;

/** `Order {…}`, which costs next to nothing. */
function outlineOf(value: unknown): Description {
  const isOrdinary = typeof value === "object" && !host.isProxy(value);
  const type = !isOrdinary ? typeof value : Array.isArray(value) ? "Array" : classNameOf(value as object);
  if (!outlines.has(type)) outlines.set(type, leaf(OUTLINES.get(type) ?? `${type} {…}`, "note", type));
  return outlines.get(type) as Description;
}

/** Listing the keys of such an object takes milliseconds, so that is done once in the whole run. */
const hugeObjects = new WeakSet<object>();

/** How often the objects of each class of requests, responses and DOM nodes have been read, in the whole run. */
const costlyReads = new WeakMap<object, number>();
const classKeyOf = (value: object): object =>
  (!host.isProxy(value) && Reflect.getPrototypeOf(value)) || value;
const costlyReadsOf = (value: object): number => costlyReads.get(classKeyOf(value)) ?? 0;

/** Counts how often one tree has read each large object. A row shows few of its fields, so it is not read at every call. */
export class ReadCounts implements LargeObjects {
  #counts: WeakMap<object, number> | undefined;

  note(value: object, keys: number): void {
    if (keys > HUGE) hugeObjects.add(value);
    if (keys > LARGE) (this.#counts ??= new WeakMap()).set(value, (this.#counts.get(value) ?? 0) + 1);
  }

  noteCostly(value: object): void {
    this.note(value, HUGE);
    costlyReads.set(classKeyOf(value), costlyReadsOf(value) + 1);
  }

  isSpent(value: object, depth: number): boolean {
    const reads = this.#counts?.get(value) ?? 0;
    return (
      reads >= (depth === 0 ? MOST_READS : 1) ||
      hugeObjects.has(value) ||
      costlyReadsOf(value) >= MOST_COSTLY_READS
    );
  }

  outline(value: object, depth: number): Description | undefined {
    // A row has no room for a function's properties.
    if (typeof value === "function" && !hasShapes()) return describeFunction(value);
    return this.isSpent(value, depth) ? copyOf(outlineOf(value)) : undefined;
  }
}

/** Records that are read as data show all that they can. */
const ONLY_HUGE: LargeObjects = {
  note: (value, keys) => void (keys > HUGE && hugeObjects.add(value)),
  outline: (value) => (hugeObjects.has(value) ? copyOf(outlineOf(value)) : undefined),
};

/** A value as a row keeps it. With no `reads`, an object is only `{…}`. */
export function keep(value: unknown, site: FunctionSite, reads: ReadCounts | undefined): Preview {
  const isLong = typeof value === "string" && value.length > LONGEST_STRING;
  if (!isObject(value) && !isLong) return typeof value === "string" ? detached(value) : (value as Preview);
  let preview: Preview;
  const output = quietOutput();
  if (output.wantsData)
    safely(() => (preview = previewOf(value, output, readsOf(site), undefined, ONLY_HUGE)));
  else if (reads && isLong)
    safely(() => (preview = descriptionOf(detached(`${value.slice(0, output.width)}…`), output)));
  else if (reads && isObject(value) && !reads.isSpent(value, 0))
    safely(() => (preview = previewOf(value, output, readsOf(site), MOST_ITEMS, reads)));
  return preview ?? outlineOf(value);
}

/** `[thenable Query]`, if `await` would call the value's own `then`. What it comes to cannot be seen. */
export function thenableOf(value: unknown): Preview {
  const target = isObject(value) ? targetOf(value) : undefined;
  if (!target || typeof dataOf(target, "then") !== "function") return undefined;
  return leaf(`[thenable ${classNameOf(target)}]`, "special", "object");
}

const isAlike = (a: Description, b: Description): boolean =>
  a.text === b.text &&
  a.key === b.key &&
  a.size === b.size &&
  a.items?.length === b.items?.length &&
  (a.items ?? []).every((item, index) => isAlike(item, b.items?.[index] as Description));

/** Whether an argument would take much of a row, and looks just as it did in the caller's. */
export const isHandedOn = (own: Preview, above: Preview): boolean =>
  own instanceof Description &&
  above instanceof Description &&
  (own.size > 2 || own.items?.some(({ items }) => items) === true) &&
  isAlike(own, above);

/** An error's message on one line, with no colours. A runner's assertion may have pages of both. */
export function flatMessage(message: string): string {
  const text = message
    .slice(0, LONGEST_MESSAGE * 4)
    .replace(/\x1b\[\d{1,3}m/g, "")
    // Such a line points at the one above it.
    .replace(/^ *\^+$/gm, "")
    .replace(/\s+/g, " ")
    .trim();
  return detached(escapeLine(text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}…` : text));
}

/** Gives nothing at the very end of the stack. */
export function errorText(error: unknown): string | undefined {
  let text: string | undefined;
  safely(() => {
    const [name, message] = thrownParts(error);
    if (name !== UNREADABLE) text = [escapeLine(name), flatMessage(message)].filter(Boolean).join(": ");
  });
  return text;
}
