import { expect, test } from "vitest";
import { Project } from "../../support/project.js";

const LOOP = 'const box = {};\nfor (box.n = 0; box.n < 10; box.n++) dbg(box);\ndbg("other");';
const run = async (code, env) =>
  (await new Project({ "a.js": code }).registered("a.js", { env: { DBG_LOCATION: "0", ...env } })).stderr;

test.each([
  ["", { DBG_REPEATS: "2" }],
  ["dbg.configure({ repeats: 2 });", {}],
])("past the limit records are counted, and the last prints at exit as it was: %s %j", async (first, env) => {
  expect(await run(first + LOOP, env)).toBe(`box = { n: 0 } (object)
box = { n: 1 } (object)
other
… 8 more records from this call, past DBG_REPEATS. The last:
box = { n: 9 } (object)
`);
});

test("by default there is no limit", async () => {
  expect((await run(LOOP)).match(/box/g)).toHaveLength(10);
});
