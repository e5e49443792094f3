import type { Printer } from "../../types.js";
import { hookText } from "../core/scalars.js";
import type { Description } from "../../render/description.js";
import type { Walk } from "../core/walk.js";
import { snapshot } from "./state.js";

export function printerFor(walk: Walk): Printer {
  const pretty = walk.layout !== "compact";
  const width = !pretty ? Infinity : walk.layout === "pretty" ? 0 : walk.width - walk.progress.depth * 2;
  return {
    pretty,
    compact: !pretty,
    state: walk.state,
    print(value, state = walk.state) {
      if (walk.progress.budget <= 0) return walk.ellipsis;
      const text = walk.render({ ...walk, state, json: false }.describe(value), width);
      walk.progress.budget -= 2;
      return text;
    },
    indent: (text) => String(text).replace(/^(?=.)/gm, "  "),
  };
}

/** Text that has a compact and a pretty form. The pretty one is made only when it may be needed. */
export function inTwoForms(print: (walk: Walk) => string, type: string, walk: Walk): Description {
  if (walk.layout !== "auto" || walk.json) return hookText(print(walk), type, walk);
  const { budget } = walk.progress;
  const restore = snapshot(walk.state);
  const description = hookText(print({ ...walk, layout: "compact" }), type, walk);
  if (restore && description.text.length > walk.width / 2 && walk.progress.budget > 0) {
    // A function that counts in its state must not count twice.
    restore();
    // Only one form is printed, so each may spend the same budget; the cost of trying both is bounded by the depth.
    walk.progress.budget = budget - description.text.length / 8;
    description.expanded = hookText(print(walk), type, walk).text;
  }
  return description;
}
