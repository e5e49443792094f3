import { inspect as nodeInspect } from "node:util";
import { dbg } from "dbg-scan";
import { format, inspect } from "dbg-scan/format";
import { describe, expect, test, vi } from "vitest";
import { printed, writesOf } from "../../support/printed.js";

/** An instance of a new class that has the shape. */
function shaped(shape, fields, methods = {}) {
  class Thing {}
  Object.assign(Thing.prototype, methods);
  dbg.define(Thing, shape);
  return Object.assign(new Thing(), fields);
}

const State = { 0: "InTransit", InTransit: 0 };
const boom = () => {
  throw new Error("boom");
};

test.each([
  ["skip", 1, "Thing {}"],
  ["opaque", 1, "Thing { a: .. }"],
  ["type", Buffer.alloc(1), "Thing { a: Buffer }"],
  [{ as: "b" }, 1, "Thing { b: 1 }"],
  [{ format: "#06X" }, 255, "Thing { a: 0x00FF }"],
  [{ format: "json" }, { b: 1n }, 'Thing { a: {"b":"1"} }'],
  [{ format: "hex" }, [255], "Thing { a: [0xff] }"],
  [{ format: (value, printer) => `${printer.print(value)}!` }, "x", 'Thing { a: "x"! }'],
  [{ placeholder: "…" }, 1, "Thing { a: … }"],
  [{ skipIf: (value) => !value }, "", "Thing {}"],
  [{ fallback: "none" }, null, "Thing { a: none }"],
  [{ before: "<", between: " | ", after: ">" }, new Set([1, 2]), "Thing { a: <1 | 2> }"],
  [{ after: " kg" }, 5, "Thing { a: 5 kg }"],
  [{ get: (thing) => thing.a + 1 }, 1, "Thing { a: 2 }"],
  [{ enum: State }, 0, "Thing { a: InTransit }"],
  [{ enum: State, case: "kebab" }, 0, "Thing { a: in-transit }"],
  [{ enum: State, case: "constant" }, 0, "Thing { a: IN_TRANSIT }"],
  [{ enum: State }, 9, "Thing { a: 9 }"],
  [{ get: boom }, 1, "Thing { a: [threw Error: boom] }"],
])("a field with %j", (rule, value, text) => {
  expect(inspect(shaped({ fields: { a: rule } }, { a: value }))).toBe(text);
});

test.each([
  [{ name: (thing) => `N${thing.x}` }, "N1 { x: 1, y: 2 }", '{"x":1,"y":2}'],
  [{ template: "Point({x}, {y:.1})" }, "Point(1, 2.0)", "Point(1, 2.0)"],
  [{ compact: "c{x}", display: (thing) => `d${thing.y}` }, "c1", "d2"],
  [{ fields: { sum: { get: ({ x, y }) => x + y } }, template: "{sum:03}" }, "003", "003"],
  [{ forward: "y" }, "2", "2"],
  [{ use: "label" }, "mine", "mine"],
  [{ use: "json", fields: { y: "skip" } }, '{"x":1}', '{"x":1}'],
  [{ template: boom }, "[threw Error: boom]", "[threw Error: boom]"],
])("%j prints as %s", (shape, text, display) => {
  const thing = shaped(shape, { x: 1, y: 2 }, { label: () => "mine" });
  expect(inspect([thing])).toBe(`[${text}]`);
  expect(format("{}", thing)).toBe(display);
});

test("the name is the type, and a subclass inherits and adds to its base's shape", () => {
  const base = shaped({ name: "Account", fields: { a: "opaque" } });
  class Child extends base.constructor {
    a = 1;
    b = 2;
  }
  dbg.define(Child, { fields: { b: { as: "c" } } });
  expect(inspect(new Child())).toBe("Account { a: .., c: 2 }");
  expect(inspect([new Child()], { view: "type" })).toBe("Account[]");
});

