import type { SourceMapPayload } from "node:module";
import type * as t from "@babel/types";
import type { Position } from "../read/lines.js";
import type { Source } from "../read/source.js";
import type { Site } from "../sites/site.js";
import { countBefore } from "../tree/sorted.js";
import { splice } from "../tree/splice.js";
import { rangeOf, statementsOf, type Path, type Range } from "../tree/tree.js";
import type { Place } from "./places.js";
import { withoutBodies } from "./skim.js";
import type { CodeIndex } from "./targets.js";

export const COVERAGE_HINT = "/* istanbul ignore next */";
/** Node does not quote a line that has this comment as the source of a crash. */
export const NO_QUOTE = "/* node-do-not-add-exception-line */";

/** Where several insertions go round the same range, those of a later layer are outside. */
const LAYERS = [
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
  /** It is a probe of a call tree, which a trace is not shown. */
  isOfCall?: true;
}

export type Part = string | Pick<Insertion, "text" | "site">;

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

/** The same for a statement, with its labels. Outside a list they all go in a block. */
export function aroundStatement(statement: Path, before: Part[], after = ""): Insertion[] {
  let path = statement;
  while (path.parent && /^(?:LabeledStatement|Export\w+Declaration)$/.test(path.parent.node.type))
    path = path.parent;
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

/** The same for a function. An arrow with no braces gets a block, once, however many probes ask for it. */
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

/** What the parser of the later rewrite is shown. Of a call tree's probe, that is only the brackets round the user's code. */
function shownText({ text, layer, closes, site, isOfCall }: Insertion): string {
  if (!isOfCall || site || layer === "block" || layer === "result") return text;
  const blank = " ".repeat(text.length - 1);
  if (layer === "declarator") return ` ${blank}`;
  // A trace adds its own statements just before a semicolon that it is shown.
  if (closes && /^;[^]*;$/.test(text)) return `;${blank}`;
  if (layer !== "body" && closes && /[);}]$/.test(text)) return blank + text.slice(-1);
  return (layer !== "body" && !closes && /^[({;]/.test(text) ? text.charAt(0) : " ") + blank;
}

/** Several layers of probes may each ask for the same block, or the same semicolon. */
function withoutSecondBlocks(insertions: Insertion[]): Insertion[] {
  const seen = new Set<string>();
  return insertions.filter(({ layer, at, size }) => {
    const key = `${layer} ${at} ${size}`;
    return !/^(?:block|result|semicolon)$/.test(layer) || (!seen.has(key) && seen.add(key));
  });
}

function sorted(insertions: Insertion[]): Insertion[] {
  const innerFirst = (a: Insertion, b: Insertion): number =>
    a.size - b.size || LAYERS.indexOf(a.layer) - LAYERS.indexOf(b.layer);
  const closing = insertions.filter(({ closes }) => closes).reverse();
  const opening = insertions.filter(({ closes }) => !closes);
  return [...closing.sort(innerFirst), ...opening.sort((a, b) => innerFirst(b, a))].sort(
    (a, b) => a.at - b.at,
  );
}

/** A text with probes in it. */
export class Injection {
  readonly text: string;
  readonly edits: (Range & { text: string })[];
  /** Where each insertion is in `text`. */
  readonly #inserted: (Range & Insertion)[] = [];

  constructor(
    readonly code: CodeIndex,
    given: Insertion[],
    readonly places: Place[],
    /** The text's source map, if it had to be read to find the places. */
    readonly inputMap: SourceMapPayload | undefined,
    /** For a text that was compiled with no map, the source's position of each statement whose offset is known. */
    readonly positions: Map<number, Position>,
    /** Whether it has calls of `dbg`, which the usual rewrite must still instrument. */
    readonly hasCalls: boolean,
  ) {
    const original = code.source.text;
    const insertions = sorted(withoutSecondBlocks(given));
    let text = "";
    for (const [index, insertion] of insertions.entries()) {
      text += original.slice(insertions[index - 1]?.at ?? 0, insertion.at);
      this.#inserted.push({ ...insertion, start: text.length, end: (text += insertion.text).length });
    }
    this.text = text + original.slice(insertions.at(-1)?.at);
    this.edits = insertions.map(({ at, text: added }) => ({ start: at, end: at, text: added }));
  }

  /** The text to parse. It has the offsets of `text`, with blanks for the probes of a call tree and for the bodies that need no parse. */
  get skimmed(): string {
    const edits = this.#inserted.map((part) => ({ start: part.at, end: part.at, text: shownText(part) }));
    return splice(withoutBodies(this.code.source.text, this.code.skipped), edits);
  }

  #lastFrom(offset: number): (Range & Insertion) | undefined {
    return this.#inserted[countBefore(this.#inserted, ({ start }) => start > offset) - 1];
  }

  /** The site of the probe that a node of `text` is a part of. */
  siteAt(node: t.Node): Site | undefined {
    const last = this.#lastFrom(rangeOf(node).start);
    return last && rangeOf(node).end <= last.end ? last.site : undefined;
  }

  /** Whether a node of `text` starts in what was inserted. */
  isInserted(node: t.Node): boolean {
    const { start } = rangeOf(node);
    return start < (this.#lastFrom(start)?.end ?? 0);
  }

  /** Where an offset of `text` is in the text as it was. */
  originalOffset(offset: number): number {
    const last = this.#lastFrom(offset);
    return last ? last.at + Math.max(0, offset - last.end) : offset;
  }

  originalPosition(offset: number): Position {
    return this.code.lines.positionOf(this.originalOffset(offset));
  }

  /** Printed source leaves out `//` comments, so the injected text is listed among them. */
  hiddenIn({ text, comments }: Source): Source {
    const injected = this.#inserted.map(({ start, end }): t.Comment => ({
      type: "CommentLine",
      value: "",
      start,
      end,
    }));
    const own = comments.filter(
      (comment) => rangeOf(comment).start >= (this.#lastFrom(rangeOf(comment).start)?.end ?? 0),
    );
    return { text, comments: [...own, ...injected].sort((a, b) => rangeOf(a).start - rangeOf(b).start) };
  }
}
