import { Description, group } from "../../render/description.js";
import { literal } from "../../render/escape.js";
import { collect, describeEntry } from "../builtins/collections.js";
import { accessor, describeFields } from "../core/properties.js";
import { classNameOf, dataOf, isNative } from "../core/reflect.js";
import { clip } from "../core/scalars.js";
import { nest, type FieldPolicy, type Walk } from "../core/walk.js";
import { classOf, type KnownProxy, type KnownType } from "./known-type.js";
import { withBriefNodes } from "./markup.js";
import { gettersOf, invoke, isPlatform, platformLinks, read, readFields, withOwnFields } from "./platform.js";

/** Reading these has an effect: it opens a stream, makes a promise that may be rejected, or swallows a `change` event. */
const HAS_SIDE_EFFECT =
  /^(?:body|ready|closed|finished|loaded|lost|opened|released|committed|draining|updateCallbackDone|matches)$/;

type FieldReader = (value: object) => object;

/** Names and values. A name that comes several times gets a list. */
function pairs(each: (add: (item: unknown, name: string) => void) => void): object {
  const lists = new Map<string, unknown[]>();
  each((item, name) => lists.get(name)?.push(item) ?? lists.set(name, [item]));
  return Object.fromEntries(
    Array.from(lists, ([name, items]) => [name, items.length > 1 ? items : items[0]]),
  );
}

const entries: FieldReader = (value) => pairs((add) => invoke(value, "forEach", add));

const named =
  (nameAt: string, get: string): FieldReader =>
  (value) =>
    pairs((add) => {
      for (let index = 0; index < read<number>(value, "length"); index++) {
        const name = invoke<string>(value, nameAt, index);
        add(invoke(value, get, name), name);
      }
    });

/** The fields in `always`, and those in `unless` that differ from the value given there. */
const chosen =
  (always: string, unless: Record<string, unknown> = {}): FieldReader =>
  (value) => {
    const keys = [
      ...always.split(" "),
      ...Object.keys(unless).filter((key) => read(value, key) !== unless[key]),
    ];
    // A class that cannot be read at all is a look-alike.
    read(value, keys[0] as string);
    return withOwnFields(readFields(value, keys), value);
  };

const FIELD_READERS: Record<string, FieldReader> = {
  Headers: entries,
  URLSearchParams: entries,
  FormData: entries,
  Storage: named("key", "getItem"),
  CSSStyleDeclaration: named("item", "getPropertyValue"),
  Request: chosen("method url headers bodyUsed", {
    credentials: "same-origin",
    mode: "cors",
    cache: "default",
    redirect: "follow",
  }),
  Response: chosen("status ok headers bodyUsed", {
    statusText: "",
    url: "",
    redirected: false,
    type: "default",
  }),
  File: chosen("name size type lastModified"),
  Blob: chosen("size type"),
  AbortSignal: chosen("aborted reason"),
  DOMRectReadOnly: chosen("x y width height top right bottom left"),
  // The windows of jsdom and happy-dom have hundreds of functions and internals as their own fields.
  Window: (value) =>
    withOwnFields(readFields(value, ["location"]), value, {
      has: (key) =>
        !isNative(dataOf(value, "constructor")) &&
        (key.startsWith("_") || typeof dataOf(value, key) === "function"),
    }),
};

function describeAddress(value: object, type: string, walk: Walk): Description {
  const href = clip(read(value, "href"), walk).join("");
  return new Description(`${type} ${literal(href)}`, "string", type, href);
}

function describeList(value: object, type: string, walk: Walk): Description {
  const size = read<number>(value, "length");
  const itemAt = (index: number): unknown =>
    Object.getOwnPropertyDescriptor(value, index)?.value ?? invoke(value, "item", index);
  return nest(group("list", type, type), size, walk, () =>
    collect(size, "item", walk, (index) => walk.describe(itemAt(index))),
  );
}

/** What the standards call maplike and setlike. */
function describeCollection(value: object, type: string, walk: Walk): Description {
  const members: [key: unknown, item: unknown][] = [];
  invoke(value, "forEach", (item: unknown, key: unknown) => members.push([key, item]));
  const isSet = !read(value, "get");
  return nest(group(isSet ? "set" : "map", type, type), members.length, walk, () =>
    collect(members.length, "item", walk, (index) => {
      const [key, item] = members[index] ?? [];
      return isSet ? walk.describe(item) : describeEntry(key, item, walk);
    }),
  );
}

/** Any other class of the platform: all its getters. */
function describeByGetters(
  value: object,
  type: string,
  walk: Walk,
  policy: FieldPolicy,
): Description | undefined {
  const keys = gettersOf(platformLinks(value));
  const fields = readFields(
    value,
    keys.filter((key) => !HAS_SIDE_EFFECT.test(key)),
  );
  if (Object.keys(fields).length === 0) return undefined;
  for (const key of keys) if (HAS_SIDE_EFFECT.test(key)) fields[key] = accessor();
  return describeFields(type, withOwnFields(fields, value), walk, withBriefNodes(policy));
}

export const webType: KnownType = {
  matches: isPlatform,
  followsRules: true,
  describe(value, walk, policy) {
    if (typeof value === "function") return undefined;
    const type = classNameOf(value);
    const names = platformLinks(value).map(classOf);
    const gather = names.map((name) => FIELD_READERS[name]).find(Boolean);
    if (gather) return describeFields(type, gather(value), walk, policy);
    if (policy.hasRules) return describeByGetters(value, type, walk, policy);
    if (names.some((name) => /^(?:URL|(?:Worker)?Location)$/.test(name)))
      return describeAddress(value, type, walk);
    if (read(value, "item") && typeof read(value, "length") === "number")
      return describeList(value, type, walk);
    const isCollection = isNative(read(value, "forEach")) && typeof read(value, "size") === "number";
    return isCollection
      ? describeCollection(value, type, walk)
      : describeByGetters(value, type, walk, policy);
  },
};

/** jsdom and happy-dom use proxies for what is indexed or named. Only a `dataset` has nothing to read but its traps. */
export const webProxy: KnownProxy = (proxy, target) => {
  const [name] = platformLinks(target).map(classOf);
  if (name !== "DOMStringMap") return name ? { name: "", data: target } : undefined;
  return { name, data: Object.fromEntries(Object.entries(proxy)) };
};
