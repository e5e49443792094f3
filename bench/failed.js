import { cpSync } from "node:fs";
import { CLI, Project } from "../test/support/project.js";
import { hostPath, race, row, run } from "./measure.js";

const failed = (command) => [process.execPath, CLI, "--failed", "--", ...command];

/** A part of zod's own tests, which its package holds. */
function realSuite() {
  const project = new Project(
    {
      "package.json": '{ "type": "module" }',
      "vitest.config.js": `export default { resolve: { alias: [{ find: /^zod(\\/.*)?$/, replacement: import.meta.dirname + "/src$1/index.ts" }] },
        test: { include: ["src/v4/classic/tests/[a-e]*.test.ts"] } };`,
    },
    { link: false },
  ).link("node_modules/vitest", hostPath("vitest"));
  cpSync(hostPath("zod/src"), project.path("src"), { recursive: true });
  const plain = [process.execPath, "node_modules/vitest/vitest.mjs", "run"];
  const outcomes = new Set();
  const job = (words) => () =>
    outcomes.add(/Tests .*/.exec(run(words, { cwd: project.root, env: { NO_COLOR: "1" } }).stdout)[0]);
  const [ours, theirs] = race([job(failed(plain)), job(plain)], 3);
  if (outcomes.size > 1) throw new Error(`the tests ended differently: ${[...outcomes].join(", ")}`);
  return row("zod's tests under `--failed`", ours, "the same run", theirs, "ms");
}

/** How many megabytes more are in use than in a plain run, just before the last test ends. */
function heapWith(tests, turns) {
  const project = new Project(
    {
      "src/tax.js":
        "const rate = (line) => line.rate;\nexports.tax = (line) => ({ sum: line.net * rate(line) });",
      "a.test.js": `const { tax } = require("./src/tax.js");
        for (let n = 1; n <= ${tests}; n++) it("adds " + n, () => {
          for (let net = 0; net < ${turns}; net++) tax({ net, rate: 0.2 });
          if (n === ${tests}) console.error((gc(), process.memoryUsage().heapUsed));
        });`,
    },
    { link: false },
  );
  const plain = [process.execPath, "--expose-gc", hostPath("mocha/bin/mocha.js"), "a.test.js"];
  const heapOf = (words) => parseInt(run(words, { cwd: project.root }).stderr) / 1e6;
  return heapOf(failed(plain)) - heapOf(plain);
}

export const failedTests = () => [
  realSuite(),
  row("Heap that `--failed` adds, 2,000 tests", heapWith(2000, 500), "200 tests", heapWith(200, 500), "MB"),
  row("The same, a test of 10,000,000 calls", heapWith(1, 5e6), "1,000,000 calls", heapWith(1, 5e5), "MB"),
];
