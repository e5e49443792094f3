import { group, note, type Description } from "../../render/description.js";
import type { Kind } from "../../host/host.js";
import { host } from "../../host/index.js";
import { Contents } from "./collections.js";
import { internalContents } from "./internal-contents.js";
import { hasReadableSlots } from "../core/reflect.js";
import { hookText } from "../core/scalars.js";
import type { Walk } from "../core/walk.js";

/** What the walker cannot reach is left to the host, unless a shape may be hiding something in there. */
export function describeByHost(value: object, name: string, walk: Walk): Description {
  const text = walk.hasShapes
    ? undefined
    : host.inspect(value, Math.max(0, walk.depth - walk.progress.depth));
  return text ? hookText(text, name, walk) : group("object", name, name, [note(walk.ellipsis)]);
}

/** Promises, iterators and weak collections, whose contents only the engine can show. */
export function describeInternalSlots(value: object, kind: Kind, name: string, walk: Walk): Contents {
  const slots = hasReadableSlots(value) ? internalContents(value, kind, name, walk) : undefined;
  if (slots) return slots;
  const unseen = [note(walk.ellipsis)];
  const head = hasReadableSlots(value)
    ? describeByHost(value, name, walk)
    : group("object", name, name, unseen);
  return new Contents(head, 0, () => unseen);
}
