import { leaf, more, type Description } from "../../render/description.js";
import { escapeLine, literal } from "../../render/escape.js";
import { classNameOf, targetOf } from "../core/reflect.js";
import { add, hasRoom, type Walk } from "../core/walk.js";
import { classOf, type KnownType } from "./known-type.js";
import { clipNested, element, markupText } from "./markup.js";
import { invoke, isPlatform, read } from "./platform.js";

const ELEMENT = 1;
const ATTRIBUTE = 2;
const TEXT = 3;
const COMMENT = 8;
const DOCTYPE = 10;
const INLINE =
  /^(?:a|abbr|b|button|cite|code|del|em|i|img|input|ins|kbd|label|mark|q|s|select|small|span|strong|su[bp]|time|u)$/;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;

/** jsdom and happy-dom make forms, selects and lists proxies. */
const behind = (node: object | null | undefined): object | undefined => (node ? targetOf(node) : undefined);

const textOf = (node: object): string => read<string>(node, "data").replace(/[ \t\r\n]+/g, " ");

/** What a control holds now, where its attributes say something else: `.value="typed"`. */
function stateOf(node: object, name: string, walk: Walk): string {
  if (!/^(?:input|select|textarea)$/.test(name)) return "";
  if (/^(?:checkbox|radio)$/.test(read(node, "type"))) {
    const isChecked = read<boolean>(node, "checked");
    return isChecked === invoke(node, "hasAttribute", "checked") ? "" : ` .checked=${isChecked}`;
  }
  const value = read<string>(node, "value");
  const written = name === "textarea" ? read(node, "defaultValue") : invoke(node, "getAttribute", "value");
  return value === (written ?? "") ? "" : ` .value=${literal(clipNested(value, walk))}`;
}

function attributesOf(node: object, walk: Walk): string {
  return invoke<string[]>(node, "getAttributeNames")
    .map((name) => {
      const value = invoke<string>(node, "getAttribute", name);
      return value ? ` ${name}=${literal(clipNested(value, walk))}` : ` ${name}`;
    })
    .join("");
}

function isPreformatted(from: object): boolean {
  for (let node = behind(from); node; node = behind(read(node, "parentNode")))
    if (/^(?:pre|textarea)$/.test(read<string>(node, "localName") ?? "")) return true;
  return false;
}

const isInline = (node: object | undefined): boolean =>
  node !== undefined &&
  (read(node, "nodeType") === TEXT || INLINE.test(read<string>(node, "localName") ?? ""));

/** White space counts where a page would show it, or where it is no indentation. */
function isBlank(node: object): boolean {
  const type = read(node, "nodeType");
  if ((type !== TEXT && type !== COMMENT) || !/^ ?$/.test(textOf(node))) return false;
  const data = read<string>(node, "data");
  if (type === COMMENT || !data) return true;
  const sides = ["previousSibling", "nextSibling"].map((key) => behind(read(node, key)));
  return data.includes("\n") && !sides.every(isInline) && !isPreformatted(node);
}

/** The first child from `from` on that is worth showing. */
function shownFrom(from: object | null): object | undefined {
  let node = behind(from);
  while (node && isBlank(node)) node = behind(read(node, "nextSibling"));
  return node;
}

function childrenOf(parent: object, first: object | undefined, shadow: unknown, walk: Walk): Description[] {
  const items: Description[] = [];
  if (shadow) add(items, walk.describe(shadow), walk);
  let elements = 0;
  let node = first;
  for (; node && hasRoom(walk, items.length); node = shownFrom(read(node, "nextSibling"))) {
    const type = read(node, "nodeType");
    if (type === ELEMENT) elements++;
    add(
      items,
      type === TEXT
        ? markupText(isPreformatted(parent) ? read(node, "data") : textOf(node), walk)
        : walk.describe(node),
      walk,
    );
  }
  const left = Math.max(1, read<number>(parent, "childElementCount") - elements);
  return node ? [...items, more(left, "item", walk.ellipsis)] : items;
}

export const domNode: KnownType = {
  matches: (prototype) => classOf(prototype) === "Node" && isPlatform(prototype),
  describe(node, walk) {
    const kind = read<number>(node, "nodeType");
    const type = classNameOf(node);
    const special = (text: string): Description => leaf(escapeLine(text), "special", type);
    if (kind === TEXT) return special(`#text ${literal(clipNested(read(node, "data"), walk))}`);
    if (kind === COMMENT) return special(`<!--${clipNested(textOf(node), walk)}-->`);
    if (kind === DOCTYPE) return special(`<!doctype ${read<string>(node, "name")}>`);
    if (kind === ATTRIBUTE)
      return special(`${read<string>(node, "name")}=${literal(clipNested(read(node, "value"), walk))}`);
    const isElement = kind === ELEMENT;
    const name = isElement
      ? read<string>(node, "localName")
      : type === "ShadowRoot"
        ? "#shadow-root"
        : read<string>(node, "nodeName");
    const attributes = isElement ? attributesOf(node, walk) + stateOf(node, name, walk) : "";
    const parent = (name === "template" && behind(read(node, "content"))) || node;
    const first = shownFrom(read(parent, "firstChild"));
    const shadow = isElement ? read(node, "shadowRoot") : undefined;
    const size = first || shadow ? read<number>(parent, "childElementCount") || 1 : 0;
    const tag = { name, attributes, empty: VOID.test(name) ? ">" : `></${name}>`, type };
    return element(tag, size, walk, () => childrenOf(parent, first, shadow, walk));
  },
};
