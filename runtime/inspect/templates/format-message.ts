import {
  checkArguments,
  fill,
  parseTemplate,
  TemplateError,
} from "../../../syntax/sites/template-grammar.js";
import type { Argument, Placeholder } from "../../../syntax/sites/template-grammar.js";
import { currentData } from "../known/index.js";
import { escapeBlock } from "../../render/escape.js";
import { pad } from "../../render/pad.js";
import { fillField } from "../shapes/fields.js";
import { shapeOf } from "../shapes/registry.js";
import { failure } from "../core/hooks.js";
import { describeProperty } from "../core/properties.js";
import { builtInDataOf, findProperty, isNative, isObject, ownData } from "../core/reflect.js";
import type { Walk } from "../core/walk.js";

export type Captures = Map<string, () => unknown>;

function fillKey(holder: unknown, { argument, spec }: Placeholder, walk: Walk): string {
  const key = String(argument);
  const target = isObject(holder) ? currentData(holder) : undefined;
  const shape = target && shapeOf(target);
  if (target && shape?.fields.has(key)) return fillField(target, shape, key, spec, walk);
  const property = target && findProperty(target, key);
  if (!target || !property) throw new TemplateError(`there is no value for {${key}}`);
  if (property.get && !isNative(property.get)) return pad(describeProperty(property, walk).text, spec);
  return walk.format(builtInDataOf(target, key), spec);
}

function fillCapture(read: () => unknown, { spec }: Placeholder, walk: Walk): string {
  try {
    return walk.format(read(), spec);
  } catch (error) {
    // A `let` or `const` that is declared further down.
    return failure(error).text;
  }
}

/** The message of `format` and `format_dbg`. A bad template gives its text, the values and the reason. */
export function formatMessage(text: unknown, values: unknown[], captures: Captures, walk: Walk): string {
  const show = (value: unknown): string => walk.render(walk.describe(value), Infinity);
  try {
    if (typeof text !== "string") throw new TemplateError("it is not a string");
    const template = parseTemplate(text);
    if (values.length === 0 && captures.size === 0 && /\{[A-Za-z_$]/.test(text.replaceAll("{{", "")))
      throw new TemplateError("to read a variable it needs a plugin, or node --import dbg-scan/register");
    checkArguments(template, values.length, [...captures.keys()]);
    const holder = values.at(-1);
    const textOf = (placeholder: Placeholder): string => {
      const { argument, spec } = placeholder;
      if (typeof argument === "number") return walk.format(values[argument], spec);
      const read = captures.get(argument);
      return read ? fillCapture(read, placeholder, walk) : fillKey(holder, placeholder, walk);
    };
    const read = (name: Argument): unknown =>
      typeof name === "number" ? values[name] : (captures.get(name)?.() ?? ownData(holder, name));
    return escapeBlock(fill(template, textOf, read));
  } catch (error) {
    const reason = error instanceof TemplateError ? `(bad template: ${error.message})` : failure(error).text;
    return escapeBlock([typeof text === "string" ? text : show(text), ...values.map(show), reason].join(" "));
  }
}
