import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { printed } from "../../support/printed.js";

const METHODS = {
  toString: "toString()",
  toJSON: "toJSON()",
  "an inspect hook": "[custom]()",
};
const CACHES = {
  "a field": ["", "(this.text ??= `${this.table}`)"],
  "a private field": ["#text;", "(this.#text ??= `${this.table}`)"],
  "a nested object": ["cache = {};", "(this.cache.text ??= `${this.table}`)"],
  "a Map": [
    "cache = new Map();",
    "(this.cache.has(1) || this.cache.set(1, `${this.table}`), this.cache.get(1))",
  ],
  "an arrow in a field": ["make = () => (this.text ??= `${this.table}`);", "this.make()"],
};
const INSIDE = [
  "dbg(this)",
  "dbg({ self: this })",
  "dbg.json(this)",
  'format_dbg("{}", this)',
  "this.show()",
  "dbg.trace()",
];
const OUTSIDE = [
  "dbg.changed(q)",
  "dbg.steps([q].at(0).table)",
  "dbg.check(q === 1)",
  "((p) => { dbg.trace(); return p; })(q)",
];

let runs = 0;

describe.each(Object.entries(METHODS))("%s that caches", (_, head) => {
  test.each(Object.entries(CACHES))("in %s is left as it was", async (_, [field, body]) => {
    const call = head.startsWith("[") ? `q${head}` : `q.${head}`;
    const run = async (inside, outside) => {
      const results = [];
      // Each run has lines of its own, since `dbg.changed` and traces remember a call by its place.
      const code = `${"\n".repeat(runs++ * 4)}class Query { ${field}
        constructor(table) { ${inside}; this.table = table; } show() { dbg(this); } ${head} { return ${body}; } }
        const q = new Query("users"); ${outside}; q.table = "teas"; results.push(${call});`;
      expect(await printed(code, {}, { custom: inspect.custom, results }), code).not.toBe("");
      expect(results, code).toEqual(["teas"]);
    };
    for (const inside of INSIDE) await run(inside, "");
    for (const outside of OUTSIDE) await run("", outside);
  });
});

test("a finished value that was asked for has its method run, and a trace shows only its class", async () => {
  const money = 'class Money { #n = 4; toString() { return "$" + this.#n; } } const m = new Money();';
  expect(await printed(`${money} dbg(m);`)).toBe('m = Money "$4" (Money)');
  expect(await printed(`${money} (function f(p) { dbg.trace(); })(m);`)).toContain(
    "p = Money { <private fields> }",
  );
});

test("a hook that misses its state on a copy gives way to the fields", async () => {
  const code = `const secrets = new WeakMap();
    class Id { kind = 1; constructor() { secrets.set(this, 7); } [custom]() { return "Id " + secrets.get(this); } }
    dbg.changed(new Id());`;
  expect(await printed(code, {}, { custom: inspect.custom })).toBe("new Id() = Id { kind: 1 } (Id)");
});
