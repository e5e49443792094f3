import { describe, expect, test } from "vitest";
import { NEWEST, NODES } from "./hosts.js";
import { mocha, nodeTest, projectFor, runIn, RUNNERS, runUnder, vitest } from "./runners.js";

// Our headings are the failures in the runner's own report: no more, and no fewer.

const COMMON = `
it("passes", () => { step(1); });
it("fails", () => { step(2); throw new Error("wrong"); });
it("rejects", async () => { await slow("a", 1); boom("late"); });
it("throws no error", () => { throw "text"; });
it("calls nothing", () => { throw new Error("alone"); });
it.skip("is skipped", () => boom("skipped"));
it("catches", () => { try { boom("caught"); } catch {} });
it("has a child that exits with 2", () => { require("node:child_process").spawnSync(process.execPath, ["src/tool.cjs"]); });
describe("before each", () => { beforeEach(() => boom("before each")); it("fails", () => {}); });
describe("after each", () => { afterEach(() => boom("after each")); it("fails", () => {}); });
describe("before all", () => { before(() => boom("before all")); it("fails", () => {}); });
describe("outer", () => { describe("inner", () => { it("fails", () => boom("deep")); it("passes", () => {}); }); });
`;

const OWN = {
  jest: `it.todo("is planned");
it.failing("should fail and does", () => boom("meant"));
it.failing("should fail and does not", () => { step(3); });
it("runs out of time", () => slow("b", 1e4), 20);
it("gives done an error", (done) => done(new Error("given")));
it("has a timer that throws", (done) => { setTimeout(() => boom("timer"), 1); });
it("has too few assertions", () => { expect.assertions(1); });
it.each([1, 2])("row %i", (n) => { if (n === 2) boom("row"); });`,
  vitest: `it.todo("is planned");
it.fails("should fail and does", () => boom("meant"));
it.fails("should fail and does not", () => { step(3); });
it("runs out of time", () => slow("b", 1e4), 20);
it("skips itself", (context) => { step(4); context.skip(); });
it("fails softly", () => { expect.soft(step(5)).toBe(6); });
let tries = 0, repeats = 0;
it("comes good", { retry: 2 }, () => { if (++tries < 2) boom("try"); });
it("fails once in three", { repeats: 2 }, () => { if (++repeats === 2) boom("repeat"); });
describe("after all", () => { after(() => boom("after all")); it("passes", () => {}); });
describe("around", () => { aroundEach(async (run) => { await run(); boom("around"); }); it("fails", () => {}); });`,
  mocha: `it("is planned");
it("runs out of time", () => slow("b", 1e4)).timeout(20);
it("skips itself", function () { step(4); this.skip(); });
it("gives done an error", (done) => done(new Error("given")));
it("has a timer that throws", (done) => { setTimeout(() => boom("timer"), 1); });
it("calls done twice", (done) => { done(); done(); });
let tries = 0;
it("comes good", function () { this.retries(2); if (++tries < 2) boom("try"); });
describe("after all", () => { after(() => boom("after all")); it("passes", () => {}); });`,
  node: `it("is planned", { todo: true }, () => boom("todo"));
it("runs out of time", { timeout: 20 }, () => slow("b", 200));
it("gives done an error", (t, done) => done(new Error("given")));
it("has a timer that throws", (t, done) => { setTimeout(() => boom("timer"), 1); });
it("parent", async (t) => { await t.test("good", () => {}); await t.test("bad", () => boom("sub")); });
describe("after all", () => { after(() => boom("after all")); it("passes", () => {}); });
describe("body", () => { boom("body"); });`,
};

const A = "test/a.test.js";
const B = "test/b.test.js";

const fromJest = ({ testResults }) =>
  testResults.flatMap(({ name, status, assertionResults }) => {
    const file = name.slice(name.lastIndexOf("test/"));
    const failed = assertionResults.filter((own) => own.status === "failed");
    const names = failed.map(({ ancestorTitles, title }) => [file, ...ancestorTitles, title].join(" > "));
    return status === "failed" && assertionResults.length === 0 ? [file] : names;
  });

