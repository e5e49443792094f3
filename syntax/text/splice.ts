import type { Range } from "../tree.js";

export interface Edit extends Range {
  text: string;
}

const WORD = /[\w$\\\u0080-\uffff]/;

/** Whether two characters could be read as one token, or start a comment: `a- -b`, `a/ /b/`, `a! ==b`. */
function fuses(left: string, right: string): boolean {
  if (/\s/.test(left + right)) return false;
  if (WORD.test(right)) return WORD.test(left);
  return /^(?:\+\+|--|\/\/|\/\*|<<|!=|>>|>=)$/.test(left + right);
}

/** Adds the spaces that keep each edit's text apart from its neighbours. Edits are sorted and do not overlap. */
export function spaced(source: string, edits: Edit[]): Edit[] {
  return edits.map((edit, index) => {
    const previous = edits[index - 1];
    const before = (previous?.end === edit.start ? previous.text.at(-1) : source[edit.start - 1]) ?? " ";
    const after = edits[index + 1]?.start === edit.end ? " " : (source[edit.end] ?? " ");
    if (!edit.text) return WORD.test(after) && fuses(before, after) ? { ...edit, text: " " } : edit;
    const last = edit.text.slice(-1);
    const leads = fuses(before, edit.text.charAt(0)) || (before === "<" && edit.text.startsWith("!--"));
    // `a+++b` is read as it should be, but `/a/in b` has flags and `1.in b` is an error.
    const trails = /[/.]/.test(last) && WORD.test(after) ? true : !/[+-]/.test(last) && fuses(last, after);
    return { ...edit, text: `${leads ? " " : ""}${edit.text}${trails ? " " : ""}` };
  });
}

/** The text of `range` with the edits made. */
export function splice(
  source: string,
  edits: Edit[],
  range: Range = { start: 0, end: source.length },
): string {
  let text = "";
  let from = range.start;
  for (const edit of edits) {
    text += source.slice(from, edit.start) + edit.text;
    from = edit.end;
  }
  return text + source.slice(from, range.end);
}