test("the JSON forms apply the rules to what toJSON gives, and pretty_dbg takes the pretty form", () => {
  const renamed = shaped({ fields: { a: { as: "b" } } }, { a: 1, left: 2 }, { toJSON: () => ({ a: 3 }) });
  expect(inspect(renamed, { view: "json" })).toBe('{"b":3}');
  const forms = shaped({ compact: "c", pretty: "p" });
  expect([
    inspect(forms, { view: "json" }),
    inspect(forms, { view: "pretty" }),
    format("{:#?}", forms),
  ]).toEqual(['"c"', "p", "p"]);
});

test("a tagged union picks its variant", () => {
  dbg.define((value) => value.kind === "click" || value.kind === "key" || value.kind === "idle", {
    tag: "kind",
    variants: { click: { template: "click at {x},{y}" }, key: "skip" },
  });
  const events = [{ kind: "click", x: 1, y: 2 }, { kind: "key", code: 13 }, { kind: "idle" }, null];
  expect(inspect(events)).toBe('[click at 1,2, key, { kind: "idle" }, null]');
});

test("a function gets a printer that knows the layout and carries state down", () => {
  const { constructor: Node } = shaped({
    template: ({ children }, { pretty, print, indent, state }) => {
      const parts = children.map((child) => print(child, state + 1));
      return pretty && parts.length > 0
        ? `level${state}\n${indent(parts.join("\n"))}`
        : `level${state}(${parts})`;
    },
  });
  const node = (...children) => Object.assign(new Node(), { children });
  const tree = node(node(node()), node());
  expect(inspect(tree, { state: 0 })).toBe("level0(level1(level2()),level1())");
  expect(inspect(tree, { state: 0, width: 20 })).toBe("level0\n  level1(level2())\n  level1()");
});

describe("a hidden field", () => {
  const leak = {
    toJSON() {
      return { ...this };
    },
    toString() {
      return this.password;
    },
    [nodeInspect.custom]() {
      return this.password;
    },
  };
  const user = shaped(
    { fields: { password: "opaque", pin: "skip", key: { placeholder: "k" } } },
    { id: 1, password: "SECRET", pin: "SECRET", key: "SECRET" },
    leak,
  );
  const box = { [nodeInspect.custom]: (_depth, _options, inner) => inner(user) };

  test.each([
    "dbg(user, [user], new Map([[user, user]]), Promise.resolve(user), new Proxy(user, {}), box)",
    'dbg(new Error("e", { cause: user }))',
    'dbg(dbg.hex(user), dbg.json(user), dbg.tree(user), pretty_dbg(user), dbg.as("", user))',
    'format_dbg("{} {0:#} {0:?} {password} {pin:?} {key:.9}", user)',
    'dbg.steps(user.password.trim() + user?.pin + user["ke" + "y"])',
    'dbg.check(user.password === "guess")',
    "dbg.span(user, () => dbg(user))",
  ])("does not show in %s", async (code) => {
    const records = [];
    const text = await printed(code, {}, { user, box });
    await writesOf(code, { format: "json", output: (...args) => records.push(args) }, { user, box });
    expect(text).toContain("..");
    expect(records).not.toEqual([]);
    expect(text + JSON.stringify(records)).not.toContain("SECRET");
  });

  test("does not show in the shape's own template", () => {
    expect(inspect(shaped({ fields: { a: "opaque" }, template: "{a} {a:?}" }, { a: "SECRET" }))).toBe(
      ".. ..",
    );
  });
});

test("a mistyped key gets one warning, and a mistyped way to hide still hides", () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const make = () => shaped({ nmae: "X", fields: { a: "opaqe" } }, { a: 1 });
  make();
  expect(inspect(make())).toBe("Thing { a: .. }");
  const warnings = write.mock.calls.flat();
  write.mockRestore();
  expect(warnings).toEqual([
    expect.stringContaining('dbg.define(Thing): unknown key "nmae"'),
    expect.stringContaining('not "opaqe"'),
  ]);
});
