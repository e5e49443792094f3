import type { SourceMapPayload } from "node:module";
import type * as t from "@babel/types";
import type { Position } from "../read/lines.js";
import type { Source } from "../read/source.js";
import { LAYERS, type Insertion } from "../record/insertions.js";
import type { Site } from "../sites/site.js";
import { countBefore } from "../tree/sorted.js";
import { splice } from "../tree/splice.js";
import { rangeOf, type Range } from "../tree/tree.js";
import type { Place } from "./places.js";
import { withoutBodies } from "./skim.js";
import type { CodeIndex } from "./targets.js";

/** What the parser of the later rewrite is shown. Of a finished probe, that is only the brackets round the user's code. */
function shownText({ text, layer, closes, site, isFinished }: Insertion): string {
  if (!isFinished || site || layer === "block" || layer === "result") return text;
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

  /** The text to parse. It has the offsets of `text`, with blanks for the finished probes and for the bodies that need no parse. */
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
