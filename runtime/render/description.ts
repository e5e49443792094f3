export type Style =
  | "plain"
  | "location"
  | "note"
  | "source"
  | "type"
  | "name"
  | "string"
  | "number"
  | "keyword"
  | "special"
  | "error";

/** How a group is bracketed. `list` and `set` are arrays in JSON; a `box` holds one value, as a promise does. */
export type GroupKind = "object" | "list" | "set" | "map" | "box" | "markup";

export interface Punctuation {
  open: string;
  between: string;
  close: string;
  /** What a tree calls the group. With none, it stays on one line there. */
  title?: string;
}

/** The JSON forms and `pretty_dbg` are whole up to this size. */
export const LARGEST_JSON = 16 * 1024 * 1024;

/** A value as the walker found it: a copy, ready for any renderer. Leaves and groups have the same fields, which V8 reads fastest. */
export class Description {
  /** A leaf's text, or the name before a group's bracket. It is safe for a terminal. */
  declare text: string;
  declare style: Style;
  /** Its type with no arguments, such as `Array` or `number`. A note, which marks a cut, has none. */
  declare type: string;
  /** What stands for it in JSON: a primitive, or another description. `undefined` is left out. */
  declare data: unknown;
  /** Its name in the object that holds it, or its key in a map. */
  declare key: string | symbol | Description | undefined;
  /** Its width on one line, and the lines that it takes, once a renderer has measured them. */
  declare width: number;
  declare height: number;
  /** The members of a group. A leaf has none. */
  declare items: Description[] | undefined;
  declare kind: GroupKind;
  /** How many members a group has, described or not, or how many a note stands for. */
  declare size: number;
  /** Reads the members of a group that was put off, since it may never be shown. Until then `items` is one note. */
  declare fill: (() => Description[]) | undefined;
  /** The object that a group describes, to tell when one is met twice. It is never read. */
  declare identity: unknown;
  /** The text to use where it may take several lines: an error with its stack. */
  declare expanded: string | undefined;
  declare punctuation: Punctuation | undefined;
  /** Whether other descriptions have the same items, so that their text is worth remembering. */
  declare isShared: boolean | undefined;
  /** If this was folded to fit `lines`, what it was folded from. */
  declare whole: Description | undefined;

  constructor(text: string, style: Style, type: string, data: unknown) {
    this.text = text;
    this.style = style;
    this.type = type;
    this.data = data;
    this.key = this.items = this.fill = this.identity = undefined;
    this.expanded = this.punctuation = this.isShared = this.whole = undefined;
    this.width = this.height = -1;
    this.kind = "object";
    this.size = 0;
  }
}

const NO_ITEMS = [undefined].slice(1) as never[];

/**
 * `[]`, for a list that is made for each group. After one collection that finds such lists in use, V8 takes all that
 * a literal makes for long-lived, and with them all that they hold. That slows a large value by a third.
 */
export function newList<T = Description>(): T[] {
  return NO_ITEMS.slice();
}

export function leaf(text: string, style: Style, type: string): Description {
  return new Description(text, style, type, text);
}

export function note(text: string): Description {
  return leaf(text, "note", "");
}

/** `… 3 more items` */
export function more(count: number, noun: string, ellipsis: string): Description {
  const rest = note(`${ellipsis} ${count} more ${count === 1 ? noun : `${noun.replace(/ty$/, "tie")}s`}`);
  rest.size = count;
  return rest;
}

export function group(
  kind: GroupKind,
  name: string,
  type: string,
  items: Description[] = NO_ITEMS,
): Description {
  const description = new Description(name, "name", type, undefined);
  description.items = items;
  description.kind = kind;
  description.size = items.length;
  return description;
}

/** The members of a group, which are read now if they were put off. */
export function itemsOf(description: Description): Description[] {
  const { fill } = description;
  if (fill) {
    description.fill = undefined;
    description.items = fill();
  }
  return description.items ?? [];
}

/** The same value, with no key, and not yet measured. */
export function copyOf(description: Description): Description {
  const { text, style, type, data, items, kind, size, fill, expanded, punctuation, isShared } = description;
  const copy = new Description(text, style, type, data);
  copy.items = items;
  copy.kind = kind;
  copy.size = items ? size : 0;
  copy.fill = fill;
  copy.expanded = expanded;
  copy.punctuation = punctuation;
  copy.isShared = isShared;
  return copy;
}

export function keyed(key: Description["key"], description: Description): Description {
  description.key = key;
  return description;
}

/** Puts a word before a group's name: `Proxy User { … }`. */
export function prefix(description: Description, word: string): void {
  description.text = description.text ? `${word} ${description.text}` : word;
  description.expanded &&= `${word} ${description.expanded}`;
}

const BRACKETS: Punctuation = { open: "[", between: ", ", close: "]" };
const BRACES: Punctuation = { open: "{ ", between: ", ", close: " }" };
const EMPTY_BRACES: Punctuation = { open: "{", between: "", close: "}" };

export function punctuationOf({ punctuation, kind, items }: Description): Punctuation {
  return punctuation ?? (kind === "list" ? BRACKETS : items?.length ? BRACES : EMPTY_BRACES);
}

/** A function or an error with no properties needs no braces. */
export function isLeaf({ items, style }: Description): boolean {
  return !items || (items.length === 0 && style !== "name");
}

/** A group as a leaf, with `inside` in place of its members: `User {…}`. */
export function summaryOf(description: Description, inside: string): Description {
  const { text, type, kind, punctuation } = description;
  const { open, close } = punctuation ?? (kind === "list" ? BRACKETS : EMPTY_BRACES);
  const body = punctuation?.open.endsWith("{ ")
    ? open.trimEnd() + inside + close.trimStart()
    : open + inside + close;
  return leaf(text ? `${text} ${body}` : body, "note", type);
}
