import { IncomingMessage } from "node:http";
import { Stream } from "node:stream";
import { inspect as nodeInspect } from "node:util";
import { dbg } from "dbg-scan";
import { inspect } from "dbg-scan/format";
import { describe, expect, test, vi } from "vitest";
import { printed } from "../../support/printed.js";

// The types that need a library are tested against it in test/hosts/values.test.js.

let runs = 0;
const alarm = () => {
  runs++;
  throw new Error("ran");
};
const getters = (object, ...keys) =>
  Object.defineProperties(
    object,
    Object.fromEntries(keys.map((key) => [key, { get: alarm, configurable: true }])),
  );
const withStack = (error, stack) => Object.assign(error, { stack });
const named = (name, Base = Object) => ({ [name]: class extends Base {} })[name];

test.each([
  ['say "a" and "b"', `'say "a" and "b"'`],
  [`{"it's":1}`, '`{"it\'s":1}`'],
  ["a\u200b\u00a0\ufeff\u200d👩‍👧", '"a\\u200b\\u00a0\\ufeff\\u200d👩‍👧"'],
  [{ "a\u200b": 1 }, '{ "a\\u200b": 1 }'],
  [
    { sql: "select name, price\nfrom teas\nwhere price > 4" },
    '{\n  sql: "select name, price\\n" +\n    "from teas\\n" +\n    "where price > 4"\n}',
  ],
])("%j reads as %s", (value, text) => {
  expect(inspect(value, { width: 40 })).toBe(text);
});

test("pretty_dbg names the numbers that JSON lacks, and dbg.json does as JSON.stringify", () => {
  expect(inspect([NaN, -Infinity], { view: "pretty" })).toBe('[\n  "NaN",\n  "-Infinity"\n]');
  expect(inspect([NaN], { view: "json" })).toBe("[null]");
});

test.each([
  [[[1, null], [2], [null]], "(number | null)[][]"],
  [[new Map([[1, "a"]]), new Map([[2, 3]]), new Map()], "Map<number, string | number>[]"],
  [[[1], "a", ["b"]], "((number | string)[] | string)[]"],
])("the type of %j is merged", (value, type) => {
  expect(inspect(value, { view: "type" })).toBe(type);
});

test("a hook that inspects its own object gets its fields", () => {
  class Box {
    n = 1;
    [nodeInspect.custom](_depth, _options, inner) {
      return `<${inner(this, { customInspect: false })}>`;
    }
  }
  expect(inspect(new Box())).toBe("<Box { n: 1 }>");
});

describe("an error", () => {
  test.each([
    [
      "a message that is a getter",
      getters(withStack(new Error(), "E: from\nstack"), "message"),
      "Error: from\n  stack",
    ],
    [
      "a message that has changed",
      withStack(new Error("new"), "Error: old\n    at f (a.js:1:1)"),
      "Error: new\n  stack: old\n    at f (a.js:1:1)",
    ],
    ["a message that has grown", withStack(new Error("in f: old"), "Error: old"), "[Error: in f: old]"],
    [
      "text after the frames",
      withStack(new Error("a"), "Error: a\n    at f (a.js:1:1)\nFrom: b"),
      "Error: a\n    at f (a.js:1:1)\n  From: b",
    ],
    [
      "a message that is no string",
      Object.assign(withStack(new Error("a"), ""), { message: { code: 1 } }),
      "[Error] { message: { code: 1 } }",
    ],
  ])("shows %s", (_name, error, text) => {
    runs = 0;
    expect(inspect(error)).toBe(text);
    expect(runs).toBe(0);
  });

  test.each([[""], [{ code: 1 }]])("holds the message %j once in JSON", (message) => {
    expect(
      inspect(Object.assign(new Error(), { message }), { view: "json" }).match(/"message"/g),
    ).toHaveLength(1);
  });
});

test.each([
  [
    new (class Money {
      toString() {
        return "$5";
      }
    })(),
    'Money "$5"',
    '"$5"',
  ],
  [
    new (class Pair {
      toJSON() {
        return { a: 1 };
      }
    })(),
    "Pair { a: 1 }",
    '{"a":1}',
  ],
  [
    new (class Account {
      get balance() {
        return alarm();
      }
    })(),
    "Account { balance: [Getter] }",
    '{"balance":"[Getter]"}',
  ],
  [
    new (class Safe {
      #pin = 1;
      check(pin) {
        return pin === this.#pin;
      }
    })(),
    "Safe { <private fields> }",
    "{}",
  ],
  [Object.defineProperty({}, "id", { value: 7 }), "{ id: 7 }", "{}"],
])("with no fields in sight, %o is not empty", (value, text, json) => {
  expect([inspect(value), inspect(value, { view: "json" })]).toEqual([text, json]);
});

