import { group, keyed, more, note, type Description } from "../description/description.js";
import type { Kind } from "../host/host.js";
import { host } from "../host/index.js";
import { describeEntry, type Contents } from "./collections.js";
import { isPeekable } from "./reflect.js";
import { hookText } from "./scalars.js";
import { add, type Walk } from "./walk.js";

/** What the walker cannot reach is left to the host, unless a shape may be hiding something in there. */
export function describeUnseen(value: object, name: string, walk: Walk): Description {
  const text = walk.hasShapes ? undefined : host.inspect(value, Math.max(0, walk.depth - walk.trail.depth));
  return text ? hookText(text, name, walk) : group("object", name, name, [note(walk.ellipsis)]);
}

/** Promises, iterators and weak collections, whose contents only the engine can show. */
export function describeSealed(value: object, kind: Kind, name: string, walk: Walk): Contents {
  const peeked = isPeekable(value) ? host.peek(value, walk.items) : undefined;
  if (!peeked) {
    const unseen = [note(walk.ellipsis)];
    const head = isPeekable(value) ? describeUnseen(value, name, walk) : group("object", name, name, unseen);
    return { head, size: 0, fill: () => unseen };
  }
  const { text, values } = peeked;
  if (kind === "Promise") {
    const result = (): Description =>
      text.includes("<pending>")
        ? note("<pending>")
        : keyed(text.includes("<rejected>") ? "rejected" : undefined, walk.describe(values[0]));
    return { head: group("box", name, name), size: 1, fill: () => [result()] };
  }
  const isPaired = kind === "WeakMap" || (kind === "Iterator" && text.includes(" Entries]"));
  const step = isPaired ? 2 : 1;
  const rest = Number(/ (\d+) more item/.exec(text)?.[1] ?? 0);
  const fill = (): Description[] => {
    const items: Description[] = [];
    for (let index = 0; index < values.length; index += step) {
      const item = isPaired
        ? describeEntry(values[index], values[index + 1], walk)
        : walk.describe(values[index]);
      add(items, item, walk);
    }
    return rest > 0 ? [...items, more(rest, "item", walk.ellipsis)] : items;
  };
  const head = group(isPaired ? "map" : "set", name, name.replace(" ", ""));
  return { head, size: values.length / step + rest, fill };
}
