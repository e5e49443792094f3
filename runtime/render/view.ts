import type { Description } from "./description.js";
import { typeName } from "./type-name.js";
import type { View } from "../types.js";
import { renderDense, type DenseOptions } from "./dense.js";
import { renderJson } from "./json.js";
import { plain } from "./paint.js";
import { branchOf, drawBranches } from "./tree.js";

export function isView(name: unknown): name is View {
  return typeof name === "string" && /^(?:json|pretty|tree|table|type|hex|oct|bin|all)$/.test(name);
}

/** Whether a view is whole, whatever the limits. */
export function isUncut(view: string | undefined): boolean {
  return view === "json" || view === "pretty" || view === "all";
}

/** The text of a description that was made for a view. */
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
        : renderJson(description, view === "pretty" ? "pretty" : "compact", paint);
    case "tree": {
      const { text, children } = branchOf(description, paint);
      return (text || paint("name", typeName(description))) + drawBranches(children, ascii, paint);
    }
    default:
      return renderDense(description, options);
  }
}
