import type { Style } from "../render/paint.js";

/** How a group is bracketed. `list` and `set` are arrays in JSON; a `box` holds one value, as a promise does. */
export type GroupKind = "object" | "list" | "set" | "map" | "box";

export interface Punctuation {
  open: string;
  between: string;
  close: string;
}

/** A value as the walker found it: a copy that holds nothing of the program's, ready for any renderer. */
export class Description {
  /** The members of a group. A leaf has none. */
  items: Description[] | undefined = undefined;
  kind: GroupKind = "object";
  /** Its name in the object that holds it, or its key in a map. */
  key: string | symbol | Description | undefined = undefined;
  /** The text to use where it may take several lines: an error with its stack. */
  expanded: string | undefined = undefined;
  punctuation: Punctuation | undefined = undefined;
  /** Its width on one line, once a renderer has measured it. */
  width = -1;
  /** Whether other descriptions have the same items, so that their text is worth remembering. */
  isShared = false;

  constructor(
    /** A leaf's text, or the name before a group's bracket. It is safe for a terminal. */
    public text: string,
    public style: Style,
    /** Its type with no arguments, such as `Array` or `number`. A note, which marks a cut, has none. */
    public type: string,
    /** What stands for it in JSON: a primitive, or another description. `undefined` is left out. */
    public data: unknown,
  ) {}
}

export function leaf(text: string, style: Style, type: string): Description {
  return new Description(text, style, type, text);
}

export function note(text: string): Description {
  return leaf(text, "note", "");
}

export function group(kind: GroupKind, name: string, type: string, items: Description[]): Description {
  const description = new Description(name, "name", type, undefined);
  description.kind = kind;
  description.items = items;
  return description;
}

/** The same value, with no key. */
export function copyOf(description: Description): Description {
  return keyed(undefined, Object.assign(note(""), description));
}

export function keyed(key: Description["key"], description: Description): Description {
  description.key = key;
  return description;
}
