import { parseSpec, TemplateError } from "../syntax/template-grammar.js";
import { renderDense, type DenseOptions } from "./render/dense.js";
import { escapeBlock } from "./render/escape.js";
import { indentJsonText } from "./render/json-text.js";
import { renderJson } from "./render/json.js";
import { plain } from "./render/paint.js";
import { branchOf, drawBranches } from "./render/tree.js";
import { inTwoForms, printerFor } from "./shapes/printer.js";
import { formatValue } from "./templates/format-value.js";
import type { View } from "./types.js";
import { hookText } from "./values/custom.js";
import { describe } from "./values/describe.js";
import { Description, leaf } from "./values/description.js";
import { failure } from "./values/hooks.js";
import { classNameOf } from "./values/objects.js";
import { isObject, targetOf } from "./values/reflect.js";
import { clip } from "./values/scalars.js";
import { typeName } from "./values/type-name.js";
import { forJson, type Walk } from "./values/walk.js";

const RADIXES: Partial<Record<View, number>> = { hex: 16, oct: 8, bin: 2 };

export function isView(name: unknown): name is View {
  return typeof name === "string" && /^(?:json|pretty|tree|type|hex|oct|bin)$/.test(name);
}

/** Walks a value in the way that a view needs. */
export function describeIn(view: View | undefined, value: unknown, walk: Walk): Description {
  if (view === undefined) return describe(value, walk);
  if (view === "pretty" && typeof value === "string") {
    const text = indentJsonText(value) ?? clip(value, forJson(walk, true)).join("");
    return new Description(escapeBlock(text), "plain", "string", text);
  }
  if (view === "json" || view === "pretty") {
    const description = describe(value, forJson(walk, view === "pretty"));
    // Tells a string that the user passed from one that a hook or a shape made.
    if (description.style === "plain") description.style = "string";
    return description;
  }
  const radix = RADIXES[view];
  return describe(value, radix ? { ...walk, radix, dump: radix === 16 } : walk);
}

export function renderIn(
  view: View | undefined,
  description: Description,
  options: DenseOptions,
  ascii: boolean,
): string {
  const { paint = plain } = options;
  switch (view) {
    case "type":
      return paint("type", typeName(description));
    case "json":
    case "pretty":
      return description.style === "plain"
        ? description.text
        : renderJson(description, view === "pretty", paint);
    case "tree": {
      const { text, children } = branchOf(description, paint);
      return (text || paint("name", typeName(description))) + drawBranches(children, ascii, paint);
    }
    default:
      return renderDense(description, options);
  }
}

/** The type of a value that is printed by other means than the walker. */
function shallowType(value: unknown): string {
  if (!isObject(value)) return value === null ? "null" : typeof value;
  const target = targetOf(value);
  return target ? classNameOf(target) : "Proxy";
}

/** A value by a view's name, a format spec or a function: `dbg.as`, and the `format` of a field. */
export function describeAs(how: unknown, value: unknown, walk: Walk): Description {
  try {
    if (isView(how)) {
      const description = describeIn(how, value, walk);
      if (RADIXES[how]) return description;
      const text = renderIn(how, description, { width: walk.width }, walk.ellipsis === "...");
      return new Description(
        text,
        "plain",
        typeName(description),
        how === "json" || how === "pretty" ? description : text,
      );
    }
    const type = shallowType(value);
    const described =
      typeof how === "function"
        ? inTwoForms((inner) => String(how(value, printerFor(inner))), type, walk)
        : hookText(formatValue(value, specOf(how), walk), type, walk);
    // A bare `Array` or `Map` would be given the arguments `unknown`.
    if (/^(?:Array|Map|Set|Promise)$/.test(type))
      described.type = typeName(describe(value, { ...walk, json: false }));
    return described;
  } catch (error) {
    if (!(error instanceof TemplateError)) return failure(error);
    const description = describe(value, walk);
    const text = `${renderDense(description, { width: Infinity })} (bad format: ${escapeBlock(error.message)})`;
    return leaf(text, "plain", typeName(description));
  }
}

function specOf(how: unknown): ReturnType<typeof parseSpec> {
  if (typeof how !== "string") throw new TemplateError("it is neither a string nor a function");
  return parseSpec(/^\{:(.*)\}$/.exec(how)?.[1] ?? how);
}
