import { expect, test } from "vitest";
import { Project } from "../../support/project.js";

const R = 'const { dbg, pretty_dbg } = require("dbg-scan"); dbg.configure({ location: false });\n';
const BIG = 'pretty_dbg(..."x".repeat(1e6).split());';
const SLOW = "| (sleep 0.5; cat)";

test.concurrent.each([
  ["an exit", `${BIG} process.exit();`, "2>&1 >/dev/null"],
  ["a crash", `${BIG} throw 1;`, "2>&1 >/dev/null"],
  ["a kill", `${BIG} process.kill(process.pid, "SIGKILL");`, "2>&1 >/dev/null"],
  [
    "an exit, once stdout has been used on the same pipe",
    `dbg(1); console.log(2); ${BIG} process.exit();`,
    "2>&1",
  ],
  [
    "an exit, while the program's own output is waiting",
    `process.stderr.write("y".repeat(1e6)); ${BIG} process.exit();`,
    "2>&1 >/dev/null",
  ],
])("1 MB arrives whole behind a slow pipe before %s", async (_name, code, redirect) => {
  const { stdout } = await new Project({ "a.js": R + code }).shell(`$NODE a.js ${redirect} ${SLOW}`);
  expect(stdout.includes(`${"x".repeat(1e6)}\n`)).toBe(true);
});

test.concurrent(
  "records that wait behind the program's own output keep their order, and come once",
  async () => {
    const project = new Project({
      "a.js": `${R}process.stderr.write("y".repeat(1e6)); dbg("one"); console.error("two");`,
    });
    expect((await project.shell(`$NODE a.js 2>&1 ${SLOW}`)).stdout.slice(1e6 - 1)).toBe("yone\ntwo\n");
  },
);

test.concurrent("a reader that has gone does not end the program", async () => {
  const code =
    '(async () => { for (let i = 0; i < 30; i++) { dbg(i); dbg(i); await new Promise((go) => setTimeout(go, 10)); } require("fs").writeFileSync("done", "yes"); })();';
  const project = new Project({ "a.js": R + code });
  const { stdout } = await project.shell('$NODE a.js 2>&1 | head -1; echo "${PIPESTATUS[0]}"');
  expect(stdout).toBe("i = 0 (number)\n0\n");
  expect(project.read("done")).toBe("yes");
});

test.concurrent.each([
  ["a slow pipe", `$NODE a.js 2>&1 ${SLOW}`],
  ["a file", "echo old > out.log; DBG_OUTPUT=out.log $NODE a.js; cat out.log"],
])("records from four busy workers reach %s whole", async (_name, script) => {
  const project = new Project({
    "a.js":
      'const { Worker } = require("worker_threads"); process.stderr; let left = 4; for (let id = 0; id < 4; id++) new Worker("./w.js", { workerData: id }).on("message", () => --left || process.exit());',
    "w.js": `${R}const { workerData: id, parentPort } = require("worker_threads"); for (let n = 0; n < 2000; n++) dbg(id, n); parentPort.postMessage(0);`,
  });
  const records = (await project.shell(script)).stdout.split(/(?<=\nn = .*\n)/);
  expect(records.filter((record) => !/^id = \d \(number\)\nn = \d+ \(number\)\n$/.test(record))).toEqual([]);
  expect(new Set(records).size).toBe(8000);
});
