import { dbg } from "dbg-scan";
import { inspect } from "dbg-scan/format";
import fc from "fast-check";
import { expect, test } from "vitest";
import { printed } from "../../support/printed.js";

const rowsOf = (make) => Array.from({ length: 4 }, (_, id) => make(id));

test("a row's getter, and a getter for a row, are not run", () => {
  const get = () => expect.unreachable();
  const rows = rowsOf((id) => ({ id }));
  Object.defineProperty(rows[1], "id", { get });
  expect(inspect(rows)).toBe("[{ id: 0 }, { id: [Getter] }, { id: 2 }, { id: 3 }]");
  Object.defineProperty(rows, 1, { get });
  expect(inspect(rows)).toBe("[{ id: 0 }, [Getter], { id: 2 }, { id: 3 }]");
});

test("among primitives, an accessor and a hole keep their marks", () => {
  const list = Object.defineProperty([1, "a", 2, 3], 2, { set() {} });
  expect(inspect(list)).toBe('[1, "a", [Setter], 3]');
  delete list[1];
  expect(inspect(list)).toBe("[1, <1 empty item>, [Setter], 3]");
});

test.each([
  ["a symbol key", { id: 1, [Symbol("s")]: 2 }, "{ id: 1, [Symbol(s)]: 2 }"],
  ["a hook", { id: 1, [Symbol.for("nodejs.util.inspect.custom")]: () => "one" }, "one"],
  ["other keys", { n: 1 }, "{ n: 1 }"],
  ["a proxy", new Proxy({ id: 1 }, { ownKeys: () => expect.unreachable() }), "Proxy { id: 1 }"],
])("among like rows, one with %s prints as itself", (_, odd, text) => {
  expect(inspect(rowsOf((id) => ({ id })).with(1, odd))).toBe(`[{ id: 0 }, ${text}, { id: 2 }, { id: 3 }]`);
});

// This comes last, since a shape lasts for the rest of the file.
test("tables print the same whether or not an unrelated shape is defined", async () => {
  const field = fc.oneof(
    fc.integer(),
    fc.double(),
    fc.boolean(),
    fc.constantFrom(null, undefined, -0),
    fc.string(),
  );
  const table = fc
    .uniqueArray(fc.constantFrom("id", "name", "a b", "名前", "7", "_x"), { minLength: 1 })
    .chain((keys) =>
      fc.array(fc.record(Object.fromEntries(keys.map((key) => [key, field])), { noNullPrototype: true }), {
        maxLength: 12,
        size: "max",
      }),
    );
  const options = fc.record(
    {
      width: fc.integer({ min: 20, max: 120 }),
      lines: fc.integer({ min: 3, max: 40 }),
      items: fc.integer({ min: 1, max: 9 }),
      depth: fc.nat(2),
      bytes: fc.integer({ min: 256, max: 900 }),
      color: fc.boolean(),
      types: fc.constantFrom(true, "all"),
      format: fc.constantFrom("text", "text", "json"),
    },
    { requiredKeys: [] },
  );
  const form = fc.constantFrom("dbg", "dbg", "dbg.hex", "dbg.tree", "dbg.type");
  const samples = fc.sample(fc.tuple(table, options, form, fc.boolean()), { seed: 1, numRuns: 200 });
  const printAll = async () => {
    const texts = [];
    for (const [rows, given, name, isNested] of samples)
      texts.push(await printed(`${name}(v)`, given, { v: isNested ? { rows } : rows }));
    return texts.map((text) => text.replace(/"time":"[^"]*"/, ""));
  };
  const withNoShape = await printAll();
  dbg.define(class Unused {}, { name: "Unused" });
  expect(withNoShape).toEqual(await printAll());
});
