import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";
import { Project } from "../../support/project.js";
import { edited } from "../../support/ways.js";

const TOTAL = `function total(prices, limit) {
  dbg.trace();
  let sum = 0;
  for (const price of prices) {
    sum += price;
  }
  if (sum > limit) {
    sum = limit;
  }
  return sum;
}
`;
const run = (code, env, name = "a.js") => new Project({ [name]: code }).registered(name, { env });

test("each statement shows what it changed, and each branch which way it went", async () => {
  expect((await run(`${TOTAL}total([4, "5"], 99);`)).stderr).toBe(
    `[a.js:2:3 (total)] total(prices = [4, "5"], limit = 99), called at a.js:12:1
  3 | let sum = 0;                   sum = 0
  4 | for (const price of prices) {  #1 price = 4
  5 |   sum += price;                sum = 4
  4 | for (const price of prices) {  #2 price = "5"
  5 |   sum += price;                sum = "45" (number → string)
  7 | if (sum > limit) {             false
 10 | return sum;                    → "45"
`,
  );
});

test("a caller's column is left out where the rewrite has moved it", async () => {
  expect((await run(`${TOTAL}dbg(total([], 0));`)).stderr).toMatch(/called at a\.js:12\n/);
});

test("a recursion that overflows the stack prints once, and later traces are whole", async () => {
  const { stderr } = await run(
    `${TOTAL}function f(n) { dbg.trace(); f(n + 1); }\ntry { f(0); } catch {}\ntotal([], 0);`,
  );
  expect(stderr.match(/^\[a\.js\S+ \(\w+/gm)).toEqual(["[a.js:12:17 (f", "[a.js:2:3 (total"]);
});

test("a long loop keeps its ends and the turn that went another way, in one write of 80 columns", async () => {
  const code = `function f(xs, name) { dbg.trace(); let odd = 0;\nfor (const x of xs) {\nif (x === 5000)\nodd++;\n} }
    f(Array.from({ length: 10000 }, (_, n) => n), "a name that is long enough to matter here");`;
  const [text, ...others] = await writesOf(code, { width: 80 });
  expect(others).toEqual([]);
  expect(text.match(/#\d+/g).join("")).toBe("#1#2#3#5001#9998#9999#10000");
  expect(text.match(/… [\d,]+ more turns/g)).toEqual(["… 4,997 more turns", "… 4,996 more turns"]);
  expect(text.split("\n").filter((line) => line.length > 80)).toEqual([]);
});

test("changes inside objects, this and outer variables are shown", async () => {
  const text = await printed(`let calls = 0;
    class Cart { items = []; add(item) { dbg.trace();\nthis.items.push(item);\nitem.qty++;\ncalls++; } }
    new Cart().add({ qty: 1 });`);
  expect(text).toContain("+ this.items[0] = { qty: 1 }");
  expect(text).toContain("item.qty 1 → 2");
  expect(text).toContain("calls = 1");
});

test("a recursion nests, and a large one folds", async () => {
  const fib = "function fib(n) { dbg.trace();\nreturn n < 2 ? n : fib(n - 1) + fib(n - 2); }";
  const small = await printed(`${fib} fib(3);`);
  expect(small.match(/┌ fib\(n = \d\)/g)).toHaveLength(4);
  const large = await printed(`${fib} fib(20);`);
  expect(large.split("\n").length).toBeLessThan(60);
  expect(large).toMatch(/more calls[^]*→ 6765$/);
});

test("many calls fold, but for one that goes a new way", async () => {
  const { stderr } = await run(
    "function f(n) { dbg.trace();\nif (n === 500) return 0; }\nfor (let n = 0; n < 1000; n++) f(n);",
  );
  expect(stderr.match(/f\(n = \d+\)|… \d+ more calls/g).join()).toBe(
    "f(n = 0),f(n = 1),f(n = 2),… 497 more calls,f(n = 500),… 496 more calls,f(n = 997),f(n = 998),f(n = 999)",
  );
});

test("waits, yields and throws are shown, and concurrent calls never mix", async () => {
  const writes =
    await writesOf(`async function f(name) { dbg.trace();\nconst a = await name;\nthrow new Error(a); }
    await Promise.allSettled([f("one"), f("two")]);
    function* g() { dbg.trace();\nyield 1; }\n[...g()];`);
  expect(writes).toHaveLength(3);
  expect(writes[0]).toMatch(/awaited "one"[^]*threw Error: one/);
  expect(writes[0] + writes[2]).not.toContain("two");
  expect(writes[1]).not.toContain("one");
  expect(writes[2]).toContain("yield 1");
});

test("a false condition prints nothing, and a hidden field stays hidden", async () => {
  expect(await printed("function f(n) { dbg.trace(n > 1); return n; } f(0);")).toBe("");
  const text =
    await printed(`class User { password = "hunter2"; n = 0 } dbg.define(User, { fields: { password: "opaque" } });
    function f(user) { dbg.trace();\nuser.password += user.n;\nuser.n++;\nreturn user; } f(new User());`);
  expect(text).toContain("user.n 0 → 1");
  expect(text).not.toMatch(/hunter2/);
});

test.each([
  [
    "an exit",
    "function f() { dbg.trace();\nconst n = 1;\nprocess.exit(0); } f();",
    /n = 1[^]*still running at line 3/,
  ],
  [
    "a wait that never ends",
    "async function f() { dbg.trace();\nawait new Promise(() => {}); } f();",
    /still waiting at line 2/,
  ],
  ["the top level", "dbg.trace();\nlet n = 1;\nn++;", /the top level[^]*n = 2\n$/],
  ["a crash at the top level", "dbg.trace();\nnull.x;", /null\.x;\s+(?:\|\s+)?threw TypeError/],
  [
    "a loop that hangs",
    "function f() { dbg.trace();\nconst end = Date.now() + 1300;\nwhile (Date.now() < end);\nconsole.error('done'); } f();",
    /still running[^]*\ndone/,
  ],
])("%s prints what there is", async (_name, code, expected) => {
  expect((await run(code)).stderr).toMatch(expected);
});

test("TypeScript, JSON Lines and ascii", async () => {
  const code =
    "enum E { A }\nexport function f<T>(this: void, n: T): T { dbg.trace();\ntype U = T;\nconst m = n as U;\nreturn m!; }\nf(1);";
  const project = new Project({
    "a.mjs": transformSync(edited(code, false, "a.mts"), { loader: "ts" }).code,
  });
  const { stderr } = await project.node("a.mjs", { env: { DBG_FORMAT: "json" } });
  expect(JSON.parse(stderr)).toMatchObject({
    file: "a.mts",
    line: 2,
    function: "f",
    values: [{ value: expect.stringContaining("m = 1") }],
  });
  expect(await printed(`${TOTAL}total([1, 2, 3, 4, 5, 6, 7, "8"], 0);`, { ascii: true })).toMatch(
    /^[ -~\n]+$/,
  );
});

test("with no plugin it names the caller, and says once what it needs", async () => {
  const project = new Project({
    "a.js": 'const { dbg } = require("dbg-scan");\nfunction f() { dbg.trace(); }\nf();\nf();',
  });
  const { stderr } = await project.node("a.js");
  expect(stderr.match(/^\[a\.js:2:16 \(f\)\] called at a\.js:[34]:1/gm)).toHaveLength(2);
  expect(stderr.match(/needs the plugin/g)).toHaveLength(1);
});

test("a trace works although an older copy of the package loaded first", async () => {
  const project = new Project({
    "old.cjs": 'globalThis[Symbol.for("dbg-scan/1")] = { dbg() {} };',
    "a.js": `${TOTAL}total([], 0);`,
  });
  expect((await project.registered(["-r", "./old.cjs", "a.js"])).stderr).toContain("→ 0");
});
