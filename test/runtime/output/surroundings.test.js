import { describe, expect, test } from "vitest";
import { Project } from "../../support/project.js";

const LOAD = 'const { dbg } = require("dbg-scan");\n';
const projectWith = (code) => new Project({ "a.js": LOAD + code });

describe.concurrent("a plain call", () => {
  test("leaves RegExp.$1 as it was", async () => {
    const { stdout } = await projectWith(
      '/(a)(b)/.test("ab"); dbg({ n: 1 }); console.log(RegExp.$1, RegExp.$2);',
    ).node("a.js");
    expect(stdout).toBe("a b\n");
  });

  test("prints after stderr.cork()", async () => {
    const { stderr } = await projectWith("process.stderr.cork(); dbg(41 + 1); process.exit();").node("a.js");
    expect(stderr).toContain("42");
  });

  test("follows NODE_DISABLE_COLORS on a terminal", async () => {
    const project = projectWith("dbg(42);");
    const screenWith = async (env) => (await project.onTerminal('"$NODE" a.js', { env })).stdout;
    expect(await screenWith({})).toContain("\x1b[");
    expect(await screenWith({ NODE_DISABLE_COLORS: "1" })).toMatch(/^\[a\.js:2:1\] 42/);
  });

  test('with onFail: "exit" in a worker, ends the process with status 1', async () => {
    const { status, stderr } = await projectWith(`const { Worker, isMainThread } = require("worker_threads");
      if (isMainThread) new Worker(__filename);
      else { dbg.configure({ onFail: "exit" }); dbg.check(1 > 2); }`).node("a.js");
    expect([status, ...stderr.split("\n")]).toEqual([
      1,
      "[a.js:4:49] check failed: 1 > 2",
      "  1 > 2 = false (boolean)",
      expect.stringContaining("steps need the plugin"),
      "",
    ]);
  });

  test("loads no code for tests", async () => {
    const { stdout } = await projectWith(`dbg(1);
      console.log(Object.keys(require.cache).map((file) => require("fs").readFileSync(file, "utf8")).join(""));`).node(
      "a.js",
    );
    expect(stdout).toContain("could not print");
    expect(stdout).not.toMatch(/handleTestEvent|onBeforeRunTask|Look first at/);
  });
});
