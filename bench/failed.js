import { cpSync } from "node:fs";
import { CLI, Project } from "../test/support/project.js";
import { benchPath, hostPath, median, race, row, run } from "./measure.js";

const under = (flag, command) => [process.execPath, CLI, flag, "--", ...command];

/** A part of zod's own tests, which its package holds. */
function zodProject() {
  const project = new Project(
    {
      "package.json": '{ "type": "module" }',
      "vitest.config.js": `export default { resolve: { alias: [{ find: /^zod(\\/.*)?$/, replacement: import.meta.dirname + "/src$1/index.ts" }] },
        test: { include: ["src/v4/classic/tests/[a-e]*.test.ts"] } };`,
    },
    { link: false },
  ).link("node_modules/vitest", hostPath("vitest"));
  cpSync(hostPath("zod/src"), project.path("src"), { recursive: true });
  return project;
}

/** The times of some tests, under a flag and without. */
function vitestTimes(project, flag, files, rounds) {
  const plain = [process.execPath, "node_modules/vitest/vitest.mjs", "run", ...files];
  const outcomes = new Set();
  const job = (words) => () =>
    outcomes.add(/Tests .*/.exec(run(words, { cwd: project.root, env: { NO_COLOR: "1" } }).stdout)[0]);
  const times = race([job(under(flag, plain)), job(plain)], rounds);
  if (outcomes.size > 1) throw new Error(`the tests ended differently: ${[...outcomes].join(", ")}`);
  return times;
}

function realSuite() {
  const [ours, theirs] = vitestTimes(zodProject(), "--failed", [], 3);
  return row("zod's tests under `--failed`", ours, "the same run", theirs, "ms");
}

/** Of five of zod's test files, each run alone, the one whose ratio is in the middle. */
function oneFile() {
  const project = zodProject();
  const times = ["array", "bigint", "catch", "date", "enum"].map((name) =>
    vitestTimes(project, "--why", [`tests/${name}.test.ts`], 1),
  );
  const [, , [ours, theirs]] = times.sort((a, b) => a[0] / a[1] - b[0] / b[1]);
  return row("One test file of zod under `--why`", ours, "the same run", theirs, "ms");
}

/** Tests that do little but compute: they walk years of a rule and of a time zone through ical.js's source. By mocha's own clock. */
function computingSuite(flag) {
  const zone = (kind, from, to, month) =>
    `BEGIN:${kind}\\nTZOFFSETFROM:${from}\\nTZOFFSETTO:${to}\\nDTSTART:1970${month}01T020000\\nRRULE:FREQ=YEARLY;BYMONTH=${+month};BYDAY=2SU\\nEND:${kind}`;
  const project = new Project(
    {
      "package.json": '{ "type": "module" }',
      "a.test.js": `import assert from "node:assert";
        import ICAL from "./lib/ical/module.js";
        const TEXT = "BEGIN:VTIMEZONE\\nTZID:Test\\n${zone("DAYLIGHT", "-0800", "-0700", "03")}\\n${zone("STANDARD", "-0700", "-0800", "11")}\\nEND:VTIMEZONE";
        for (let year = 2100; year < 2160; year++) it("has summer time in " + year, () => {
          const zone = new ICAL.Timezone(new ICAL.Component(ICAL.parse(TEXT)));
          const days = ICAL.Recur.fromString("FREQ=DAILY;COUNT=365").iterator(ICAL.Time.fromData({ year, month: 1, day: 1, hour: 12 }, zone));
          const offsets = new Set();
          for (let day; (day = days.next()); ) offsets.add(day.utcOffset());
          assert.equal(offsets.size, 2);
        });`,
    },
    { link: false },
  );
  cpSync(benchPath("node_modules/ical.js/lib"), project.path("lib"), { recursive: true });
  const plain = [
    process.execPath,
    hostPath("mocha/bin/mocha.js"),
    "--reporter=json",
    "--timeout=0",
    "a.test.js",
  ];
  const timeOf = (words) => {
    const { stats } = JSON.parse(run(words, { cwd: project.root }).stdout);
    if (stats.passes !== 60) throw new Error(`only ${stats.passes} tests passed`);
    return stats.duration;
  };
  const rounds = Array.from({ length: 5 }, () => [timeOf(under(flag, plain)), timeOf(plain)]);
  const [ours, theirs] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  return row(`Time zone tests of ical.js under \`${flag}\``, ours, "the same tests", theirs, "ms");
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
  return heapOf(under("--failed", plain)) - heapOf(plain);
}

/** What a script prints, under a flag and without. */
function printedBy(script, flag) {
  const project = new Project({ "a.js": script }, { link: false });
  const plain = [process.execPath, "--expose-gc", "a.js"];
  return [under(flag, plain), plain].map((words) => Number(run(words, { cwd: project.root }).stdout));
}

function deepestRecursion() {
  const [ours, theirs] = printedBy(
    `let deepest = 0;
    function down(n) { deepest = n; return n < 0 ? 0 : down(n + 1) + 1; }
    try { down(0); } catch {}
    console.log(deepest);`,
    "--failed",
  );
  return row("The deepest recursion under `--failed`", ours, "a plain run", theirs, "calls");
}

/** The megabytes that `--why` adds to the heap, after some parses of a document of 200 KB. */
function heapAfterParses(count) {
  const [ours, theirs] = printedBy(
    `const text = JSON.stringify({ rows: Array.from({ length: 10 }, () => Array(5000).fill(1.5)) });
    const parse = () => JSON.parse(text).rows.length;
    for (let n = 0; n < ${count}; n++) parse();
    console.log((gc(), process.memoryUsage().heapUsed / 1e6));`,
    "--why",
  );
  return ours - theirs;
}

export const why = () => [
  computingSuite("--why"),
  oneFile(),
  row(
    "Heap that `--why` adds, 1,000 parses of 200 KB",
    heapAfterParses(1000),
    "100 parses",
    heapAfterParses(100),
    "MB",
  ),
];

export const failedTests = () => [
  realSuite(),
  computingSuite("--failed"),
  deepestRecursion(),
  row("Heap that `--failed` adds, 2,000 tests", heapWith(2000, 500), "200 tests", heapWith(200, 500), "MB"),
  row("The same, a test of 10,000,000 calls", heapWith(1, 5e6), "1,000,000 calls", heapWith(1, 5e5), "MB"),
];
