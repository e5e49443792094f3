import type { Kind } from "../host/host.js";
import { host } from "../host/index.js";
import { hasShapes } from "../shapes/registry.js";
import { describeEntry } from "./collections.js";
import { hookText } from "./custom.js";
import { describe } from "./describe.js";
import { group, keyed, note, type Description } from "./description.js";
import { isPeekable } from "./reflect.js";
import { add, more, type Walk } from "./walk.js";

/** What the walker cannot reach is left to the host, unless a shape may be hiding something in there. */
export function describeUnseen(value: object, name: string, walk: Walk): Description {
  const text = hasShapes()
    ? undefined
    : host.inspect(value, Math.max(0, walk.depth - walk.trail.ancestors.length));
  return text ? hookText(text, name, walk) : group("object", name, name, [note(walk.ellipsis)]);
}

/** Promises, iterators and weak collections, whose contents only the engine can show. */
export function describeSealed(value: object, kind: Kind, name: string, walk: Walk): Description {
  if (!isPeekable(value)) return group("object", name, name, [note(walk.ellipsis)]);
  const peeked = host.peek(value, walk.items);
  if (!peeked) return describeUnseen(value, name, walk);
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