/** A parent that has failed only through its subtests is left out. */
function fromTap(text) {
  const [path, names] = [[], []];
  for (const [, indent, started, failed, details] of text.matchAll(
    /^( *)(?:# Subtest: (.*)|not ok \d+ - (.*)\n([^]*?)^\1 {2}\.\.\.$)/gm,
  )) {
    if (started) path.splice(indent.length / 4, Infinity, started);
    else if (!/# (?:TODO|SKIP)/.test(failed) && !details.includes("subtestsFailed"))
      names.push(failed.endsWith(B) ? B : [A, ...path.slice(0, indent.length / 4), failed].join(" > "));
  }
  return names;
}

/** Vitest's JSON leaves out a suite's own failure, so this reporter writes down all that has an error. */
const VITEST_REPORTER = `import { writeFileSync } from "node:fs";
const failedIn = (task, above) => [
  ...(task.result?.errors?.length && task.result.state === "fail" ? [[...above, task.name].join(" > ")] : []),
  ...(task.tasks ?? []).flatMap((inner) => failedIn(inner, [...above, task.name])),
];
export default class { onTestRunEnd(modules) { writeFileSync("report", JSON.stringify(modules.flatMap(({ task }) => failedIn(task, [])))); } }`;

const REPORTS = {
  jest: {
    more: ["--json", "--outputFile=report", "--forceExit"],
    read: (text) => fromJest(JSON.parse(text)),
  },
  vitest: { more: ["--reporter=./reporter.js"], read: JSON.parse },
  mocha: {
    more: ["--reporter=json", "--reporter-option=output=report", "--exit", A],
    // A hook that fails is named for its test, or else stands for its suite.
    read: (text) =>
      JSON.parse(text).failures.map(({ fullTitle }) =>
        `${A} ${fullTitle}`.replace(/"\w+ each" hook for "(.*)"/, "$1").replace(/ "\w+ all" hook.*/, ""),
      ),
  },
  node: { more: ["--test-reporter=tap", "--test-reporter-destination=report"], read: fromTap },
};

const plainly = (names) => names.map((name) => name.replace(/ > \(.*\)$/, "").replaceAll(" > ", " ")).sort();

const PROJECTS = `export default { test: { projects: [{ test: { name: "one", globals: true } }] } };`;

describe.concurrent.each([
  ["Jest 29", RUNNERS["Jest 29"]],
  ["Jest 30", RUNNERS["Jest 30"], "true"],
  ["Vitest 4", RUNNERS["Vitest 4"]],
  ["Vitest 5 on 24", RUNNERS["Vitest 5"], "true"],
  [
    "Vitest 5 on 26, with inline projects",
    vitest(NEWEST, [], NODES[26]),
    "",
    { "vitest.config.js": PROJECTS },
  ],
  ["mocha on 24", mocha(NODES[24]), "true"],
  ["mocha on 26", mocha(NODES[26])],
  ...Object.entries(NODES).map(([version, node]) => [`node --test on ${version}`, nodeTest(node), "true"]),
])("%s", (_name, runner, CI = "", files = {}) => {
  test("the headings equal the failures in its own report", async () => {
    const { more, read } = REPORTS[runner.kind];
    const project = projectFor(runner, COMMON + OWN[runner.kind], {
      [B]: 'throw new Error("as it loads");',
      "src/tool.cjs": "const status = () => 2;\nprocess.exit(status());",
      "reporter.js": VITEST_REPORTER,
      ...files,
    });
    const { status, stderr } = await runIn(project, runner, { more, env: { CI, DBG_LINES: "40" } });
    const headings = [...stderr.matchAll(/^FAILED (.*)/gm)].map(([, name]) => name);
    const failures = plainly(read(project.read("report")));
    expect(failures.length).toBeGreaterThan(11);
    expect(plainly(headings), stderr).toEqual(failures);
    expect(status).not.toBe(0);
  });
});

test.concurrent("a red run with no red test gets a plain line", async () => {
  const { stderr } = await runUnder(RUNNERS["Jest 30"], 'it("passes", () => { step(1); });', {
    more: ["--coverage", '--coverageThreshold={"global":{"lines":100}}'],
  });
  expect(stderr.match(/^(?:dbg-scan|FAILED).*/gm)).toEqual([
    "dbg-scan: the command failed, but we saw no test fail",
  ]);
});

test.concurrent("a project's own Jest environment is not in a test's tree", async () => {
  const { reports } = await runUnder(RUNNERS["Jest 30"], 'it("fails", () => boom("test"));', {
    more: ["--env=./environment.js"],
    files: {
      "environment.js": `const note = (event) => event.name;
        module.exports = class extends require("jest-environment-node").TestEnvironment { handleTestEvent(event) { note(event); } };`,
    },
  });
  expect(reports).toEqual({ fails: [' - boom(why = "test") threw Error: test'] });
});
