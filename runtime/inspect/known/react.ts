import type { Description } from "../../render/description.js";
import { literal } from "../../render/escape.js";
import { collect } from "../builtins/collections.js";
import { describeOwn } from "../core/properties.js";
import { functionNameOf, isObject, ownData, sourceOf } from "../core/reflect.js";
import type { Walk } from "../core/walk.js";
import type { KnownType } from "./known-type.js";
import { clipNested, element, markupText } from "./markup.js";

const ELEMENTS: unknown[] = [Symbol.for("react.transitional.element"), Symbol.for("react.element")];
/** A prop is printed inside its tag, on one line. */
const PROP_ITEMS = 10;

/** Of a tag, a component, or one that `memo`, `forwardRef` or a context has wrapped. */
function nameOf(type: unknown): string {
  if (typeof type === "string") return type;
  if (typeof type === "symbol")
    return (type.description ?? "")
      .replace(/^react\./, "")
      .replace(/(?:^|_)(.)/g, (_, first: string) => first.toUpperCase());
  // In development, `memo` and `forwardRef` keep it in a getter that only returns a variable.
  const get = isObject(type) ? Object.getOwnPropertyDescriptor(type, "displayName")?.get : undefined;
  const given: unknown = /^[^{]{1,20}\{\s{0,20}return [\w$]{1,20};?\s{0,20}\}$/.test(sourceOf(get))
    ? get?.call(type)
    : ownData(type, "displayName");
  if (typeof given === "string") return given;
  if (!isObject(type) || typeof type === "function") return functionNameOf(type) || "Anonymous";
  return nameOf(ownData(type, "render") ?? ownData(type, "type") ?? ownData(type, "$$typeof"));
}

function attributeOf(props: object, key: string, walk: Walk): string {
  const value = ownData(props, key);
  if (value === true) return ` ${key}`;
  if (typeof value === "string") return ` ${key}=${literal(clipNested(value, walk))}`;
  const isBrief = walk.lines !== Infinity;
  const inner = isBrief
    ? { ...walk, lines: 1, items: Math.min(walk.items, PROP_ITEMS), characters: 100 }
    : walk;
  const description = describeOwn(props, key, { ...inner, json: false });
  description.key = undefined;
  return ` ${key}={${inner.render(description, Infinity)}}`;
}

function describeChild(child: unknown, walk: Walk): Description {
  if (typeof child === "string" || typeof child === "number") return markupText(String(child), walk);
  const description = walk.describe(child);
  return isElement(child) ? description : markupText(`{${walk.render(description, Infinity)}}`, walk);
}

function isElement(value: unknown): boolean {
  return ELEMENTS.includes(ownData(value, "$$typeof"));
}

export const reactElement: KnownType = {
  // Under Jest, `Object.prototype` may be another context's.
  matches: (prototype) => Object.getPrototypeOf(prototype) === null,
  isMarked: (value) => Object.hasOwn(value, "$$typeof") && isElement(value),
  describe(value, walk) {
    const props = ownData(value, "props");
    if (!isObject(props)) return undefined;
    const key = ownData(value, "key");
    const attributes =
      (typeof key === "string" ? ` key=${literal(key)}` : "") +
      Object.keys(props)
        .filter((name) => name !== "children")
        .map((name) => attributeOf(props, name, walk))
        .join("");
    // What React renders as nothing is left out.
    const children = [ownData(props, "children")]
      .flat(3)
      .filter((child) => child !== undefined && child !== null && typeof child !== "boolean");
    const tag = { name: nameOf(ownData(value, "type")), attributes, empty: " />", type: "ReactElement" };
    return element(tag, children.length, walk, () =>
      collect(children.length, "item", walk, (index) => describeChild(children[index], walk)),
    );
  },
};
