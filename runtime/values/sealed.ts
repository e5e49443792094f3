import type { Kind } from "../host/host.js";
import { host } from "../host/index.js";
import { describeEntry } from "./collections.js";
import { describe } from "./describe.js";
import { group, keyed, note, type Description } from "./description.js";
import { findProperty, lineageOf } from "./reflect.js";
import { add, more, type Walk } from "./walk.js";

/** Promises, iterators and weak collections, whose contents only the engine can show. */
export function describeSealed(value: object, kind: Kind, name: string, walk: Walk): Description {
  // To name the object, the host would read its tag and its prototypes.
  const isSafe =
    !findProperty(value, Symbol.toStringTag)?.get && !lineageOf(Object.getPrototypeOf(value)).hasProxy;
  const peeked = isSafe ? host.peek(value, walk.items) : undefined;
  if (!peeked) return group("object", name, name, [note(walk.ellipsis)]);
  const { text, values } = peeked;
  if (kind === "Promise") {
    if (text.includes("<pending>")) return group("box", name, name, [note("<pending>")]);
    const result = describe(values[0], walk);
    return group("box", name, name, [text.includes("<rejected>") ? keyed("rejected", result) : result]);
  }
  const isPaired = kind === "WeakMap" || (kind === "Iterator" && text.includes(" Entries]"));
  const items: Description[] = [];
  for (let index = 0; index < values.length; index += isPaired ? 2 : 1) {
    add(
      items,
      isPaired ? describeEntry(values[index], values[index + 1], walk) : describe(values[index], walk),
      walk,
    );
  }
  const rest = /(\d+) more item/.exec(text)?.[1];
  if (rest) items.push(more(Number(rest), "item", walk));
  return group(isPaired ? "map" : "set", name, name.replace(" ", ""), items);
}
