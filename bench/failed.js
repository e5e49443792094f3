import { cpSync } from "node:fs";
import { CLI, Project } from "../test/support/project.js";
import { hostPath, peakOf, race, row, run } from "./measure.js";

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

function peakWith(tests, calls) {
  const project = new Project(
    {
      "src/tax.js":
        "const rate = (line) => line.rate;\nexports.tax = (line) => ({ sum: line.net * rate(line) });",
      "a.test.js": `const { tax } = require("./src/tax.js");
        for (let n = 0; n < ${tests}; n++) it("adds " + n, () => { for (let net = 0; net < ${calls}; net++) tax({ net, rate: 0.2 }); });`,
    },
    { link: false },
  );
  return peakOf(failed([process.execPath, hostPath("mocha/bin/mocha.js"), "a.test.js"]), {
    cwd: project.root,
  });
}

export const failedTests = () => [
  realSuite(),
  row(
    "Peak memory under `--failed`, 2,000 tests",
    peakWith(2000, 500),
    "200 tests",
    peakWith(200, 500),
    "MB",
  ),
  row("The same, a test of 10,000,000 calls", peakWith(1, 5e6), "1,000,000 calls", peakWith(1, 5e5), "MB"),
];
