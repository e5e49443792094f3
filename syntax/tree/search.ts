import type * as t from "@babel/types";
import { countBefore } from "./sorted.js";
import { rangeOf, rootPath, walk, type Path } from "./tree.js";

const PASSABLE = /Statement$|^(?:Variable|Function)Declaration$/;

function offsetsOf(text: string, words: string[]): number[] {
  const offsets: number[] = [];
  // A name may be written with escapes.
  for (const word of [...words, "\\u00", "\\u{"]) {
    for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) offsets.push(at);
  }
  return offsets.sort((a, b) => a - b);
}

/** Walks a program. Given the text that it was parsed from, it passes over statements that hold none of the words. */
export function search(
  program: t.Program,
  text: string | undefined,
  words: string[],
  visit: (path: Path) => void,
): void {
  const offsets = text === undefined ? undefined : offsetsOf(text, words);
  walk(rootPath(program), (path) => {
    if (offsets && PASSABLE.test(path.node.type)) {
      const { start, end } = rangeOf(path.node);
      if ((offsets[countBefore(offsets, (offset) => offset >= start)] ?? Infinity) >= end) return false;
    }
    visit(path);
    return true;
  });
}
