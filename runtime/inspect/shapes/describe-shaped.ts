import { fill, parseSpec, parseTemplate, type Argument } from "../../../syntax/sites/template-grammar.js";
import { Description, group, leaf, summaryOf } from "../../render/description.js";
import { escapeLine } from "../../render/escape.js";
import { renderJson } from "../../render/json.js";
import type { Print } from "../../types.js";
import { failure, isInHook, runHook } from "../core/hooks.js";
import { classNameOf, isObject, ownData } from "../core/reflect.js";
import { describeScalar, hookText } from "../core/scalars.js";
import { forJson, isTooDeep, type Walk } from "../core/walk.js";
import { describeField, fieldPolicy, fillField, masked } from "./fields.js";
import { inTwoForms, printerFor } from "./printer.js";
import type { CheckedShape } from "./registry.js";
import { callPrintMethod, NOT_RUN } from "../core/print-methods.js";

function nameOf(value: unknown, { name }: CheckedShape): string | undefined {
  if (typeof name !== "function") return name === undefined ? undefined : escapeLine(name);
  try {
    return isInHook(value) ? undefined : escapeLine(String(runHook(value, () => name(value))));
  } catch (error) {
    return failure(error).text;
  }
}

function printWith(form: string | Print<unknown>, value: unknown, shape: CheckedShape, walk: Walk): string {
  return runHook(value, () => {
    if (typeof form === "function") return String(form(value, printerFor(walk)));
    const nameOf = (argument: Argument): string => {
      if (typeof argument === "string" || argument in Object(value)) return String(argument);
      const inOrder = fieldPolicy(shape, Object(value)).keys(Object.keys(Object(value)));
      return String(inOrder.filter((key) => key !== shape.tag)[argument] ?? argument);
    };
    return fill(
      parseTemplate(form),
      ({ argument, spec }) =>
        isObject(value) ? fillField(value, shape, nameOf(argument), spec, walk) : walk.format(value, spec),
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
}: CheckedShape): string | undefined {
  return (hide ?? display ?? template ?? compact ?? pretty ?? fields.get(forward ?? ""))
    ? undefined
    : forward;
}

function callMethod(value: unknown, name: string, walk: Walk): unknown {
  const method: unknown = Reflect.get(Object(value), name);
  if (typeof method !== "function") throw new TypeError(`it has no method "${name}"`);
  return callPrintMethod(value, method, walk);
}

function describeFields(value: unknown, shape: CheckedShape, walk: Walk): Description {
  if (!isObject(value)) return describeScalar(value, walk);
  return walk.describeUnshaped(
    value,
    shape.fields.size > 0 || shape.isNamedVariant ? fieldPolicy(shape, value) : undefined,
  );
}

/** The forms that take the place of the whole value. */
function describeWhole(
  value: unknown,
  shape: CheckedShape,
  type: string,
  walk: Walk,
): Description | undefined {
  const compact = shape.compact ?? shape.template;
  const pretty = shape.pretty ?? shape.template;
  if (isInHook(value) || (compact ?? pretty ?? shape.forward ?? shape.use) === undefined) return undefined;
  if (isObject(value) && isTooDeep(walk))
    return summaryOf(group("object", type === "object" ? "" : type, type), walk.ellipsis);
  const fallback = compact ?? pretty;
  if (fallback !== undefined) {
    const formFor = ({ layout }: Walk): string | Print<unknown> =>
      (layout === "compact" ? compact : pretty) ?? fallback;
    return inTwoForms((inner) => printWith(formFor(inner), value, shape, inner), type, walk);
  }
  if (shape.forward !== undefined) {
    const { forward } = shape;
    return (
      runHook(value, () => describeField(value, forward, shape.fields.get(forward) ?? {}, walk)) ?? masked()
    );
  }
  if (shape.use === "json") {
    const data = describeFields(value, shape, forJson(walk, false));
    const text = renderJson(data, walk.layout === "pretty" ? "indented" : "compact");
    return new Description(text, "plain", type, data);
  }
  const result = callMethod(value, shape.use ?? "", walk);
  if (result === NOT_RUN) return undefined;
  if (typeof result === "string") return hookText(result, type, walk);
  return fieldPolicy(shape, Object(value)).describeCopy(result, walk);
}

export function describeShaped(value: unknown, shape: CheckedShape, walk: Walk): Description {
  const name = nameOf(value, shape);
  const type = name ?? (isObject(value) ? classNameOf(value) : typeof value);
  if (shape.hide)
    return leaf((shape.hide === "type" ? type : shape.hide === "skip" && name) || "..", "note", type);
  const whole = describeWhole(value, shape, type, walk);
  const description = whole ?? describeFields(value, shape, walk);
  if (name !== undefined && !whole && description.style === "name") description.text = name;
  if (name !== undefined || (whole && type !== "object")) description.type = type;
  return description;
}

/** What `{}` prints for a value with a shape, or nothing if the shape has no say beyond its fields. */
export function displayShaped(value: unknown, shape: CheckedShape, walk: Walk): string | undefined {
  if (shape.hide) return describeShaped(value, shape, walk).text;
  if (isInHook(value)) return undefined;
  const form =
    (walk.layout === "pretty" ? shape.pretty : undefined) ??
    shape.display ??
    shape.template ??
    shape.compact ??
    shape.pretty;
  if (form !== undefined) return printWith(form, value, shape, walk);
  const { forward, use } = shape;
  if (forward !== undefined)
    return runHook(value, () => fillField(value, shape, forward, parseSpec(""), walk));
  const result = use === undefined || use === "json" ? undefined : callMethod(value, use, walk);
  return typeof result === "string" ? result : undefined;
}
