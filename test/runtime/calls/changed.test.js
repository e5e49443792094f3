import { expect, test } from "vitest";
import { printed, writesOf } from "../../support/printed.js";

/** What is printed after `change`, less its heading. */
async function after(start, change, options) {
  const writes = await writesOf(
    `let x = ${start}; const look = () => dbg.changed(x); look(); look(); ${change}; look(); look();`,
    options,
  );
  expect(writes.length).toBeLessThanOrEqual(2);
  return writes[1]
    ?.trimEnd()
    .split("\n")
    .slice(1)
    .map((line) => line.trim());
}

const ROWS = "Array.from({ length: 1000 }, (_, id) => ({ id, qty: 1 }))";

test.each([
  [
    "a change in place, far past what is shown",
    `{ rows: ${ROWS} }`,
    "x.rows[400].qty++",
    [".rows[400].qty  1 → 2"],
  ],
  [
    "keys that come and go",
    "{ error: 1 }",
    'x.coupon = "TEA"; delete x.error',
    ['+ .coupon = "TEA"', "- .error"],
  ],
  ["an insertion", ROWS, "x.splice(3, 0, { id: -1 })", ["+ [3] = { id: -1 }"]],
  ["a Map", 'new Map([["a", 1]])', 'x.set("a", 2)', ['.get("a")  1 → 2']],
  ["a Set", "{ s: new Set([1]) }", "x.s.add(2)", ["+ .s: 2"]],
  ["a cycle", "{ n: 1 }; x.self = x", "x.n++", [".n  1 → 2"]],
  [
    "a date",
    "{ at: new Date(0) }",
    "x.at.setTime(1000)",
    [expect.stringMatching(/^\.at .*00:00:00.* → .*00:00:01/)],
  ],
  [
    "a known type",
    '{ q: new URLSearchParams("a=1") }',
    'x.q.set("a", "2")',
    [expect.stringMatching(/"1" → "2"/)],
  ],
  [
    "a long string",
    '{ s: "a".repeat(20000) }',
    'x.s = x.s.slice(0, 15000) + "b" + x.s.slice(15001)',
    [expect.stringMatching(/aba.*at 15000/)],
  ],
  ["a function", "{ f() {} }", "x = { f() {} }", [expect.stringContaining("another function")]],
  ["an equal copy", "{ a: [1, NaN] }", "x = structuredClone(x)", undefined],
])("%s", async (_name, start, change, expected) => {
  expect(await after(start, change)).toEqual(expected);
});

test("each call site compares with itself, and counts its calls", async () => {
  expect(await printed("for (const n of [1, 1, 2]) { dbg.changed(n); dbg.changed(-1); }")).toMatch(
    /^n = 1 \(number\)\n-1.*\nn changed \(call 3\)\s+1 → 2$/,
  );
});

test("it says when there is more than it compares", async () => {
  expect(await printed("dbg.changed(new Array(200000).fill(0));")).toContain("100,000");
});

test("a hidden field stays hidden", async () => {
  const text =
    await printed(`class User { password = "hunter2" } dbg.define(User, { fields: { password: "opaque" } });
    const user = new User(); for (const next of ["swordfish", ""]) { dbg.changed(user); user.password = next; }`);
  expect(text).toContain("password");
  expect(text).not.toMatch(/hunter2|swordfish/);
});

test("JSON Lines holds the differences", async () => {
  const writes = await writesOf("for (const n of [1, 2]) dbg.changed({ n });", { format: "json" });
  expect(JSON.stringify(JSON.parse(writes[1]).values)).toMatch(/\.n.*1.*2/);
});
