import { fill, parseSpec, parseTemplate, type Argument } from "../../syntax/sites/template-grammar.js";
import { Description, group, leaf, summaryOf } from "../description/description.js";
import { escapeLine } from "../render/escape.js";
import { renderJson } from "../render/json.js";
import type { Print } from "../types.js";
import { failure, isInHook, runHook } from "../values/hooks.js";
import { classNameOf, isObject, ownData } from "../values/reflect.js";
import { describeScalar, hookText } from "../values/scalars.js";
import { forJson, isTooDeep, type Walk } from "../values/walk.js";
import { describeField, fieldPlan, fillField, masked } from "./fields.js";
import { inTwoForms, printerFor } from "./printer.js";
import type { Plan } from "./registry.js";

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
    const nameOf = (argument: Argument): string => {
      if (typeof argument === "string" || argument in Object(value)) return String(argument);
      const inOrder = fieldPlan(plan, Object(value)).keys(Object.keys(Object(value)));
      return String(inOrder.filter((key) => key !== plan.tag)[argument] ?? argument);
    };
    return fill(
      parseTemplate(form),
      ({ argument, spec }) =>
        isObject(value) ? fillField(value, plan, nameOf(argument), spec, walk) : walk.format(value, spec),
      (argument) => ownData(value, nameOf(argument)),
    );
  });
}

/** The field that stands for the whole value, if a spec can go straight to it. */
export function forwardOf({
  forward,
  fields,
  hide,
  display,
  template,
  compact,
  pretty,
}: Plan): string | undefined {
  return (hide ?? display ?? template ?? compact ?? pretty ?? fields.get(forward ?? ""))
    ? undefined
    : forward;
}

function callMethod(value: unknown, name: string): unknown {
  const method: unknown = Reflect.get(Object(value), name);
  if (typeof method !== "function") throw new TypeError(`it has no method "${name}"`);
  return runHook(value, () => method.call(value));
}

function describeFields(value: unknown, plan: Plan, walk: Walk): Description {
  if (!isObject(value)) return describeScalar(value, walk);
  return walk.describeUnshaped(
    value,
    plan.fields.size > 0 || plan.isNamedVariant ? fieldPlan(plan, value) : undefined,
  );
}

/** The forms that take the place of the whole value. */
function describeWhole(value: unknown, plan: Plan, type: string, walk: Walk): Description | undefined {
  const compact = plan.compact ?? plan.template;
  const pretty = plan.pretty ?? plan.template;
  if (isInHook(value) || (compact ?? pretty ?? plan.forward ?? plan.use) === undefined) return undefined;
  if (isObject(value) && isTooDeep(walk))
    return summaryOf(group("object", type === "object" ? "" : type, type), walk.ellipsis);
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
    const text = renderJson(data, walk.layout === "pretty" ? "indented" : "compact");
    return new Description(text, "plain", type, data);
  }
  const result = callMethod(value, plan.use ?? "");
  if (typeof result === "string") return hookText(result, type, walk);
  return fieldPlan(plan, Object(value)).describeCopy(result, walk);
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
  const form =
    (walk.layout === "pretty" ? plan.pretty : undefined) ??
    plan.display ??
    plan.template ??
    plan.compact ??
    plan.pretty;
  if (form !== undefined) return printWith(form, value, plan, walk);
  const { forward, use } = plan;
  if (forward !== undefined)
    return runHook(value, () => fillField(value, plan, forward, parseSpec(""), walk));
  const result = use === undefined || use === "json" ? undefined : callMethod(value, use);
  return typeof result === "string" ? result : undefined;
}
