import type * as t from "@babel/types";
import type { Site } from "../sites/site.js";
import { rangeOf, statementsOf, type Path, type Range } from "../tree/tree.js";

// Text that goes round a part of the source. No probe replaces or moves any of the user's text.

export const COVERAGE_HINT = "/* istanbul ignore next */";
/** Node does not quote a line that has this comment as the source of a crash. */
export const NO_QUOTE = "/* node-do-not-add-exception-line */";

/** Where several insertions go round the same range, those of a later layer are outside. */
export const LAYERS = [
  "expression",
  "declarator",
  "semicolon",
  "result",
  "statement",
  "body",
  "block",
  "program",
] as const;

export interface Insertion {
  /** An offset in the original text. */
  at: number;
  text: string;
  /** Among insertions at one offset, those that close a range come first. */
  closes?: true;
  /** The length of the range that it wraps. A longer range opens first and closes last. Of two equal ranges, the earlier insertion is outside. */
  size: number;
  layer: (typeof LAYERS)[number];
  /** For a statement that uses the runtime, what the rewrite is told of it. */
  site?: Site;
  /** It holds no call of `dbg`, so the rewrite of those calls is not shown it. */
  isFinished?: true;
}

export type Part = string | Pick<Insertion, "text" | "site" | "isFinished">;

/** The insertions that put some text before a range, and some after it. `whole` is the range that they count as going round. */
export function around(
  range: Range,
  before: Part[],
  after = "",
  layer: Insertion["layer"] = "expression",
  whole = range,
): Insertion[] {
  const order = { size: whole.end - whole.start, layer };
  const opening = before.map((part) => ({
    ...(typeof part === "string" ? { text: part } : part),
    at: range.start,
    ...order,
  }));
  if (!after) return opening;
  return [
    ...opening,
    { at: range.end, text: after, ...order, ...(range.end > range.start && { closes: true }) },
  ];
}

/** A statement with its labels, or its `export`. */
export function outermostOf(statement: Path): Path {
  let path = statement;
  while (path.parent && /^(?:LabeledStatement|Export\w+Declaration)$/.test(path.parent.node.type))
    path = path.parent;
  return path;
}

/** The insertions that put some statements before a statement, and some after it. Outside a list they all go in a block. */
export function aroundStatement(statement: Path, before: Part[], after = ""): Insertion[] {
  const path = outermostOf(statement);
  const [open, close] = path.parent && statementsOf(path.parent.node) ? [";", ""] : ["{", "}"];
  return around(rangeOf(path.node), [open, ...before], after + close, "statement");
}

/** The insertions that put some statements first in a block, after its directives. `last` goes before its closing brace. */
export function insideBlock(
  block: t.BlockStatement,
  first: Part[],
  last = "",
  layer: Insertion["layer"] = "statement",
): Insertion[] {
  const { start, end } = rangeOf(block);
  const directivesEnd = block.directives.at(-1)?.end;
  const inside = { start: directivesEnd ?? start + 1, end: end - 1 };
  return around(inside, directivesEnd ? [";", ...first] : first, last, layer, rangeOf(block));
}

/** As `insideBlock`, for a function. An arrow with no braces gets a block, once, however many probes ask for it. */
export function insideFunction(
  { body }: t.Function,
  first: Part[],
  last = "",
  layer: Insertion["layer"] = "statement",
): Insertion[] {
  if (body.type === "BlockStatement") return insideBlock(body, first, last, layer);
  return [
    ...around(rangeOf(body), ["{"], "}", "block"),
    ...around(rangeOf(body), first, last, layer),
    ...around(rangeOf(body), ["return ("], ");", "result"),
  ];
}
