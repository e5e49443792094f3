import { expect, test, vi } from "vitest";
import { printed, writesOf } from "../../support/printed.js";
import { Project } from "../../support/project.js";

const scope = { wait: (milliseconds) => new Promise((done) => setTimeout(done, milliseconds)) };
const timeless = (text) => text.replace(/[\d.]+[mµ]?s\b/g, "T").replace(/[\d.]+%/g, "P");
const treesOf = async (code, options) => (await writesOf(code, options, scope)).map(timeless);

test("spans follow await, and lines stand where they were made", async () => {
  const code = `await dbg.span("request", async () => {
    await dbg.span("query", async () => { await wait(2); dbg("rows"); });
    dbg.span("render", () => 1);
  }); dbg("after");`;
  expect(await treesOf(code)).toEqual([
    "request [ T | P / P ]\n├─ query [ T | P ]\n│  └─ rows\n└─ render [ T | P ]\n",
    "after\n",
  ]);
});

test("concurrent trees never mix", async () => {
  const code =
    'const f = (name) => dbg.span(name, async () => { await wait(1); format_dbg("in {name}"); await wait(1); }); await Promise.all([f("a"), f("b")]);';
  expect(await treesOf(code)).toEqual(["a [ T | P ]\n└─ in a\n", "b [ T | P ]\n└─ in b\n"]);
});

test("children that overlap are counted once in their parent's time", async () => {
  const code =
    'await dbg.span("all", () => Promise.all([dbg.span("a", () => wait(20)), dbg.span("b", () => wait(20))]));';
  const { ms, ownMs, children } = JSON.parse((await writesOf(code, { format: "json" }, scope))[0]).values[0]
    .value;
  expect(ownMs).toBeGreaterThan(0);
  expect(ms - ownMs).toBeLessThan(children[0].ms + children[1].ms);
});

test("a span gives the very promise that it was given, and waits for what that is resolved with", async () => {
  const code =
    'let p; const q = dbg.span("s", () => (p = (async () => wait(2).then(() => dbg("late")))())); await q; dbg(p === q);';
  expect(await treesOf(code)).toEqual(["s [ T | P ]\n└─ late\n", "p === q = true (boolean)\n"]);
});

test("throws and rejections are marked, and go on", async () => {
  const code = `try { dbg.span("a", () => { throw 1; }); } catch (e) { dbg(e); }
    await dbg.span("b", async () => { await 0; throw 2; }).catch(dbg);`;
  expect(await treesOf(code)).toEqual([
    "a [ T | P ] threw\n",
    "e = 1 (number)\n",
    "b [ T | P ] threw\n",
    "2 (number)\n",
  ]);
});

test("work that outlives its root still prints", async () => {
  const code =
    'let p; dbg.span("root", () => { p = dbg.span("slow", async () => { await wait(1); dbg("late"); }); }); await p;';
  expect(await treesOf(code)).toEqual([
    "root [ T | P / P ]\n└─ slow [ T | P ] unfinished\n",
    "late\n",
    "slow [ T | P ]\n",
  ]);
});

test("a million children and lines fit in a small heap, as counts", async () => {
  const project = new Project({
    "a.js": 'dbg.span("root", () => { for (let i = 0; i < 1e6; i++) dbg.span("child", () => dbg(i)); });',
  });
  const { status, stderr } = await project.registered(["--max-old-space-size=64", "a.js"]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/├─ … 999900 more spans\n└─ … 999900 more lines\n$/);
});

test.each([
  ["an exit", 'dbg.span("s", () => { dbg("in"); process.exit(3); });', 3, "unfinished"],
  [
    "an unhandled rejection",
    'dbg.span("s", async () => { dbg("in"); await 0; throw new Error("lost"); });',
    1,
    "threw",
  ],
])("the tree is printed on %s", async (_name, code, expected, mark) => {
  const { status, stderr } = await new Project({ "a.js": code }).registered("a.js", {
    env: { DBG_LOCATION: "0" },
  });
  expect(status).toBe(expected);
  expect(timeless(stderr)).toContain(`s [ T | P ] ${mark}\n└─ in\n`);
});

test("time is real under fake timers", async () => {
  vi.useFakeTimers({ now: 0 });
  try {
    const sleep = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    const text = await printed('dbg.span("s", () => sleep())', { time: "iso" }, { sleep });
    expect(text).toMatch(/^2\d{3}-\S+ s \[ [\d.]+m?s /);
  } finally {
    vi.useRealTimers();
  }
});
