import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";

// Ordinary bugs. The trace of each must name its cause, within a screen.

const BUGS = [
  [
    "a forgotten await",
    "const load = async () => ({ active: true });",
    "const user = load();\nif (!user.active) return null;",
    /user = Promise \{[^]*true: user\.active = undefined/,
  ],
  [
    "a string that is added",
    'const lines = [{ price: 4 }, { price: "5" }];',
    "return lines.map((line) => line.price).reduce((a, b) => a + b, 0);",
    /#2 a = 4, b = "5", → "45"/,
  ],
  [
    "an off-by-one",
    'const users = [{ name: "Al" }];',
    "for (let i = 0; i <= users.length; i++)\nusers[i].name.trim();",
    /#2 i = 1[^]*users\[i\] = undefined[^]*threw TypeError/,
  ],
  [
    "a wrong key",
    'const rates = { gb: 0.2 }, country = "GB";',
    "const tax = 8 * rates[country];",
    /tax = NaN: .*rates\[country\] = undefined/,
  ],
  [
    "shared mutation",
    "const defaults = { tags: [] };",
    'const before = defaults;\nconst options = { ...before };\noptions.tags.push("a");',
    /\+ \w+\.tags\[0\] = "a".*\w+\.tags\[0\]/,
  ],
  [
    "a stale closure",
    "const ids = [1, 2];",
    "for (var i = 0; i < ids.length; i++)\nqueueMicrotask(() => {\nconst id = ids[i];\n});",
    /queueMicrotask callback\(\), made in f[^]*i = 2[^]*id = undefined/,
  ],
  [
    "an async forEach",
    "",
    "const all = [];\n[1].forEach(async (id) => {\nall.push(await id);\n});\nreturn all;",
    /still waiting at line \d+[^]*→ \[\][^]*forEach callback[^]*\+ all\[0\] = 1/,
  ],
  [
    "numbers sorted as text",
    "const scores = [10, 9, 100];",
    "const best = [...scores].sort().at(-1);",
    /best = 9: scores = \[10, 9, 100\]\n.*sort\(\) = \[10, 100, 9\]/,
  ],
  [
    "an id that is text",
    'const users = [{ id: 1 }, { id: 2 }], id = "2";',
    "const user = users.find((user) => user.id === id);",
    /user = undefined[^]*false: user\.id = 2/,
  ],
  [
    "a wrong value inside expect",
    "const expect = () => ({ toBe() {} }), total = (n) => n * 3, n = 2;",
    "expect(total(n)).toBe(4);",
    /toBe\(4\); +n = 2, total\(n\) = 6/,
  ],
  [
    "a missing return",
    "const users = [{ id: 1 }];",
    "const ids = users.map((user) => {\nuser.id;\n});",
    /ids = \[undefined\][^]*#1 user = \{ id: 1 \}\n.*user\.id;$/,
  ],
  [
    "a date that does not parse",
    'const order = { placed: "31/12/2025" };',
    "const age = 0 - new Date(order.placed);",
    /age = NaN[^]*order\.placed = "31\/12\/2025"[^]*new Date\(order\.placed\) = .*Invalid Date/,
  ],
  [
    "a zero that counts as missing",
    "const options = { retries: 0 };",
    "const retries = options.retries || 3;",
    /retries = 3: options\.retries = 0/,
  ],
];

test.each(BUGS)("the cause of %s is in sight", async (_, setUp, body, cause) => {
  const text = await printed(
    `${setUp}\nfunction f() { dbg.trace();\n${body}\n}\ntry { f(); } catch {}\nawait 0;`,
  );
  expect(text).toMatch(cause);
  expect(text.split("\n").length).toBeLessThan(16);
});

test.each([
  "users[0].address.town",
  "users[0].name()",
  "const { town } = users[0].address",
  "for (const x of users[0].address);",
  "new users[0].name()",
  "[...users[0].address]",
  "users.find((user) => user.id).name",
])("a trace leaves the message of %s as it was", async (statement) => {
  const messages = [];
  for (const first of ["", "dbg.trace();"])
    await printed(
      `function f(users) { ${first}\n${statement};\n}\ntry { f([{ name: "Bo" }]); } catch (error) { messages.push(error.message); }`,
      {},
      { messages },
    );
  expect(messages).toEqual([expect.any(String), messages[0]]);
});

test("a callback keeps its this, name, length and identity", async () => {
  const seen = [];
  await printed(
    `function f() { dbg.trace();
    const named = function (a, b) { return this; }, arrow = (a) => a;
    const same = (callback) => callback;
    seen.push(named.call(seen) === seen, named.name, named.length, arrow.name, same(arrow) === arrow, same(() => {}).name);
    } f();`,
    {},
    { seen },
  );
  expect(seen).toEqual([true, "named", 2, "arrow", true, ""]);
});

test("an arrow with no braces is traced", async () => {
  expect(await printed("const twice = (a) => (dbg.trace(), a * 2); twice(4);")).toMatch(
    /twice\(a = 4\)[^]*→ 8/,
  );
});

test("JSON Lines has the rows", async () => {
  const [line] = await writesOf("function f(n) { dbg.trace();\nif (n.x > 1)\nreturn 0; } f({ x: 2 });", {
    format: "json",
  });
  const [{ rows, text }] = JSON.parse(line).values;
  expect(text).toContain("true: n.x = 2");
  expect(rows).toMatchObject([
    { kind: "call", source: "f", depth: 0, values: [{ kind: "parameter", source: "n", value: { x: 2 } }] },
    {
      line: 3,
      source: "if (n.x > 1)",
      depth: 0,
      values: [
        { kind: "test", value: true },
        { kind: "operand", source: "n.x", type: "number", text: "2", value: 2 },
      ],
    },
    { line: 4, source: "return 0;", depth: 1, values: [{ kind: "returned", value: 0 }] },
  ]);
});

test("a private field shows what is assigned to it", async () => {
  const text = await printed(
    `class A { #n = 1; f() { dbg.trace();\nthis.#n++;\n--this.#n;\nthis.#n += 5;\nreturn this.#n--; } } new A().f();`,
  );
  expect(text.match(/this\.#n = \d|→ \d/g)).toEqual([
    "this.#n = 2",
    "this.#n = 1",
    "this.#n = 6",
    "this.#n = 5",
    "→ 6",
  ]);
});

test("an empty result shows, though the lines for results that do not fit have run out", async () => {
  const row = (town, n) =>
    `orders.filter((order) => order.town === "${town}" && order.id - 1 > ${n} && order.id).forEach(send);`;
  const rows = ["Bath", "Bath", "Bath", "Bath", "Hull"].map(row).join("\n");
  const text = await printed(
    `const send = () => {};\nfunction f(orders) { dbg.trace();\n${rows}\n}\nf([{ id: 9, town: "Bath" }]);`,
  );
  expect(text.match(/\.filter\(…\) = \[[{\]]/g), text).toEqual([
    ...Array(3).fill(".filter(…) = [{"),
    ".filter(…) = []",
  ]);
});

test("a statement that is too long for any width says that it is cut", async () => {
  const text = await printed(
    `dbg.configure({ width: 300 });\nfunction f(n) { dbg.trace();\nreturn n${" + n".repeat(50)}; }\nf(1);`,
  );
  expect(text).toMatch(/\| return n[ +n]+… +→ 51/);
});
