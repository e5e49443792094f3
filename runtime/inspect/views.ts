import { readSpec, TemplateError, type Spec } from "../../syntax/sites/template-grammar.js";
import { Description, leaf } from "../render/description.js";
import { typeName } from "../render/type-name.js";
import { escapeBlock } from "../render/escape.js";
import { fit } from "../render/fit.js";
import { indentJsonText } from "../render/json-text.js";
import { tableText } from "../render/table.js";
import { treeHeight } from "../render/tree.js";
import { isView, renderIn } from "../render/view.js";
import { describeField, masked } from "./shapes/fields.js";
import { inTwoForms, printerFor } from "./shapes/printer.js";
import { shapeOf } from "./shapes/registry.js";
import { ruleForValue } from "./shapes/rules.js";
import type { View } from "../types.js";
import { failure } from "./core/hooks.js";
import { classNameOf, isObject, targetOf } from "./core/reflect.js";
import { clip, hookText } from "./core/scalars.js";
import { forJson, unlimited, type Walk } from "./core/walk.js";

const RADIXES: Partial<Record<View, number>> = { hex: 16, oct: 8, bin: 2 };
/** In `dbg.all`, how many getters may run one inside another. */
const NESTED_GETTERS = 6;

function inRadix(view: View, walk: Walk): Walk {
  const radix = RADIXES[view];
  return radix ? { ...walk, radix, dump: radix === 16 } : walk;
}

/** Walks a value in the way that a view needs, ready for its renderer. */
export function describeIn(view: View | undefined, value: unknown, walk: Walk): Description {
  switch (view) {
    case undefined:
      return walk.fit(walk.describe(value));
    case "all":
      return { ...unlimited(walk), getters: NESTED_GETTERS }.describe(value);
    case "json":
    case "pretty": {
      if (view === "pretty" && typeof value === "string") {
        const text = indentJsonText(value) ?? clip(value, forJson(walk, true)).join("");
        return new Description(escapeBlock(text), "plain", "string", text);
      }
      const shape = view === "pretty" && walk.hasShapes ? shapeOf(value) : undefined;
      if (shape && !shape.hide && (shape.pretty ?? shape.template ?? shape.compact))
        return { ...unlimited(walk), layout: "pretty" as const }.describe(value);
      const description = forJson(walk, view === "pretty").describe(value);
      // Tells a string that the user passed from one that a hook or a shape made.
      if (description.style === "plain") description.style = "string";
      return description;
    }
    case "tree": {
      const description = walk.describe(value);
      const page = { lines: walk.lines, width: walk.width, ellipsis: walk.ellipsis, heightOf: treeHeight };
      return walk.lines === Infinity ? description : fit(description, page, !walk.progress.hasDeferred);
    }
    case "type":
      return { ...walk, lines: Infinity }.describe(value);
    case "table": {
      const rows = walk.describe(value);
      const text = tableText(rows, walk.width, walk.lines);
      return text ? new Description(text, "plain", typeName(rows), rows) : walk.fit(rows);
    }
    default:
      return walk.fit(inRadix(view, walk).describe(value));
  }
}

/** The type of a value that is printed by other means than the walker. */
function shallowType(value: unknown): string {
  if (!isObject(value)) return value === null ? "null" : typeof value;
  const target = targetOf(value);
  return target ? classNameOf(target) : "Proxy";
}

/** A value by a view's name, a format spec, a rule or a function: `dbg.as`, and the `format` of a field. */
export function describeAs(this: Walk, how: unknown, value: unknown): Description {
  try {
    if (isView(how)) {
      if (RADIXES[how]) return inRadix(how, this).describe(value);
      const description = describeIn(how, value, this);
      const text = renderIn(how, description, { width: this.width }, this.ellipsis === "...");
      const data = how === "json" || how === "pretty" ? description : text;
      return new Description(text, "plain", typeName(description), data);
    }
    if (how === "opaque" || how === "skip" || (how && typeof how === "object"))
      return describeField(value, "", ruleForValue(how), this) ?? masked();
    const type = shallowType(value);
    const described =
      typeof how === "function"
        ? inTwoForms((inner) => String(how(value, printerFor(inner))), type, this)
        : hookText(this.format(value, specOf(how)), type, this);
    // A bare `Array` or `Map` would be given the arguments `unknown`.
    if (/^(?:Array|Map|Set|Promise)$/.test(type))
      described.type = typeName({ ...this, json: false }.describe(value));
    return described;
  } catch (error) {
    if (!(error instanceof TemplateError)) return failure(error);
    const description = this.describe(value);
    const text = `${this.render(description, Infinity)} (bad format: ${escapeBlock(error.message)})`;
    return leaf(text, "plain", typeName(description));
  }
}

function specOf(how: unknown): Spec {
  if (typeof how !== "string") throw new TemplateError("it is not a string, a rule or a function");
  return readSpec(how);
}
