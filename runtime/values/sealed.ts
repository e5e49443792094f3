import { group, note, type Description } from "../description/description.js";
import type { Kind } from "../host/host.js";
import { host } from "../host/index.js";
import { Contents } from "./collections.js";
import { peekedContents } from "./peeked.js";
import { isPeekable } from "./reflect.js";
import { hookText } from "./scalars.js";
import type { Walk } from "./walk.js";

/** What the walker cannot reach is left to the host, unless a shape may be hiding something in there. */
export function describeUnseen(value: object, name: string, walk: Walk): Description {
  const text = walk.hasShapes ? undefined : host.inspect(value, Math.max(0, walk.depth - walk.trail.depth));
  return text ? hookText(text, name, walk) : group("object", name, name, [note(walk.ellipsis)]);
}

/** Promises, iterators and weak collections, whose contents only the engine can show. */
export function describeSealed(value: object, kind: Kind, name: string, walk: Walk): Contents {
  const peeked = isPeekable(value) ? peekedContents(value, kind, name, walk) : undefined;
  if (peeked) return peeked;
  const unseen = [note(walk.ellipsis)];
  const head = isPeekable(value) ? describeUnseen(value, name, walk) : group("object", name, name, unseen);
  return new Contents(head, 0, () => unseen);
}
