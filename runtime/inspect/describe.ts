import { leaf, prefix, type Description } from "../render/description.js";
import { host } from "../host/index.js";
import { describeKnown, openKnownProxy } from "./known/index.js";
import { describeShaped } from "./shapes/describe-shaped.js";
import { shapeOf } from "./shapes/registry.js";
import { failure } from "./core/hooks.js";
import { DEFAULT_POLICY } from "./core/properties.js";
import { isObject } from "./core/reflect.js";
import { describeScalar } from "./core/scalars.js";
import { describeByHost } from "./builtins/internal-slots.js";
import { Ancestor, type FieldPolicy, type Walk } from "./core/walk.js";
import { revealAll, throughTraps } from "./reveal-all.js";
import { describeOnce } from "./shared-objects.js";

/** The one value walker. It never throws: a failure is shown in the place of the value that caused it. */
export function describe(this: Walk, value: unknown): Description {
  if (!this.hasShapes && !isObject(value)) return describeScalar(value, this);
  const { progress } = this;
  const { top, depth } = progress;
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
        : describeByHost(value, "Proxy", this);
    }
    if (!this.json && this.getters === undefined) return enter(value, value, this);
    return describeOnce(value, this, enter.bind(undefined, value, value, this));
  } catch (error) {
    progress.top = top;
    progress.depth = depth;
    return failure(error);
  }
}

export function describeUnshaped(
  this: Walk,
  value: object,
  policy: FieldPolicy = DEFAULT_POLICY,
): Description {
  return describeKnown(value, this, this.getters === undefined ? policy : revealAll(value, policy));
}

function circular(ancestor: Ancestor, { progress }: Walk): Description {
  progress.loops++;
  if (!ancestor.mark) {
    ancestor.mark = ++progress.cycles;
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
  const { progress } = walk;
  const outline = walk.largeObjects?.outline(value, progress.depth);
  if (outline) return outline;
  const own = new Ancestor(identity, progress.top);
  progress.top = own;
  progress.depth++;
  const shape = walk.hasShapes ? shapeOf(value) : undefined;
  const description = shape ? describeShaped(value, shape, walk) : walk.describeUnshaped(value);
  progress.top = own.parent;
  progress.depth--;
  own.description = description;
  if (walk.isSnapshot ? typeof value === "function" : description.items)
    description.identity = walk.isSnapshot ? tokenFor(value) : identity;
  if (own.mark) showMark(own, description);
  return description;
}

function describeProxy(proxy: object, target: object, walk: Walk): Description {
  const known = openKnownProxy(proxy, target);
  const data = known?.data ?? (walk.getters === undefined ? target : throughTraps(proxy, target));
  walk.progress.hasSubstitute ||= known !== undefined && data !== target;
  const afresh = (): Description => enter(data, target, walk);
  const description = walk.json ? describeOnce(target, walk, afresh) : afresh();
  const name = known?.name ?? "Proxy";
  if (name && description.items && description.kind !== "markup") prefix(description, name);
  return description;
}
