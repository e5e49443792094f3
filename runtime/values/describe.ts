import { host } from "../host/index.js";
import { describeShaped } from "../shapes/describe-shaped.js";
import { hasShapes, shapeOf } from "../shapes/registry.js";
import { describeByHook } from "./custom.js";
import { leaf, type Description } from "./description.js";
import { failure } from "./hooks.js";
import { describeObject } from "./objects.js";
import { isObject, targetOf } from "./reflect.js";
import { describeOnce } from "./repeats.js";
import { describeScalar } from "./scalars.js";
import { describeUnseen } from "./sealed.js";
import type { Ancestor, Walk } from "./walk.js";

/** The one value walker. It never throws: a failure is shown in the place of the value that caused it. */
export function describe(value: unknown, walk: Walk): Description {
  if (!hasShapes() && !isObject(value)) return describeScalar(value, walk);
  const { ancestors } = walk.trail;
  const depth = ancestors.length;
  try {
    if (!isObject(value)) {
      const shape = shapeOf(value);
      return shape ? describeShaped(value, shape, walk) : describeScalar(value, walk);
    }
    if (host.isProxy(value)) return describeProxy(value, walk);
    for (const ancestor of ancestors) {
      if (ancestor.value !== value) continue;
      walk.trail.loops++;
      ancestor.mark ||= ++walk.trail.cycles;
      return Object.assign(leaf(`[Circular *${ancestor.mark}]`, "note", "object"), { data: "[Circular]" });
    }
    return walk.json ? describeOnce(value, walk, () => enter(value, walk)) : enter(value, walk);
  } catch (error) {
    ancestors.length = depth;
    return failure(error);
  }
}

function enter(value: object, walk: Walk): Description {
  const own: Ancestor = { value, mark: 0 };
  walk.trail.ancestors.push(own);
  const shape = shapeOf(value);
  const description = shape
    ? describeShaped(value, shape, walk)
    : (describeByHook(value, walk) ?? describeObject(value, walk));
  walk.trail.ancestors.pop();
  if (own.mark && description.items) prefix(description, `<ref *${own.mark}>`);
  return description;
}

function describeProxy(proxy: object, walk: Walk): Description {
  const target = targetOf(proxy);
  if (!target)
    return host.peek(proxy, 1)
      ? leaf("<Revoked Proxy>", "special", "Proxy")
      : describeUnseen(proxy, "Proxy", walk);
  const description = describe(target, walk);
  if (description.items) prefix(description, "Proxy");
  return description;
}

function prefix(description: Description, word: string): void {
  description.text = description.text ? `${word} ${description.text}` : word;
  description.expanded &&= `${word} ${description.expanded}`;
}
