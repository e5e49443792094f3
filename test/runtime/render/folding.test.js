import { inspect as nodeInspect } from "node:util";
import { dbg } from "dbg-scan";
import { inspect } from "dbg-scan/format";
import fc from "fast-check";
import { expect, test } from "vitest";
import { printed } from "../../support/printed.js";
import { Project } from "../../support/project.js";

const list = (length, make) => Array.from({ length }, (_, index) => make(index));
const keys = (count, make = (index) => index) =>
  Object.fromEntries(list(count, (index) => [`key${index}`, make(index)]));
const linesIn = (text) => text.split("\n").length;
const show = (v, options, form = "dbg") => printed(`${form}(v)`, options, { v });
const MARK = " … folded to 8 lines: dbg.all() or a higher DBG_LINES shows more";

test("shallow levels come first, deeper ones fold, and one mark says how to see more", async () => {
  const v = { big: keys(30), small: { inner: keys(20), n: 1 }, rows: list(40, () => keys(20)), last: true };
  expect(await show(v, { lines: 8 })).toBe(`v = {
  big: {… 30 keys},
  small: { inner: { key0: 0, key1: 1, key2: 2, key3: 3, key4: 4, … 15 more properties }, n: 1 },
  rows: [{…} × 40],
  last: true
} (object)${MARK}`);
});

test("the first few of many like items are whole, and the others are counted", async () => {
  const text = await show(
    list(100, (id) => ({ id, ...keys(12), order: { lines: [{ sku: `sku${id}`, ...keys(12) }] } })),
  );
  expect(text).toContain('sku: "sku0"');
  expect(text).toContain('sku: "sku1"');
  expect(text).toMatch(/\{…\} × 9\d\n\]/);
  expect(linesIn(text)).toBeLessThanOrEqual(120);
});

test("private keys, symbols and an object that is met twice get what is left", async () => {
  const shared = keys(20);
  const v = { _cache: keys(20), [Symbol("s")]: keys(20), first: shared, again: shared, wanted: keys(21) };
  const text = await show(v, { lines: 52 });
  expect(text.match(/^ {2}\S+: \{$/gm)).toEqual(["  first: {", "  wanted: {"]);
});

test("the top level and strings are cut only by their own limits", async () => {
  expect(linesIn(await show(keys(50), { lines: 5 }))).toBe(52);
  expect(linesIn(await show("a line of text\n".repeat(50), { lines: 5 }))).toBe(50);
  expect(await show(list(5000, () => 0))).toMatch(/^v = Array\(5000\) \[[^]*… 4900 more items/);
});

test("what a hook writes by itself is kept to the budget too", async () => {
  const v = { [nodeInspect.custom]: () => list(300, String).join("\n") };
  expect(await show(v, { lines: 3 })).toMatch(/^v = 0\n1\n… 298 more lines/);
});

test.each([[{ depth: 8 }], [{ items: 100 }], [{ bytes: 1e6 }], [{ format: "json" }], [{ lines: Infinity }]])(
  "nothing is folded with %j",
  async (options) => {
    expect(
      await show(
        list(20, () => keys(20)),
        options,
      ),
    ).not.toContain("…");
  },
);

test("nor in inspect, the JSON forms, dbg.all or the record of an output function", async () => {
  const v = list(60, () => keys(20, () => ({ deep: [1] })));
  const records = [];
  await show(v, { output: (_text, record) => records.push(record) });
  expect(records[0].values[0].value).toEqual(v);
  for (const text of [inspect(v), await show(v, {}, "pretty_dbg"), await show(v, {}, "dbg.all")])
    expect(text).not.toContain("…");
  expect(await show(v, { depth: 8, lines: 50 })).toContain("folded to 50 lines");
});

test("DBG_LINES sets it", async () => {
  const project = new Project({
    "a.cjs": 'require("dbg-scan").dbg({ a: { b: "x".repeat(60), c: "y".repeat(60) } });',
  });
  expect((await project.node("a.cjs", { env: { DBG_LINES: "3" } })).stderr).toContain("a: {… 2 keys}");
});

test("what is folded away is not read", () => {
  let reads = 0;
  class Counted {
    [nodeInspect.custom]() {
      return `read ${++reads}`;
    }
  }
  dbg.configure({ output: "/dev/null" });
  dbg(list(100, () => list(100, () => ({ item: new Counted(), ...keys(10) }))));
  dbg.configure({ output: undefined });
  expect(reads).toBeLessThan(300);
});

test("any value keeps to the budget with all its top-level keys, and one that fits is whole", async () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4, depthSize: "max" },
      fc.oneof(fc.integer(), fc.lorem({ maxCount: 8 }), fc.constant("two\nlines ".repeat(12))),
      fc.array(tie("value"), { maxLength: 8 }),
      fc.dictionary(fc.lorem({ maxCount: 1 }), tie("value"), { maxKeys: 8, noNullPrototype: true }),
      fc.array(fc.tuple(fc.nat(), tie("value")), { maxLength: 5 }).map((entries) => new Map(entries)),
    ),
  }));
  const property = fc.asyncProperty(
    fc.tuple(value, value, value),
    fc.integer({ min: 8, max: 200 }),
    async ([a, b, c], lines) => {
      const v = { a, b, c, inner: { pad: "x".repeat(90) } };
      v.inner.loop = v;
      for (const form of ["dbg", "dbg.tree"]) {
        const [text, whole] = [await show(v, { lines }, form), await show(v, { lines: Infinity }, form)];
        expect(linesIn(text)).toBeLessThanOrEqual(lines);
        for (const key of Object.keys(v)) expect(text).toMatch(new RegExp(`^( {2}|.─ )${key}\\b`, "m"));
        if (linesIn(whole) <= lines) expect(text).toBe(whole);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
