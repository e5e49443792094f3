import { group, keyed, more, note, type Description } from "../../render/description.js";
import type { Kind } from "../../host/host.js";
import { host } from "../../host/index.js";
import { describeEntry, Contents } from "./collections.js";
import { add, type Walk } from "../core/walk.js";

/** What the engine shows inside a promise, an iterator or a weak collection. */
export function internalContents(value: object, kind: Kind, name: string, walk: Walk): Contents | undefined {
  const slots = host.internalSlots(value, walk.items);
  if (!slots) return undefined;
  const { text, values } = slots;
  if (kind === "Promise") {
    const result = (): Description =>
      text.includes("<pending>")
        ? note("<pending>")
        : keyed(text.includes("<rejected>") ? "rejected" : undefined, walk.describe(values[0]));
    return new Contents(group("box", name, name), 1, () => [result()]);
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
  return new Contents(head, values.length / step + rest, fill);
}
