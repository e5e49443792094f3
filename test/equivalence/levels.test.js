import { expect, test } from "vitest";
import { Project } from "../support/project.js";
import { expectSameUnder, LEVELS } from "./levels.js";
import { PROGRAMS } from "./programs.js";

const LONG = 3_000_000;

test.for(Object.entries(LEVELS))(
  "recording %s changes nothing in generated programs",
  { timeout: LONG },
  ([, flags]) => expectSameUnder(flags),
);

test(
  "nor under a trace that the user has typed",
  () => expectSameUnder(LEVELS.links, { trace: "dbg.trace" }),
  LONG,
);

test("nor in the written programs", async () => {
  const bodies = Object.values(PROGRAMS).map(([body]) => `async function (log) {\n${body}\n}`);
  const project = new Project({
    "a.js": `const { dbg, pretty_dbg } = require("dbg-scan");
      (async () => { for (const program of [${bodies}]) await program(console.log); })();`,
  });
  const [plain, probed] = [
    await project.node("a.js"),
    await project.cli(["--why", "--", process.execPath, "a.js"]),
  ];
  expect([probed.status, probed.stdout]).toEqual([0, plain.stdout]);
});

test("a function has one try, and an expression one probe, under all flags at once", async () => {
  const project = new Project({
    "a.js": `async function f(a) { if (a > 1) return await g(a); }
      const g = (n) => n;
      const session = new (require("node:inspector").Session)();
      session.connect();
      globalThis.f = f;
      session.post("Runtime.evaluate", { expression: "f" }, (_, { result }) => console.log(result.description));
      f(2);`,
  });
  const { stdout } = await project.cli([
    "--why",
    "--trace",
    "f",
    "--request",
    "*",
    "--",
    process.execPath,
    "a.js",
  ]);
  expect(stdout.match(/\btry\{/g)).toHaveLength(1);
  // The expressions are `a`, `a > 1`, the other `a`, `g(a)` and the `await`.
  expect(stdout.match(/__dbgScanT=\(/g)).toHaveLength(5);
});
