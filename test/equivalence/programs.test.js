import { deserialize } from "node:v8";
import { beforeAll, describe, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { edited, instrumented, stripped } from "../support/ways.js";
import { PROGRAMS } from "./programs.js";

const entries = Object.entries(PROGRAMS);
const code = `const { dbg, pretty_dbg } = require("dbg-scan");
const programs = [${entries.map(([, [body]]) => `async function (log) {\n${body}\n}`)}];
(async () => {
  const logs = programs.map(() => []);
  for (const [index, program] of programs.entries()) await program((...values) => logs[index].push(...values));
  process.stdout.write(require("v8").serialize(logs).toString("hex"));
})();`;

const WAYS = {
  "as written": () => new Project({ "a.js": code }).node("a.js"),
  "instrumented as text": () => new Project({ "a.js": code }).registered("a.js"),
  "instrumented by Babel": () => new Project({ "a.js": instrumented(code) }).node("a.js"),
  "stripped as text": () => new Project({ "a.js": edited(code, true) }, { link: false }).node("a.js"),
  "stripped by Babel": () => new Project({ "a.js": stripped(code) }, { link: false }).node("a.js"),
  async cleaned() {
    const project = new Project({ "a.js": code }, { link: false });
    await project.cli(["--remove"]);
    return project.node("a.js");
  },
};

describe.each(Object.entries(WAYS))("%s", (_way, run) => {
  let logs;
  beforeAll(async () => {
    logs = deserialize(Buffer.from((await run()).stdout, "hex"));
  });
  test.each(entries.map(([name, [, expected]], index) => [name, index, expected]))(
    "%s",
    (_name, index, expected) => {
      expect(logs[index]).toEqual(expected);
    },
  );
});
