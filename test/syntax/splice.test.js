import fc from "fast-check";
import MagicString from "magic-string";
import { expect, test } from "vitest";
import { narrowed, splice } from "../../syntax/tree/splice.js";

const TEXT = "const total = price * count;\nreturn total;\n";

/** Sorted edits that do not overlap, though they may touch or be empty. */
const edits = fc
  .array(fc.tuple(fc.nat(TEXT.length), fc.nat(TEXT.length), fc.string({ maxLength: 3 })), { maxLength: 6 })
  .map((rows) => {
    const offsets = rows.flatMap(([from, to]) => [from, to]).sort((a, b) => a - b);
    return rows.map(([, , text], index) => ({
      start: offsets[index * 2],
      end: offsets[index * 2 + 1],
      text,
    }));
  });

test("edits give the text that magic-string gives, also once they are narrowed", () => {
  const property = fc.property(edits, (list) => {
    const magic = new MagicString(TEXT);
    for (const { start, end, text } of list) {
      if (start < end) magic.update(start, end, text);
      else magic.appendLeft(start, text);
    }
    expect(splice(TEXT, list)).toBe(magic.toString());
    expect(splice(TEXT, narrowed(list, TEXT))).toBe(magic.toString());
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
