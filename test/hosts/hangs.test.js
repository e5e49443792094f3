import { describe, expect, test } from "vitest";
import { Running } from "../support/running.js";
import { cli, projectFor, RUNNERS, vitest } from "./runners.js";

// A test that hangs, under each runner, in its worker processes too.

const STUCK = {
  "src/stuck.cjs": `exports.spin = function spin(limit) {
  let step = 0;
  while (step < limit) step *= 2;
};
exports.poll = function poll(ms) {
  setInterval(() => {}, ms);
};`,
};

const BUSY = /"name":"test\/a.test.js > hangs"[^]*"busy":\{"milliseconds":[\d.]+\}/;

async function interrupted(runner, call, pattern, more = []) {
  const limit = runner.kind === "node" ? "" : ", 6e5";
  const body = `const { spin, poll } = require(process.cwd() + "/src/stuck.cjs");\nit("hangs", async () => { await ${call}; }${limit});`;
  const other = `${runner.head}\nit("passes", () => {});`;
  const project = projectFor(runner, body, { ...STUCK, "test/b.test.js": other });
  const run = new Running(project, [cli, "--failed", "--", ...runner.command, ...more]);
  await run.hears(pattern);
  await run.interrupt();
  return run.stderr;
}

describe.concurrent.each([
  ["Jest 30", ["--runInBand"]],
  ["Jest 30", ["--maxWorkers=2", "--no-cache"]],
  ["Vitest 4", []],
  ["Vitest 5", []],
  ["mocha", []],
  ["mocha on 26", ["--parallel", "--jobs=2"]],
  ["node --test on 20", []],
  ["node --test on 26", []],
])("%s %j", (name, more) => {
  test.skipIf(name === "Vitest 5")("an endless loop gives its line and variables", async () => {
    const stderr = await interrupted(RUNNERS[name], "spin(3)", BUSY, more);
    expect(stderr).toMatch(
      /FAILED test\/a\.test\.js > hangs\n Busy for .*\n - spin\(limit = 3\) {2}src\/stuck\.cjs:3\n.*\n {5}step = 0\n/,
    );
  });

  test("a wait gives the calls that are open", async () => {
    const stderr = await interrupted(RUNNERS[name], 'slow("lock", 9e5)', /"state":"waiting"/, more);
    expect(stderr).toContain(
      'FAILED test/a.test.js > hangs\n ┌ slow(name = "lock", ms = 900000) still waiting  src/shop.js:8\n │ - await new Promise(…) still waiting',
    );
  });
});

test.concurrent.each([["Jest 30", ["--runInBand"]], ["mocha"], ["node --test on 22"]])(
  "under %s, a timer that outlives the tests is named",
  async (name, more) => {
    const stderr = await interrupted(RUNNERS[name], "poll(900)", /"handles":.*poll/, more);
    expect(stderr).toContain(" - a timer, setInterval for 900 ms, made by poll(ms = 900) at src/stuck.cjs:6");
  },
);

test.concurrent("a worker thread is said to be out of sight", async () => {
  const stderr = await interrupted(vitest(undefined, ["--pool=threads"]), "spin(3)", /"start".*> hangs/);
  expect(stderr).toContain("it ran in a worker thread, where a busy thread cannot be seen");
});

test.concurrent("Vitest 5 kills a busy worker at once, and its test is still named as busy", async () => {
  const stderr = await interrupted(RUNNERS["Vitest 5"], "spin(3)", BUSY);
  expect(stderr).toMatch(/^FAILED test\/a\.test\.js > hangs\n Busy for \d+ s\. It /m);
  expect(stderr).toContain("hangs never ended: its process was stopped\n");
});

test("a server that Vitest's configuration has started is named, when it holds the run open", async () => {
  const runner = RUNNERS["Vitest 4"];
  const project = projectFor(runner, 'it("passes", () => {});', {
    "panel.config.mjs": `import { createServer } from "node:http";
      const panel = { name: "panel", configureServer: () => void createServer().listen(0, "127.0.0.1") };
      export default { test: { globals: true, teardownTimeout: 6e5 }, plugins: [panel] };`,
  });
  const run = new Running(project, [cli, "--failed", "--", ...runner.command, "--config=panel.config.mjs"]);
  await run.hears(/"type":"passed"/);
  await run.hears(/"kind":"server"/);
  await run.interrupt();
  expect(run.stderr).toMatch(/These kept it alive:\n - a server on port \d+, made at panel\.config\.mjs\n/);
  expect(run.stderr).not.toContain("stdin");
});
