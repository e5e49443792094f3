import { once } from "node:events";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";

const NODE = process.execPath;
const WAIT = 'const ready = () => "ready"; setInterval(() => {}, 1000); console.log(ready());';

describe.concurrent("the command's process", () => {
  test.each(["SIGALRM", "SIGUSR1", "SIGUSR2"])("gets %s", async (signal) => {
    const project = new Project({ "a.js": `process.on("${signal}", () => process.exit(3)); ${WAIT}` });
    const child = project.start(NODE, [CLI, "--failed", "--", NODE, "a.js"]);
    await once(child.stdout, "data");
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([3, null]);
  });

  test("has its children followed under --pending-deprecation", async () => {
    const project = new Project({
      "a.js":
        'require("child_process").spawnSync(process.execPath, ["b.js"], { env: { ...process.env, NODE_OPTIONS: "" }, stdio: "inherit" });',
      "b.js": "const twice = (n) => n * 2; twice(4);",
    });
    const { stderr } = await project.cli(["--trace", "twice", "--", NODE, "--pending-deprecation", "a.js"]);
    expect(stderr).toContain("twice(n = 4)");
    expect(stderr).not.toContain("dbg-scan:");
  });

  test("leaves a folder if it is killed, which the next run clears", async () => {
    const project = new Project({ "a.js": WAIT, "tmp/.keep": "" });
    const env = { TMPDIR: project.path("tmp") };
    const child = project.start(NODE, [CLI, "--failed", "--", NODE, "a.js"], { env, detached: true });
    await once(child.stdout, "data");
    await project.cli(["--failed", "--", "true"], { env });
    expect(readdirSync(env.TMPDIR)).toHaveLength(2);
    process.kill(-child.pid, "SIGKILL");
    await once(child, "exit");
    await project.cli(["--failed", "--", "true"], { env });
    expect(readdirSync(env.TMPDIR)).toEqual([".keep"]);
  });
});
