import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";
import { Project } from "../../support/project.js";

test.each([
  [
    "const xs = [2, 1]; dbg.steps(xs.sort().map((x) => -x).length);",
    "xs = [2, 1] (number[])\n  .sort() = [1, 2] (number[])\n  .map((x) => -x) = [-1, -2] (number[])\n  .length = 2 (number)",
  ],
  [
    "const a = 0, b = 2; dbg.steps((a && missing) || b * 3);",
    "a = 0 (number)\n  a && missing = 0 (number)\n  b = 2 (number)\n  b * 3 = 6 (number)\n  (a && missing) || b * 3 = 6 (number)",
  ],
  [
    "const o = { a: null }; dbg.steps(o.a?.b.c);",
    "o = { a: null } (object)\n  .a = null (null)\n  ?.b = undefined (undefined)",
  ],
  [
    "dbg.steps(Object.keys({ a: 1 }).join());",
    'Object.keys({ a: 1 }) = ["a"] (string[])\n  .join() = "a" (string)',
  ],
  [
    "class A { m() { return 1; } } new (class extends A { #n = 2; m() { return dbg.steps(super.m() + this.#n); } })().m();",
    "super.m() = 1 (number)\n  this.#n = 2 (number)\n  super.m() + this.#n = 3 (number)",
  ],
  [
    'const s = "a"; try { dbg.steps(s.trim().repeat(-1)); } catch {}',
    's = "a" (string)\n  .trim() = "a" (string)\n  threw RangeError: Invalid count value: -1',
  ],
  [
    "const n = 1, no = async () => { throw 1; }; try { dbg.steps(n + [await no()]); } catch {}",
    "n = 1 (number)\n  threw or was stopped",
  ],
  [
    "function* g(n) { dbg.steps(n + (yield)); } const it = g(1); it.next(); it.next(2);",
    "n = 1 (number)\n  yield = 2 (number)\n  n + (yield) = 3 (number)",
  ],
  [
    "const cart = { total: 120 }, limit = 100; dbg.check(cart.total <= limit);",
    "check failed: cart.total <= limit\n  cart.total = 120 (number)\n  limit = 100 (number)",
  ],
  [
    "const xs = [1], x = 2; dbg.check(xs.includes(x));",
    "check failed: xs.includes(x)\n  xs = [1] (number[])\n  x = 2 (number)\n  xs.includes(x) = false (boolean)",
  ],
])("%s", async (code, text) => {
  expect(await writesOf(code)).toEqual([`${text}\n`]);
});

test("a check that holds is silent, and gives its value", async () => {
  const results = [];
  expect(await writesOf("results.push(dbg.check([1].length));", {}, { results })).toEqual([]);
  expect(results).toEqual([1]);
});

test("recursive and concurrent calls keep their own steps", async () => {
  expect(await writesOf("const f = (n) => n && dbg.steps(n + f(n - 1)); f(2);", { types: false })).toEqual([
    "n = 1\n  n - 1 = 0\n  f(n - 1) = 0\n  n + f(n - 1) = 1\n",
    "n = 2\n  n - 1 = 1\n  f(n - 1) = 1\n  n + f(n - 1) = 3\n",
  ]);
  expect(
    await writesOf("const f = async (n) => dbg.steps(n + await 10); await Promise.all([f(1), f(2)]);", {
      types: false,
    }),
  ).toEqual([
    "n = 1\n  await 10 = 10\n  n + await 10 = 11\n",
    "n = 2\n  await 10 = 10\n  n + await 10 = 12\n",
  ]);
});

test("onFail can throw", async () => {
  await expect(printed("dbg.check(1 > 2);", { onFail: "throw" })).rejects.toThrow("check failed: 1 > 2");
});

test("a function as a condition gets a warning", async () => {
  const { stderr } = await new Project({ "a.js": "dbg.check(() => false);" }).registered("a.js");
  expect(stderr).toMatch(/a\.js:1 was given a function/);
});
