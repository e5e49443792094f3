import type { Range } from "./tree.js";

/** New text, or a range of the old. */
export type Piece = string | Range;

export interface Edit extends Range {
  text: string;
  /** The text again, if parts of it are kept from the source. */
  pieces?: Piece[];
}

export function textOf(pieces: Piece[], source: string): string {
  let text = "";
  for (const piece of pieces)
    text += typeof piece === "string" ? piece : source.slice(piece.start, piece.end);
  return text;
}

export function editOf({ start, end }: Range, pieces: Piece[], source: string): Edit {
  return { start, end, text: textOf(pieces, source), pieces };
}

const WORD = /[\w$\\\u0080-\uffff]/;

/** Whether two characters could be read as one token, or start a comment: `a- -b`, `a/ /b/`, `a! ==b`. */
function fuses(left: string, right: string): boolean {
  if (/\s/.test(left + right)) return false;
  if (WORD.test(right)) return WORD.test(left);
  return /^(?:\+\+|--|\/\/|\/\*|<<|!=|>>|>=)$/.test(left + right);
}

/** The order in which edits are made: an insertion comes before a replacement that starts at the same place. */
export function byPlace(a: Range, b: Range): number {
  return a.start - b.start || a.end - b.end;
}

/** Sorts edits that do not overlap, and adds the spaces that keep each one's text apart from its neighbours. */
export function spaced(source: string, edits: Edit[]): Edit[] {
  edits.sort(byPlace);
  return edits.map((edit, index) => {
    const previous = edits[index - 1];
    const before = (previous?.end === edit.start ? previous.text.at(-1) : source[edit.start - 1]) ?? " ";
    const after = edits[index + 1]?.start === edit.end ? " " : (source[edit.end] ?? " ");
    if (!edit.text)
      return WORD.test(after) && fuses(before, after) ? { ...edit, text: " ", pieces: undefined } : edit;
    const last = edit.text.slice(-1);
    const leads = fuses(before, edit.text.charAt(0)) || (before === "<" && edit.text.startsWith("!--"));
    // `a+++b` is read as it should be, but `/a/in b` has flags and `1.in b` is an error.
    const trails = /[/.]/.test(last) && WORD.test(after) ? true : !/[+-]/.test(last) && fuses(last, after);
    if (!leads && !trails) return edit;
    return editOf(edit, [leads ? " " : "", ...(edit.pieces ?? [edit.text]), trails ? " " : ""], source);
  });
}

/** `range` with the edits made. */
export function piecesOf(edits: Edit[], range: Range): Piece[] {
  const pieces: Piece[] = [];
  let from = range.start;
  for (const edit of edits) {
    if (edit.start > from) pieces.push({ start: from, end: edit.start });
    for (const piece of edit.pieces ?? [edit.text]) if (piece) pieces.push(piece);
    from = edit.end;
  }
  if (range.end > from) pieces.push({ start: from, end: range.end });
  return pieces;
}

export function splice(
  source: string,
  edits: Edit[],
  range: Range = { start: 0, end: source.length },
): string {
  return textOf(piecesOf(edits, range), source);
}

/** The same changes as smaller edits, which leave what they keep of the source where it is. */
export function narrowed(edits: Edit[], source: string): Edit[] {
  const result: Edit[] = [];
  let gap: Edit = { start: 0, end: 0, text: "" };
  const close = (end: number): void => void ((gap.text || end > gap.start) && result.push({ ...gap, end }));
  for (const edit of [...edits, undefined]) {
    const at = edit?.start ?? source.length + 1;
    // Edits that touch become one.
    if (at > gap.end) {
      close(gap.end);
      gap = { start: at, end: at, text: "" };
    }
    if (!edit) break;
    for (const piece of edit.pieces ?? [edit.text]) {
      const isInOrder =
        typeof piece !== "string" && piece.start >= Math.max(gap.start, edit.start) && piece.end <= edit.end;
      if (!isInOrder) gap.text += textOf([piece], source);
      else {
        close(piece.start);
        gap = { start: piece.end, end: piece.end, text: "" };
      }
    }
    gap.end = edit.end;
  }
  return result;
}

/** The edits that make of a text what `first` and then `second` do. Each list is in order, and `result` is that text. */
export function combined(first: Edit[], second: Edit[], length: number, result: string): Edit[] {
  const all: Edit[] = [];
  const later = keptBy(second, Infinity);
  let [from, written, index] = [0, 0, 0];
  const keep = (start: number, end: number, at: number): void => {
    if (start > from || at > written) all.push({ start: from, end: start, text: result.slice(written, at) });
    [from, written] = [end, at + end - start];
  };
  for (const { start, end, at } of keptBy(first, length)) {
    const stop = at + end - start;
    for (let other; (other = later[index]); index++) {
      const [low, high] = [Math.max(at, other.start), Math.min(stop, other.end)];
      if (low < high) keep(start + low - at, start + high - at, other.at + low - other.start);
      if (other.end > stop) break;
    }
  }
  keep(length, length, result.length);
  return all;
}

/** The ranges that edits leave alone, each with the offset that it has afterwards. */
export function keptBy(edits: Edit[], length: number): (Range & { at: number })[] {
  let [from, at] = [0, 0];
  return [...edits, { start: length, end: length, text: "" }].map(({ start, end, text }) => {
    const kept = { start: from, end: start, at };
    at += start - from + text.length;
    from = end;
    return kept;
  });
}
