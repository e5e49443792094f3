import { describe, expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";
import { Running, until } from "../support/running.js";

// What a plain program says when it is interrupted. `test/hosts/hangs.test.js` has the runners.

const BUSY = /"busy":\{"milliseconds":[\d.]+\}/;

/** Interrupts a program once it has told the CLI something that matches. */
async function interrupted(code, pattern, { flags = ["--failed"], signal } = {}) {
  const project = new Project({ "a.js": code, "watched/.keep": "" });
  const run = new Running(project, [CLI, ...flags, "--", process.execPath, "a.js"]);
  await run.hears(pattern);
  return { ending: await run.interrupt(signal), stderr: run.stderr };
}

const LOOP = `function spin(limit) {
  let step = 0;
  while (step < limit) step *= 2;
}
spin(3);`;

describe.concurrent("busy", () => {
  test.each([
    ["--failed", "SIGINT"],
    ["--failed", "SIGTERM"],
    ["--trace a.js", "SIGINT"],
  ])("an endless loop gives its line and variables under %s, and %s still ends it", async (flags, signal) => {
    const { ending, stderr } = await interrupted(LOOP, BUSY, { flags: flags.split(" "), signal });
    expect(stderr).toContain(
      " - spin(limit = 3)  a.js:3\n     3 | while (step < limit) step *= 2;\n     step = 0\n",
    );
    expect(ending).toEqual([null, signal]);
  });

  test("a regular expression counts", async () => {
    const code =
      'const valid = (text) => {\n  return /^(a+)+$/.test(text) && text;\n};\nvalid("a".repeat(60) + "!");';
    expect((await interrupted(code, BUSY)).stderr).toMatch(/^ - valid\(text = "a+.*\) {2}a\.js:2$/m);
  });

  test("a variable that optimised code has dropped gets no false value", async () => {
    const { stderr } = await interrupted(LOOP.replace("step = 0", "step = 0, unused = [1]"), BUSY);
    expect(stderr).toMatch(/step = 0(?:, unused = \[1\])?\n/);
  });

  test("a thread that is blocked outside JavaScript is said to be so", async () => {
    const { stderr } = await interrupted(
      "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);",
      /"obstacle"/,
    );
    expect(stderr).toContain("It could not be looked into: it was blocked outside JavaScript");
  });

  test("Ctrl-C on a terminal", async () => {
    const project = new Project({ "a.js": LOOP, "tmp/.keep": "" });
    const env = { TERM: "xterm", NO_COLOR: "1", TMPDIR: project.path("tmp"), NODE: process.execPath, CLI };
    const terminal = project.start(
      "script",
      ["-qec", '"$NODE" "$CLI" --failed -- "$NODE" a.js', "/dev/null"],
      { env },
    );
    let screen = "";
    terminal.stdout.on("data", (chunk) => (screen += chunk));
    await until(async () => (await project.shell(`grep -qs '"busy":{' tmp/*/events.jsonl`)).status === 0);
    terminal.stdin.write("\x03");
    await until(() => terminal.exitCode !== null);
    expect([terminal.exitCode, screen]).toEqual([130, expect.stringContaining("spin(limit = 3)  a.js:3")]);
  });
});

test.concurrent("waiting: the calls that are still open", async () => {
  const { stderr } = await interrupted(
    `const done = () => 1, lock = (name) => new Promise(() => setInterval(() => {}, 9e5));
async function load(id) { done(); await lock("db"); }
load(7);`,
    /"waiting"/,
  );
  expect(stderr.match(/\w+\(.*still waiting/g)).toEqual([
    "load(id = 7) still waiting",
    'lock(name = "db") still waiting',
  ]);
  expect(stderr).not.toContain("done(");
});

test.concurrent.each([
  ["setInterval(() => {}, 900)", "a timer, setInterval for 900 ms"],
  ['require("node:fs").watch("watched")', "a file watcher"],
  ['require("node:child_process").spawn("sleep", ["99"])', "the child process sleep 99"],
])("idle: %s keeps it alive", async (code, what) => {
  const { stderr } = await interrupted(`function start(id) {\n  ${code};\n}\nstart(1);`, /"handles":\[\{/);
  expect(stderr).toBe(
    `INTERRUPTED a.js\n These kept it alive:\n - ${what}, made by start(id = 1) at a.js:2\n`,
  );
});
