import { itemsOf, type Description } from "../render/description.js";
import { denseHeight, renderDense } from "../render/dense.js";
import { fit } from "../render/fit.js";
import { hasShapes } from "./shapes/registry.js";
import { formatValue } from "./templates/format-value.js";
import { DEEPEST, startProgress, type Walk, type WalkOptions } from "./core/walk.js";
import { describe, describeUnshaped } from "./describe.js";
import { describeAs } from "./views.js";

function fitDense(this: Walk, description: Description, given = this.width): Description {
  const { lines, ellipsis, types, progress } = this;
  if (lines === Infinity || (!description.items && description.style !== "plain")) return description;
  // Text that stays on one line gets as much as would have fitted the page.
  const width = given === Infinity ? this.width : given;
  const page = { lines, width, ellipsis, heightOf: denseHeight(width, types) };
  return fit(description, page, !progress.hasDeferred);
}

function render(this: Walk, description: Description, width: number): string {
  return renderDense(this.fit(description, width), { width });
}

/** Ties the parts of the walker together. They reach each other through what this gives, never by import. */
export function startWalk(limits: WalkOptions, budget: number, state?: unknown): Walk {
  return {
    depth: Math.min(limits.depth, DEEPEST),
    items: limits.items,
    characters: limits.characters,
    lines: limits.lines,
    width: limits.width,
    radix: limits.radix,
    upperCase: limits.upperCase,
    spec: undefined,
    ellipsis: limits.ascii ? "..." : "…",
    types: limits.types === "all",
    json: false,
    dump: limits.radix === 16,
    getters: undefined,
    layout: "auto",
    isSnapshot: false,
    methods: limits.methods ?? "unlessConstructing",
    firstKeys: undefined,
    largeObjects: undefined,
    hasShapes: hasShapes(),
    state,
    progress: startProgress(budget),
    describe,
    describeUnshaped,
    describeAs,
    format: formatValue,
    fit: fitDense,
    render,
  };
}

/** Reads all that was put off, for a record's data. */
export function unfold(description: Description): Description {
  const { whole = description } = description;
  for (const item of itemsOf(whole)) unfold(item);
  return whole;
}
