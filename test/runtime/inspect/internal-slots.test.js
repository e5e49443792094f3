import { expect, test } from "vitest";
import { Project } from "../../support/project.js";

const run = (before, code) =>
  new Project({ "a.cjs": `${before}\nconst { dbg } = require("dbg-scan");\n${code}` }).node("a.cjs", {
    env: { DBG_LOCATION: "0", DBG_TYPES: "0" },
  });

test("where util.inspect does not give away internal slots, its own text is printed", async () => {
  const OTHER_INSPECT = `const util = require("util"), { inspect } = util;
    util.inspect = Object.assign((value, options) => inspect(value, { ...options, stylize: (text) => text }), inspect);`;
  const code = 'dbg(Promise.resolve({ tea: "green" }));';
  expect((await run("", code)).stderr).toContain('= Promise { { tea: "green" } }');
  expect((await run(OTHER_INSPECT, code)).stderr).toContain("= Promise { { tea: 'green' } }");
});
