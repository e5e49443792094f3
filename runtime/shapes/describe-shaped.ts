import { parseSpec, parseTemplate } from "../../syntax/template-grammar.js";
import { host } from "../host/index.js";
import { escapeLine } from "../render/escape.js";
import { renderJson } from "../render/json.js";
import { fill } from "../templates/fill.js";
import { formatValue } from "../templates/format-value.js";
import type { Print } from "../types.js";
import { describeByHook, hookText } from "../values/custom.js";
import { describe } from "../values/describe.js";
import { Description, leaf } from "../values/description.js";
import { failure, isInHook, runHook } from "../values/hooks.js";
import { classNameOf, cutOff, describeObject } from "../values/objects.js";
import { isObject } from "../values/reflect.js";
import { describeScalar } from "../values/scalars.js";
import { forJson, type Walk } from "../values/walk.js";
import { describeField, fieldPlan, fillField, masked } from "./fields.js";
import { inTwoForms, printerFor } from "./printer.js";
import { hidesFields, type Plan } from "./registry.js";

function nameOf(value: unknown, { name }: Plan): string | undefined {
  if (typeof name !== "function") return name === undefined ? undefined : escapeLine(name);
  try {
    return isInHook(value) ? undefined : escapeLine(String(runHook(value, () => name(value))));
  } catch (error) {
    return failure(error).text;
  }
}

function printWith(form: string | Print<unknown>, value: unknown, plan: Plan, walk: Walk): string {
  return runHook(value, () => {
    if (typeof form === "function") return String(form(value, printerFor(walk)));
    return fill(parseTemplate(form), ({ argument, spec }) =>
      isObject(value) ? fillField(value, plan, String(argument), spec, walk) : formatValue(value, spec, walk),
    );
  });
}

function callMethod(value: unknown, name: string): unknown {
  const method: unknown = Reflect.get(Object(value), name);
  if (typeof method !== "function") throw new TypeError(`it has no method "${name}"`);
  return runHook(value, () => method.call(value));
}

/** What a method such as `toJSON` made of a value. If it is a plain object, the value's rules still apply. */
function describeCopy(copy: unknown, original: object, plan: Plan, walk: Walk): Description {
  const isPlain = isObject(copy) && !host.isProxy(copy) && Object.getPrototypeOf(copy) === Object.prototype;
  return isPlain && plan.fields.size > 0
    ? describeObject(copy, walk, fieldPlan(plan, original))
    : describe(copy, walk);
}

/** The object with its fields. Its own hooks are passed over where they could show what the shape hides. */
function describeFields(value: unknown, plan: Plan, walk: Walk): Description {
  if (!isObject(value)) return describeScalar(value, walk);
  const usesHook = walk.json ? !hidesFields(plan) : plan.fields.size === 0;
  const byHook = usesHook
    ? describeByHook(value, walk, (copy) => describeCopy(copy, value, plan, walk))
    : undefined;
  return byHook ?? describeObject(value, walk, fieldPlan(plan, value));
}

/** The forms that take the place of the whole value. */
function describeWhole(value: unknown, plan: Plan, type: string, walk: Walk): Description | undefined {
  const compact = plan.compact ?? plan.template;
  const pretty = plan.pretty ?? plan.template;
  if (isInHook(value) || (compact ?? pretty ?? plan.forward ?? plan.use) === undefined) return undefined;
  if (isObject(value) && walk.trail.ancestors.length > walk.depth) return cutOff(value, type, walk);
  const fallback = compact ?? pretty;
  if (fallback !== undefined) {
    const formFor = ({ layout }: Walk): string | Print<unknown> =>
      (layout === "compact" ? compact : pretty) ?? fallback;
    return inTwoForms((inner) => printWith(formFor(inner), value, plan, inner), type, walk);
  }
  if (plan.forward !== undefined) {
    const { forward } = plan;
    return (
      runHook(value, () => describeField(value, forward, plan.fields.get(forward) ?? {}, walk)) ?? masked()
    );
  }
  if (plan.use === "json") {
    const data = describeFields(value, plan, forJson(walk, false));
    return new Description(renderJson(data, false), "plain", type, data);
  }
  const result = callMethod(value, plan.use ?? "");
  if (typeof result === "string") return hookText(result, type, walk);
  return describeCopy(result, Object(value), plan, walk);
}

export function describeShaped(value: unknown, plan: Plan, walk: Walk): Description {
  const name = nameOf(value, plan);
  const type = name ?? (isObject(value) ? classNameOf(value) : typeof value);
  if (plan.hide)
    return leaf((plan.hide === "type" ? type : plan.hide === "skip" && name) || "..", "note", type);
  const whole = describeWhole(value, plan, type, walk);
  const description = whole ?? describeFields(value, plan, walk);
  if (name !== undefined && !whole && description.style === "name") description.text = name;
  if (name !== undefined || (whole && type !== "object")) description.type = type;
  return description;
}

/** What `{}` prints for a value with a shape, or nothing if the shape has no say beyond its fields. */
export function displayShaped(value: unknown, plan: Plan, walk: Walk): string | undefined {
  if (plan.hide) return describeShaped(value, plan, walk).text;
  if (isInHook(value)) return undefined;
  const form = plan.display ?? plan.template ?? plan.compact ?? plan.pretty;
  if (form !== undefined) return printWith(form, value, plan, { ...walk, layout: "compact" });
  const { forward, use } = plan;
  if (forward !== undefined)
    return runHook(value, () => fillField(value, plan, forward, parseSpec(""), walk));
  const result = use === undefined || use === "json" ? undefined : callMethod(value, use);
  return typeof result === "string" ? result : undefined;
}
