import { dbg } from "dbg-scan";
import { format, inspect } from "dbg-scan/format";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

function shaped(fields, ...shapes) {
  class Thing {}
  for (const shape of shapes) dbg.define(Thing, shape);
  return Object.assign(new Thing(), fields);
}

function warningsOf(work) {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  work();
  return write.mock.calls.map(([text]) => String(text));
}

test.each([
  [[{ fields: { password: { opaque: true } } }]],
  [[{ fields: { password: { as: "pw", format: "nonsense" } } }]],
  [[{ password: "opaque" }]],
  [[{ feilds: { password: "opaque" } }]],
  [[{ fields: { password: "opaque" } }, { name: "Later" }]],
  [[{ tag: "kind", variants: { user: { fields: { password: "skip" } } } }, { name: "Later" }]],
])("the password stays hidden under %j", (shapes) => {
  warningsOf(() =>
    expect(inspect(shaped({ kind: "user", password: "hunter2" }, ...shapes))).not.toContain("hunter2"),
  );
});

test("a later shape that names a hidden field shows it", () => {
  expect(inspect(shaped({ a: 1 }, { fields: { a: "opaque" } }, { fields: { a: {} } }))).toBe(
    "Thing { a: 1 }",
  );
});

test("a rule or a template name that matches no field gets one warning", () => {
  const values = [shaped({ a: 1 }, { fields: { pasword: "opaque" } }), shaped({ a: 1 }, { template: "{b}" })];
  expect(warningsOf(() => [...values, ...values].map(inspect))).toEqual([
    expect.stringContaining('"pasword"'),
    expect.stringContaining('"b"'),
  ]);
});

class Decimal {
  toString() {
    return "1234.5678";
  }
}

test.each([
  ["{:.2?}", [[1.2345, 2.3456]], "[1.23, 2.35]"],
  ["{:02x?}", [[1, 255]], "[0x01, 0xff]"],
  ["{:3?}", [[1, 20]], "[  1,  20]"],
  ["{:>8}", [[1, 2]], "   [1,2]"],
  ["{:+.1?}", [new Map([["abc", { n: 1 }]])], 'Map { "abc" => { n: +1.0 } }'],
  ["{:x}", [shaped({ n: 255 }, { template: "id: {n}" })], "id: ff"],
  ["{:.1}", [shaped({ n: 1.25, s: "text" }, { template: "{s} {n} {n:.2}" })], "text 1.3 1.25"],
  ["{:6.2}", [shaped({ n: 1.234 }, { forward: "n" })], "  1.23"],
  ["{:.2}", [new Decimal()], "1234.57"],
  ["{:.2}", [[1.2345]], "[1.23]"],
  ["{:1$}|", ["a", 3], "a  |"],
  ["{0:01$.2$}", [1.5, 6, 2], "001.50"],
  ["{} {:.*}", ["x", 1, 2.25], "x 2.3"],
  ["{n:>w$}", [{ n: 1, w: 3 }], "  1"],
  ["{:1$}", ["a", "b"], expect.stringContaining("bad template")],
  ["{:json} {:hex}", ["a", 255], '"a" 0xff'],
  ["{}", [shaped({ x: 1, y: 2 }, { template: "Point({}, {})" })], "Point(1, 2)"],
  [
    "{}",
    [shaped({ kind: "move", x: 1 }, { tag: "kind", variants: { move: { template: "{variant} by {}" } } })],
    "move by 1",
  ],
  [
    "{0} {0:?}",
    [shaped({ kind: "q", x: 1 }, { tag: "kind", variants: { q: { name: "Quit" } } })],
    "Quit Quit { x: 1 }",
  ],
  [
    "{:?}",
    [shaped({ a: null, b: undefined, c: 0 }, { fields: { a: "opaque", b: "opaque", c: "opaque" } })],
    "Thing { a: null, b: undefined, c: .. }",
  ],
  ["{:#?}", [shaped({ a: 1 }, { use: "json" })], '{\n  "a": 1\n}'],
  ["{0} {0:#}", [shaped({}, { compact: "c", pretty: "p" })], "c p"],
  ["{:?}", [shaped({ a: 42 }, { fields: { a: { format: "{:#06X}" } } })], "Thing { a: 0x002A }"],
  [
    "{}",
    [
      shaped(
        { a: ["x", "y"] },
        { template: "f{a}", fields: { a: { before: "(", between: ", ", after: ")", format: "{}" } } },
      ),
    ],
    "f(x, y)",
  ],
])("%s, row %#", (template, values, expected) => {
  expect(format(template, ...values)).toEqual(expected);
});

test("a function that counts in its state counts once, however wide its text", () => {
  const children = Array.from({ length: 12 }, () => "a child with a long name");
  const value = shaped(
    {},
    { template: (_, { state }) => children.map((name) => `${state.next++} ${name}`).join("\n") },
  );
  const state = { next: 0 };
  expect(inspect(value, { state })).toMatch(/^0 a[^]*\n11 a[^\n]*$/);
  expect(state.next).toBe(12);
});

test("a rule shows a getter of the prototype", () => {
  class Circle {
    r = 2;
    get area() {
      return this.r * 3.14159;
    }
  }
  dbg.define(Circle, { fields: { area: { format: ".1" } } });
  expect(inspect(new Circle())).toBe("Circle { r: 2, area: 6.3 }");
});
