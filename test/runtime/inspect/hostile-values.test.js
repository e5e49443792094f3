import { inspect as nodeInspect } from "node:util";
import { dbg } from "dbg-scan";
import { inspect } from "dbg-scan/format";
import fc from "fast-check";
import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";

let runs = 0;
const alarm = () => {
  runs++;
  throw new Error("ran");
};
const traps = new Proxy({}, { get: () => alarm });
const withGetter = (object, key) =>
  Object.defineProperty(object, key, { get: alarm, enumerable: true, configurable: true });
const revoked = () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
};

const WATCHED = {
  "a getter": [() => withGetter({}, "a"), "{ a: [Getter] }"],
  "a getter in an array": [() => withGetter([], 0), "[[Getter]]"],
  "a tag": [() => Object.create(withGetter({}, Symbol.toStringTag)), "{}"],
  "a constructor": [() => Object.create(withGetter({}, "constructor")), "{}"],
  "a class's name": [() => new (withGetter(class {}, "name"))(), "{}"],
  "hooks that are getters": [
    () => Object.create(withGetter(withGetter({}, "toJSON"), nodeInspect.custom)),
    "{}",
  ],
  "an error's stack": [() => withGetter(new Error("e"), "stack"), "[Error: e] { stack: [Getter] }"],
  "a thenable": [() => Object.create({ then: alarm }), "{}"],
  "a proxy": [() => new Proxy({ a: 1 }, traps), "Proxy { a: 1 }"],
  "a proxy of a function": [() => new Proxy(function f() {}, traps), "[Function: f]"],
  "a proxy as a prototype": [
    () => Object.create(new Proxy({}, traps), { a: { value: 1, enumerable: true } }),
    "{ a: 1 }",
  ],
  "a revoked proxy": [() => [revoked()], "[<Revoked Proxy>]"],
  "a getter in a proxy": [
    () => new Proxy(withGetter({}, Symbol.toStringTag), traps),
    "Proxy { [Symbol(Symbol.toStringTag)]: [Getter] }",
  ],
  "a tag in a promise": [
    () => Promise.resolve(Object.create(withGetter({}, Symbol.toStringTag))),
    "Promise { {} }",
  ],
  "a tag on a promise": [() => withGetter(Promise.resolve(1), Symbol.toStringTag), "Promise { … }"],
  "replaced iterators": [
    () =>
      new (class Own extends Map {
        [Symbol.iterator] = undefined;
        entries = undefined;
        get size() {
          return alarm();
        }
      })([[1, 2]]),
    "Own { 1 => 2, entries: undefined, [Symbol(Symbol.iterator)]: undefined }",
  ],
  "a generator": [
    () =>
      (function* () {
        alarm();
        yield;
      })(),
    "Generator {}",
  ],
  "a regular expression's flags": [() => Object.defineProperty(/a/g, "global", { get: alarm }), "/a/g"],
};

test.each(Object.entries(WATCHED))(
  "printing %s runs none of the program's code",
  async (_name, [make, text]) => {
    const value = make();
    runs = 0;
    expect(inspect(value)).toBe(text);
    const results = [];
    const forms = ["dbg", "pretty_dbg", "dbg.json", "dbg.tree", "dbg.hex", "dbg.type", "dbg.steps"];
    const calls = forms.map((form) => `results.push(${form}(value) === value);`).join("");
    const writes = await writesOf(
      `${calls} format_dbg("{} {0:?} {0:p}", value); dbg.span("s", () => value);`,
      {},
      { value, results },
    );
    expect(writes).toHaveLength(forms.length + 2);
    expect(results).not.toContain(false);
    expect(runs).toBe(0);
  },
);

const nest = (count, wrap) => Array.from({ length: count }).reduce(wrap, null);

test.each([
  ["a list a million deep", () => nest(1e6, (next) => ({ next })), "{…}"],
  ["a shared graph that would explode", () => nest(8, (next) => new Array(100).fill(next)), "more items"],
  [
    "a graph where all lead to all",
    () => Array.from({ length: 30 }, () => []).map((node, _, all) => node.push(...all) && node),
    "Circular",
  ],
  [
    "the longest array",
    () => Object.assign(new Array(2 ** 32 - 1), { 4e9: 1 }),
    "<4000000000 empty items>, 1",
  ],
  ["many long strings", () => new Array(100).fill("é".repeat(1e6)), "more characters"],
])("%s is cut, and says so", (_name, make, mark) => {
  const value = make();
  const text = inspect(value);
  expect(text).toContain(mark);
  for (const form of [
    text,
    inspect(value, { view: "tree" }),
    inspect(value, { depth: Infinity, items: Infinity }),
  ]) {
    expect(Buffer.byteLength(form)).toBeLessThanOrEqual(256 * 1024);
  }
  const json = inspect(value, { view: "json" });
  expect(json.length).toBeLessThan(17 * 1024 * 1024);
  expect(() => JSON.parse(json)).not.toThrow();
});

test("a hook that throws shows in its own place", () => {
  const value = { a: Object.create({ [nodeInspect.custom]: alarm, toJSON: alarm }), b: 1 };
  expect(inspect(value)).toBe("{ a: { [Symbol(nodejs.util.inspect.custom)]: [threw Error: ran] }, b: 1 }");
  expect(inspect(value, { view: "json" })).toBe('{"a":{"toJSON":"[threw Error: ran]"},"b":1}');
});

test("a call inside a hook is silent, and a hook may give endless new values", async () => {
  const scope = { custom: nodeInspect.custom };
  expect(
    await printed('class A { [custom]() { dbg(this); return "a"; } } const a = new A(); dbg(a);', {}, scope),
  ).toBe("a (A)");
  expect(
    await writesOf('class A { [custom]() { dbg(new A()); return "a"; } } dbg(new A());', {}, scope),
  ).toHaveLength(1);
  expect(await printed("class A { [custom]() { return new A(); } } dbg(new A());", {}, scope)).toBe(
    "new A() = A {…} (A)",
  );
});

test("a call at the very end of the stack throws nothing of its own", () => {
  dbg.configure({ output: () => {} });
  const dive = () => {
    try {
      return dive();
    } catch {
      return dbg({ a: [1] });
    }
  };
  expect(dive()).toEqual({ a: [1] });
  dbg.configure({ output: undefined });
});

test("any value prints with no control characters, and its JSON forms parse", () => {
  const everything = {
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
    withTypedArray: true,
    stringUnit: "binary",
  };
  const hostile = fc
    .constantFrom(...Object.values(WATCHED).map(([make]) => ({ make })))
    .map(({ make }) => ({ inner: make() }));
  const property = fc.property(fc.anything(everything), hostile, (plain, odd) => {
    const value = { plain, odd };
    value.self = value;
    for (const view of [undefined, "tree", "hex", "type", "json", "pretty"]) {
      expect(inspect(value, { view })).not.toMatch(/[\0-\x09\x0b-\x1f\x7f-\x9f]|\[threw /);
    }
    const asNull = (_key, item) => (["NaN", "Infinity", "-Infinity"].includes(item) ? null : item);
    expect(JSON.parse(inspect(value, { view: "json" }), asNull)).toEqual(
      JSON.parse(inspect(value, { view: "pretty" }), asNull),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("plain data gives what JSON.stringify gives", () => {
  const property = fc.property(fc.jsonValue(), (value) => {
    expect(inspect([value], { view: "pretty" })).toBe(JSON.stringify([value], null, 2));
    expect(inspect(JSON.stringify([value]), { view: "pretty" })).toBe(JSON.stringify([value], null, 2));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
