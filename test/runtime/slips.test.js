import { dbg } from "dbg-scan";
import { format, inspect } from "dbg-scan/format";
import { afterEach, expect, test, vi } from "vitest";
import { printed } from "../support/printed.js";
import { Project } from "../support/project.js";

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

test.each([
  ['const c = 1; dbg.as({ enum: { DarkRed: 1 }, case: "kebab" }, c);', "c = dark-red"],
  [
    'const s = "secret"; dbg.as("opaque", s); dbg.as("{}", s); dbg.as("{:.2}", s);',
    "s = ..\ns = secret\ns = se",
  ],
  ['const w = 4, n = 1; format_dbg("{n:w$}|");', "   1|"],
  [
    'const a = 1, b = 2; dbg.check(a === b, "totals differ");',
    "check failed: a === b\n  totals differ\n  a = 1\n  b = 2",
  ],
  [
    'const xs = [1]; dbg.steps("sum", xs.concat(await 2).length);',
    "sum\n  xs = [1]\n  await 2 = 2\n  .concat(await 2) = [1, 2]\n  .length = 2",
  ],
  [
    'const fs = require("fs"), file = "/none"; dbg.check(fs.existsSync(file));',
    'check failed: fs.existsSync(file)\n  file = "/none"\n  fs.existsSync(file) = false',
  ],
  [
    'const path = require("path"), a = "x/y"; dbg.steps(path.dirname(a).length);',
    'a = "x/y"\n  path.dirname(a) = "x"\n  .length = 1',
  ],
  ['const sum = 5; dbg("total is", sum);', "total is sum = 5"],
  ['dbg("é", ["é"]);', expect.stringContaining('["\\')],
  ["dbg(dbg.time());", expect.stringMatching(/^[\d:.]+(?: \(.*\))?$/)],
  ['dbg.time("load");', expect.stringMatching(/^load \d\d:/)],
  [
    'dbg(await dbg.span("load", Promise.resolve(1)));',
    expect.stringMatching(/^load \[ [\d.]+[um]s .*\n.* = 1$/),
  ],
  ["dbg(dbg.span(function parse() { return 2; }));", expect.stringMatching(/^parse \[.*\n.* = 2$/)],
])("%s", async (code, expected) => {
  expect(await printed(code, { types: false, ascii: true })).toEqual(expected);
});

test("a function as a condition gets a warning", async () => {
  const { stderr } = await new Project({ "a.js": "dbg.check(() => false);" }).registered("a.js");
  expect(stderr).toMatch(/a\.js:1 was given a function/);
});

test("DBG_OUTPUT takes a stream in any case, and makes no file named 1", async () => {
  const project = new Project({ "a.js": "dbg(1);" });
  expect((await project.registered("a.js", { env: { DBG_OUTPUT: "STDOUT" } })).stdout).toContain(
    "1 (number)",
  );
  expect((await project.registered("a.js", { env: { DBG_OUTPUT: "1" } })).stderr).toMatch(
    /DBG_OUTPUT cannot be "1"[^]*1 \(number\)/,
  );
  expect(() => project.read("1")).toThrow();
});