test("a mock function shows its calls", () => {
  const mock = vi.fn((n) => n * 2);
  mock(2);
  expect(inspect(mock)).toBe("Mock { calls: [[2]], results: [4] }");
});

test.each(
  Object.entries({
    "marks that are getters": getters(
      { a: 1 },
      "$$typeof",
      "__v_isRef",
      "__v_raw",
      Symbol.for("immer-state"),
    ),
    "a ref": Object.assign(Object.create(getters({}, "value")), { __v_isRef: true }),
    "an element with no props": { $$typeof: Symbol.for("react.element") },
    "an element with getters": getters(
      { $$typeof: Symbol.for("react.element"), props: getters({}, "children") },
      "type",
      "key",
    ),
    "a mock": getters(
      Object.assign(() => {}, { _isMockFunction: true }),
      "mock",
    ),
    "a signal": Object.create(getters({ brand: Symbol.for("preact-signals") }, "value", "v")),
    "a MobX map": Object.create({ isMobXObservableMap: true }),
    "an Immutable map": Object.create(getters({ "@@__IMMUTABLE_ITERABLE__@@": true }, "__iterate", "size")),
    "a request": new (named("IncomingMessage", Stream))(),
    "a bare prototype": Object.create(IncomingMessage.prototype),
    "an event with no state": Object.create(Event.prototype),
    "a class named as the web's": Object.create(
      getters(Object.assign(named("Response").prototype, { [Symbol.toStringTag]: "Response" }), "status"),
    ),
    "a subclass's own getter": getters(new (named("Reply", Response))(), "status"),
  }),
)("a look-alike of %s runs nothing and does not throw", (_name, value) => {
  runs = 0;
  for (const view of [undefined, "json", "tree"]) expect(inspect([value], { view })).not.toContain("threw");
  expect(runs).toBe(0);
});

test("a shape wins over a known type, and its rules reach that type's fields", () => {
  const [Guarded, Short] = [named("Guarded", Headers), named("Short", URL)];
  dbg.define(Guarded, { fields: { authorization: "opaque" } });
  dbg.define(Short, { template: "{host}" });
  expect(
    inspect([new Guarded({ authorization: "SECRET", accept: "*" }), new Short("https://example.com/a")]),
  ).toBe('[Guarded { accept: "*", authorization: .. }, example.com]');
});

describe("dbg.all", () => {
  test.each([
    [
      "class A { #n = 1n; static #s = 2; get b() { throw new Error('no'); } } dbg.all(new A());",
      "new A() = A { #n: 1n, b: [threw Error: no] } (A)",
    ],
    ["const p = new Proxy({ a: 1 }, { get: () => 5 }); dbg.all(p);", "p = Proxy { a: 5 } (object)"],
    ["const v = { get a() { return [1]; } }; dbg(1, dbg.all(v));", "1 (number)\nv = { a: [1] } (object)"],
  ])("%s", async (code, text) => {
    expect(await printed(code)).toBe(text);
  });

  test("cuts nothing, prints a large object once, and ends where getters would not", async () => {
    const big = Array.from({ length: 2000 }, (_, index) => index);
    const endless = () => ({
      get next() {
        return endless();
      },
    });
    const text = await printed("dbg.all(v)", {}, { v: { big, again: big, endless: endless() } });
    expect(text).toMatch(/1999\n {2}\],\n {2}again: \[… as above\],\n[^]*next: \[Getter\]/);
  });

  test("keeps a hidden field hidden, under its private name and through a getter", async () => {
    const code = `class User { #password = "SECRET"; token = "TOKEN"; get password() { return this.#password; }
      get url() { return "db://" + this.token; } get id() { return 7; } }
      dbg.define(User, { fields: { password: "opaque", token: "skip" } }); const v = new User(); dbg.all(v);`;
    expect(await printed(code)).toBe("v = User { #password: .., password: .., url: .., id: 7 } (User)");
  });
});
