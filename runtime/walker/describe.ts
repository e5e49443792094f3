import { leaf, prefix, type Description } from "../description/description.js";
import { host } from "../host/index.js";
import { describeKnown, seeThrough } from "../known/index.js";
import { describeShaped } from "../shapes/describe-shaped.js";
import { shapeOf } from "../shapes/registry.js";
import { failure } from "../values/hooks.js";
import { AS_THEY_ARE } from "../values/properties.js";
import { isObject } from "../values/reflect.js";
import { describeScalar } from "../values/scalars.js";
import { describeUnseen } from "../values/sealed.js";
import { Ancestor, type FieldPlan, type Walk } from "../values/walk.js";
import { revealing, throughTraps } from "./everything.js";
import { describeOnce } from "./repeats.js";

/** The one value walker. It never throws: a failure is shown in the place of the value that caused it. */
export function describe(this: Walk, value: unknown): Description {
  if (!this.hasShapes && !isObject(value)) return describeScalar(value, this);
  const { trail } = this;
  const { top, depth } = trail;
  try {
    if (!isObject(value)) {
      const shape = shapeOf(value);
      return shape ? describeShaped(value, shape, this) : describeScalar(value, this);
    }
    const proxy = host.openProxy(value);
    // A reactive object may hold its own proxy, or its own target.
    const identity = proxy?.target ?? value;
    for (let ancestor = top; ancestor; ancestor = ancestor.parent) {
      if (ancestor.value === identity) return circular(ancestor, this);
    }
    if (proxy) {
      if (proxy.target) return describeProxy(value, proxy.target, this);
      return proxy.isRevoked
        ? leaf("<Revoked Proxy>", "special", "Proxy")
        : describeUnseen(value, "Proxy", this);
    }
    if (!this.json && this.getters === undefined) return enter(value, value, this);
    return describeOnce(value, this, enter.bind(undefined, value, value, this));
  } catch (error) {
    trail.top = top;
    trail.depth = depth;
    return failure(error);
  }
}

export function describeUnshaped(this: Walk, value: object, plan: FieldPlan = AS_THEY_ARE): Description {
  return describeKnown(value, this, this.getters === undefined ? plan : revealing(value, plan));
}

function circular(ancestor: Ancestor, { trail }: Walk): Description {
  trail.loops++;
  if (!ancestor.mark) {
    ancestor.mark = ++trail.cycles;
    // It has been left already if this part of it was put off.
    if (ancestor.description) showMark(ancestor, ancestor.description);
  }
  const description = leaf(`[Circular *${ancestor.mark}]`, "note", "object");
  description.data = "[Circular]";
  return description;
}

function showMark({ mark }: Ancestor, description: Description): void {
  if (description.items) prefix(description, `<ref *${mark}>`);
}

const tokens = new WeakMap<object, object>();

/** Stands for a function, to tell it from others without keeping it alive. */
function tokenFor(value: object): object {
  return tokens.get(value) ?? (tokens.set(value, {}).get(value) as object);
}

function enter(value: object, identity: object, walk: Walk): Description {
  const { trail } = walk;
  const own = new Ancestor(identity, trail.top);
  trail.top = own;
  trail.depth++;
  const shape = walk.hasShapes ? shapeOf(value) : undefined;
  const description = shape ? describeShaped(value, shape, walk) : walk.describeUnshaped(value);
  trail.top = own.parent;
  trail.depth--;
  own.description = description;
  if (walk.isCopy ? typeof value === "function" : description.items)
    description.identity = walk.isCopy ? tokenFor(value) : identity;
  if (own.mark) showMark(own, description);
  return description;
}

function describeProxy(proxy: object, target: object, walk: Walk): Description {
  const known = seeThrough(proxy, target);
  const data = known?.data ?? (walk.getters === undefined ? target : throughTraps(proxy, target));
  walk.trail.hasStandIn ||= known !== undefined && data !== target;
  const afresh = (): Description => enter(data, target, walk);
  const description = walk.json ? describeOnce(target, walk, afresh) : afresh();
  const name = known?.name ?? "Proxy";
  if (name && description.items && description.kind !== "markup") prefix(description, name);
  return description;
}
