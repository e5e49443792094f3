import { expect, test } from "vitest";
import { Project } from "../../support/project.js";

const run = (code, ...flags) => new Project({ "a.mjs": code }).registered([...flags, "a.mjs"]);

test("of many calls that overlap, each is printed or counted, and none is mixed with another", async () => {
  const { stderr } = await run(`async function f(id) { dbg.trace();
    const first = await id;
    const second = await first;
    return second; }
    await Promise.all(Array.from({ length: 1000 }, (_, id) => f(id)));`);
  const records = stderr.trimEnd().split(/\n(?=\[)/);
  const shown = records.filter((record) => record.includes("→"));
  for (const record of shown) expect(new Set(record.match(/(?<=[=→] )\d+/g)).size).toBe(1);
  expect(shown).toHaveLength(6);
  expect(stderr.match(/[\d,]+ more calls/g)).toEqual(["994 more calls"]);
});

test("of many calls that never end, the first few print and the rest are counted", async () => {
  const { stderr } = await run(`async function f(id) { dbg.trace();
    await new Promise(() => {}); }
    for (let id = 0; id < 1000; id++) f(id);`);
  expect([...new Set(stderr.match(/id = \d+/g))]).toEqual(["id = 0", "id = 1", "id = 2"]);
  expect(stderr).toContain("997 more calls that had not ended");
});

test.each(["true", "false"])(
  "a callback that outlives a trace(%s) keeps no other variable alive",
  async (on) => {
    const { stdout } = await run(
      `let ref;
    function f() { dbg.trace(${on});
      const large = { rows: [1, 2, 3] }, small = 1;
      ref = new WeakRef(large);
      if (large.rows.length > 2) large.rows.pop();
      return [].concat(() => { return small; })[0]; }
    const later = f();
    await new Promise((resolve) => setTimeout(resolve));
    gc();
    console.log(ref.deref(), later());`,
      "--expose-gc",
    );
    expect(stdout).toBe("undefined 1\n");
  },
);
