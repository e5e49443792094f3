import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";

test.each([
  ['const a = 2; dbg("total", 3 * a);', "[a.js:2:14 (main)] total 3 * a = 6 (number)"],
  ["dbg();", "[a.js:2:1 (main)]"],
  ["dbg(42, [1, 2]);", "[a.js:2:1 (main)] 42 (number)\n[a.js:2:1 (main)] [1, 2] (number[])"],
  ['dbg("a\\nb");', "[a.js:2:1 (main)] a\\nb"],
  ["dbg([1]\n  // why\n  .length +\n  1);", "[a.js:2:1 (main)] [1].length + 1 = 2 (number)"],
  ['dbg("\x1b".length);', '[a.js:2:1 (main)] "\\u001b".length = 1 (number)'],
  [
    "const xs = [1]; dbg(...xs, xs);",
    "[a.js:2:17 (main)] ...xs[0] = 1 (number)\n[a.js:2:17 (main)] xs = [1] (number[])",
  ],
  [
    'const n = 8; dbg(dbg.oct(n), dbg.as("03", n));',
    "[a.js:2:14 (main)] n = 0o10 (number)\n[a.js:2:14 (main)] n = 008 (number)",
  ],
  ["const o = [1]; dbg.type(o);", "[a.js:2:16 (main)] o (number[])"],
  ["const o = [1]; dbg.json(o);", "[a.js:2:16 (main)] o = [1]"],
  ["const o = [1]; pretty_dbg(o);", "[a.js:2:16 (main)] o = [\n  1\n]"],
  ["dbg.json(1, NaN);", "[a.js:2:1 (main)] 1\n[a.js:2:1 (main)] NaN = null"],
  ["[5].map(dbg.hex);", "[a.js:2:9 (main)] 0x5 (number)"],
])("%j is one write", async (code, text) => {
  expect(await writesOf(code, { location: true })).toEqual([`${text}\n`]);
});

test("the location, label and type count towards the width", async () => {
  expect(await printed("const xs = [1, 2]; dbg(xs);", { width: 22 })).toBe("xs = [1, 2] (number[])");
  expect(await printed("const xs = [1, 2]; dbg(xs);", { width: 21 })).toBe("xs = [\n  1, 2\n] (number[])");
});

test("a huge first argument leaves room for the others", async () => {
  const text = await printed('const big = Array(100).fill("x".repeat(9999)), n = 1; dbg(big, n);');
  expect(text.length).toBeLessThan(256 * 1024);
  expect(text).toMatch(/\nn = 1 \(number\)$/);
});

test("dbg.time() gives the clock, then also the time since", async () => {
  expect(await printed("dbg.time(); dbg.time();")).toMatch(
    /^\d\d:\d\d:\d\d\.\d{3}\n\d\d:\d\d:\d\d\.\d{3} \(\+[\d.]+[mµ]?s\)$/,
  );
});
