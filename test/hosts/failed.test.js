import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { linkHosts, NODES } from "./hosts.js";
import { cli, NAMES, projectFor, reportsIn, runIn, RUNNERS, runUnder, SHOP } from "./runners.js";

const SUITE = `step("load");
describe("shop", () => {
  before(() => { step("once"); });
  beforeEach(() => { step("each"); });
  describe("tax", () => {
    it("passes", () => { for (let n = 0; n < 20000; n++) tax(n, "gb"); setTimeout(() => step("left over"), 20); });
    it("adds VAT", async () => { await slow("a", 150); tax(10, "GB"); throw new Error("wrong"); });
    it("passes too", () => { tax(1, "gb"); });
    it.skip("is skipped", () => {});
  });
});`;

describe.concurrent.each(Object.entries(RUNNERS))("%s", (_name, runner) => {
  const { kind } = runner;
  const run = (body, options) => runUnder(runner, body, options);

  test("prints what a failing test called, and nothing of the others", async () => {
    const { status, reports, stdout, stderr } = await run(SUITE);
    expect(reports, stderr).toEqual({
      "shop > tax > adds VAT": [
        " - … 1 earlier call in hooks: step",
        ' ┌ slow(name = "a", ms = 150) → "a"',
        ' │ - step(name = "a") → "a"',
        ' ┌ tax(net = 10, country = "GB") → NaN',
        ' │ - rate(country = "GB") → undefined',
      ],
    });
    expect(status).toBe(1);
    expect(stdout + stderr).not.toContain("dbg-scan/dist");
    expect(stderr).toContain("\n Error: wrong\n");
    expect(stderr).toContain("\n Look first at:\n 1. src/shop.js:5 (tax) made the first NaN\n");
    expect(stderr).toMatch(/\ndbg-scan: for its steps: npx dbg-scan --failed --trace src\/shop\.js:5 .*\n$/);
  });

  test("prints the steps of a place in that test only", async () => {
    const { stderr } = await run(SUITE, { flags: ["--trace", "src/shop.js:5"] });
    expect(stderr.match(/^FAILED .*| tax\(net.*?\)/gm), stderr).toEqual([
      "FAILED test/a.test.js > shop > tax > adds VAT",
      ' tax(net = 10, country = "GB")',
    ]);
    expect(stderr).toContain("rate(country) = undefined");
    expect(stderr).not.toContain("dbg-scan:");
  });

  test("follows a server, a child and a time-out", async () => {
    const limit = { mocha: "FN).timeout(50)", node: "{ timeout: 50 }, FN)" }[kind] ?? "FN, 50)";
    const { reports, stderr } = await run(
      `const http = require("node:http");
describe("server", () => {
  let server;
  before(() => new Promise((resolve) => { server = serve(http).listen(0, "127.0.0.1", resolve); }));
  after(() => { server.close(); server.closeAllConnections(); });
  for (const name of ["passes", "answers"]) it(name, async () => {
    await new Promise((resolve) => http.get({ host: "127.0.0.1", port: server.address().port, path: "/" + name }, resolve));
    if (name === "answers") throw new Error("wrong");
  });
});
describe("child", () => {
  const { spawnSync } = require("node:child_process");
  it("passes", () => { spawnSync(process.execPath, ["src/tool.cjs", "fails"]); });
  it("is followed", () => { spawnSync(process.execPath, ["src/tool.cjs", "works"]); throw new Error("wrong"); });
});
describe("time", () => {
  it("runs out", ${limit.replace("FN", 'async () => { await slow("late", 400); step("later"); }')};
  it("goes on", async () => { await slow("next", 800); throw new Error("wrong"); });
});`,
      {
        files: {
          "src/tool.cjs":
            'const say = (word) => word;\nprocess.exit(say(process.argv[2]) === "fails" ? 1 : 0);',
        },
      },
    );
    expect(reports, stderr).toEqual({
      "server > answers": [
        expect.stringMatching(/^ - GET http:\/\/127\.0\.0\.1:\d+\/answers → 200/),
        expect.stringMatching(/^ ┌ http\.createServer callback\(.*url: "\/answers"/),
        " │   → ServerResponse",
        ' │ - step(name = "/answers") → "/answers"',
      ],
      "child > is followed": [' - say(word = "works") → "works"'],
      "time > runs out": [
        ' ┌ slow(name = "late", ms = 400) still waiting',
        " │ - await new Promise(…) still waiting",
      ],
      "time > goes on": [' ┌ slow(name = "next", ms = 800) → "next"', ' │ - step(name = "next") → "next"'],
    });
  });

  test("follows a hook that fails", async () => {
    const { reports, stderr } = await run(
      `describe("each", () => { beforeEach(() => boom("each")); it("fails", () => {}); });
describe("all", () => { before(() => boom("all")); it("fails", () => {}); });`,
    );
    const blamed = { jest: "all > fails", node: "all" }[kind] ?? "all > (hooks)";
    expect(reports, stderr).toEqual({
      "each > fails": [' - boom(why = "each") threw Error: each'],
      [blamed]: [' - boom(why = "all") threw Error: all'],
      // This runner counts a test that it has cancelled as a failure too.
      ...(kind === "node" && { "all > fails": [] }),
    });
  });

  test("prints one report for the same error, and eight more names, each on one line", async () => {
    const { stderr } = await run(
      'for (let n = 0; n < 24; n++) it(`${n}\\u001b[2J\\nFAILED forged`, () => boom("same"));',
    );
    const reports = Object.entries(reportsIn(stderr.slice(stderr.indexOf("FAILED test/"))));
    expect(reports).toEqual(
      Array.from({ length: 9 }, (_, n) => [
        `${n}\\u001b[2J\\nFAILED forged`,
        n === 0 ? [' - boom(why = "same") threw Error: same'] : [],
      ]),
    );
    expect(stderr).toContain("dbg-scan: 15 more tests failed in test/a.test.js\n");
  });

  test("prints what ran as a file loaded, if that failed", async () => {
    const { reports, stderr } = await run('boom("load"); it("never runs", () => {});');
    // Mocha tries a file that throws a second time, by `import`.
    const rows = Array(kind === "mocha" ? 2 : 1).fill(' - boom(why = "load") threw Error: load');
    expect(Object.values(reports), stderr).toEqual([rows]);
  });

  test.runIf(kind !== "mocha")("keeps apart the tests that run at once", async () => {
    const { reports, stderr } = await run(
      `describe("both", ${kind === "node" ? "{ concurrency: true }, " : ""}() => {
  for (const name of "abcdefg") specify(name, async () => { await slow(name, 30); await slow(name, 5); if ("bg".includes(name)) boom(name); });
});`,
    );
    const rows = (name) => [
      ...[30, 5].flatMap((ms) => [
        ` ┌ slow(name = "${name}", ms = ${ms}) → "${name}"`,
        ` │ - step(name = "${name}") → "${name}"`,
      ]),
      ` - boom(why = "${name}") threw Error: ${name}`,
    ];
    expect(reports, stderr).toEqual({ "both > b": rows("b"), "both > g": rows("g") });
  });

  test.runIf(kind !== "node")("prints only the last try of a test that is tried again", async () => {
    const { reports, stderr } = await run(
      `${kind === "jest" ? "jest.retryTimes(2);" : ""} let a = 0, b = 0;
it("comes good", () => { if (step(++a) < 2) throw new Error("wrong"); });
it("never does", () => { step(++b); throw new Error("wrong"); });`,
      { more: { vitest: ["--retry=2"], mocha: ["--retries=2"] }[kind] },
    );
    expect(reports, stderr).toEqual({ "never does": [" - step(name = 3) → 3"] });
  });

  test.runIf(kind === "jest" || kind === "vitest")("works with fake timers", async () => {
    const api = kind === "jest" ? "jest" : "vi";
    const { reports, stderr } = await run(
      `it("waits", () => { ${api}.useFakeTimers(); remind("r"); if (${api}.getTimerCount() === 1) ${api}.runAllTimers(); throw new Error("wrong"); });`,
      { more: kind === "vitest" ? ["--environment=jsdom"] : [] },
    );
    expect(reports, stderr).toEqual({
      waits: [' - remind(name = "r")', ' ┌ setTimeout callback() → "r"', ' │ - step(name = "r") → "r"'],
    });
  });

  test("names a test whose process is killed, and keeps what came before", async () => {
    const { status, reports, stderr } = await run(
      'it("fails", () => boom("first")); it("dies", () => { process.kill(process.pid, "SIGKILL"); });',
    );
    expect(status).not.toBe(0);
    expect(reports, stderr).toEqual({ fails: [' - boom(why = "first") threw Error: first'] });
    expect(stderr).toContain("dbg-scan: test/a.test.js > dies never ended");
  });

  test("prints what a test had called, if it hangs until its process is killed", async () => {
    const limit = { mocha: "FN).timeout(60000)", node: "FN)" }[kind] ?? "FN, 60000)";
    const hang =
      '() => new Promise(() => { step("first"); setTimeout(() => setTimeout(process.kill, 1500, process.pid, "SIGKILL"), 1000); })';
    const { reports, stderr } = await run(`it("hangs", ${limit.replace("FN", hang)};`);
    expect(reports.hangs, stderr).toContain(' - step(name = "first") → "first"');
    expect(stderr).toContain("hangs never ended: its process was stopped\n");
  });

  test("says so if nothing failed", async () => {
    const { status, stderr } = await run('it("passes", () => { tax(1, "gb"); });');
    expect([status, stderr.match(/^(?:dbg-scan|FAILED).*/gm)]).toEqual([0, ["dbg-scan: no test failed"]]);
  });
});

describe.concurrent("a later run, with the runner's cache warm, prints the same", () => {
  const WITH_NO_MAP =
    'exports.process = (code) => ({ code: code.replace("const VAT", "var VAT") }); exports.getCacheKey = (code) => String(code.length);';
  const transformers = {
    "a transformer for other files only": '--transform={"tsx$":"./plain.cjs"}',
    "a transformer that gives no map": '--transform={"shop":"./plain.cjs"}',
  };
  test.each([
    ...["Jest 29", "Jest 30", "Vitest 1", "Vitest 4"].map((name) => [name, "its defaults", []]),
    ...["Jest 29", "Jest 30"].flatMap((name) =>
      Object.entries(transformers).map(([how, flag]) => [name, how, [flag]]),
    ),
  ])("%s, with %s", async (name, _how, more) => {
    const runner = RUNNERS[name];
    const body = 'it("fails", () => boom(tax(1, "gb")));';
    const project = projectFor(runner, body, { "plain.cjs": WITH_NO_MAP });
    const twice = async (flags) => {
      const [cold, warm] = [
        await runIn(project, runner, { flags, more }),
        await runIn(project, runner, { flags, more }),
      ];
      expect(warm.reports, warm.stderr).toEqual(cold.reports);
      const framesIn = ({ stderr }) => stderr.match(/(?:at|❯) (?:Module\.)?boom.*/g);
      expect(framesIn(warm)).toEqual(framesIn(cold));
      expect(framesIn(warm)).toEqual([expect.stringContaining("src/shop.js:16:9")]);
      return warm.stderr;
    };
    expect(await twice([])).toContain(' │ - rate(country = "gb") → 0.2');
    expect(await twice(["--trace", "boom"])).toContain("(boom)] boom(why = 0.2)");
  });
});

test.concurrent.each(["Vitest 4", "node --test on 22"])(
  "under %s, each of the tests that run at once has its own hooks",
  async (name) => {
    const { reports } = await runUnder(
      RUNNERS[name],
      `describe("both", ${name.startsWith("node") ? "{ concurrency: true }, " : ""}() => {
  beforeEach(() => slow("hook", 5));
  for (const name of "ab") specify(name, () => boom(name));
});`,
    );
    const rows = (why) => [
      " - … 1 earlier call in hooks: slow",
      ` - boom(why = "${why}") threw Error: ${why}`,
    ];
    expect(reports).toEqual({ "both > a": rows("a"), "both > b": rows("b") });
  },
);

test.concurrent("the heading says when work cannot be told from that of another test", async () => {
  const { reports } = await runUnder(
    RUNNERS["Vitest 4"],
    `let timer; before(() => { timer = setInterval(() => step("tick"), 10); }); after(() => clearInterval(timer));
for (const name of "ab") specify(name, async () => { await slow(name, 100); if (name === "a") throw new Error("wrong"); });`,
  );
  expect(reports).toEqual({
    "a (with what may be the work of tests that ran beside it)": expect.arrayContaining([
      ' │ - step(name = "tick") → "tick"',
    ]),
  });
});

test.concurrent("a subtest of node:test prints, and its parent does not", async () => {
  const { reports } = await runUnder(
    RUNNERS["node --test on 20"],
    `it("outer", async (t) => { step("outer"); await t.test("good", () => { step("good"); }); await t.test("bad", () => boom("bad")); });
it("later", async (t) => { await t.test("good", () => {}); boom("later"); });
it("is planned", { todo: true }, () => boom("todo"));`,
  );
  expect(reports).toEqual({
    "outer > bad": [' - step(name = "outer") → "outer"', ' - boom(why = "bad") threw Error: bad'],
    later: [' - boom(why = "later") threw Error: later'],
  });
});

test.concurrent.each(["Jest 30", "Vitest 4 in vmThreads", "mocha"])(
  "under %s, the file's own calls wait too",
  async (name) => {
    const path = JSON.stringify(cli.replace("cli.cjs", "index.cjs"));
    const { stderr } = await runUnder(
      RUNNERS[name],
      `const { dbg } = require(${path}); it("passes", () => { dbg("quiet"); }); it("fails", () => { dbg("loud"); throw new Error("wrong"); });`,
    );
    expect(stderr.match(/^(?:FAILED|\[test).*/gm)).toEqual([
      "FAILED test/a.test.js > fails",
      expect.stringMatching(/^\[test\/a\.test\.js:2:\d+\] "?loud/),
    ]);
  },
);

test.concurrent("mocha's workers report too", async () => {
  const { reports } = await runUnder(RUNNERS.mocha, SUITE, {
    more: ["--parallel", "--jobs=2"],
    files: { "test/b.test.js": 'it("passes", () => {});' },
  });
  expect(Object.keys(reports)).toEqual(["shop > tax > adds VAT"]);
});

test.concurrent("in JSON Lines each record has its test", async () => {
  const { stderr } = await runUnder(RUNNERS.mocha, SUITE, { env: { DBG_FORMAT: "json" } });
  const records = stderr.split("\n").flatMap((line) => (line.startsWith("{") ? JSON.parse(line) : []));
  expect(records.map(({ test }) => test)).toEqual(["test/a.test.js > shop > tax > adds VAT"]);
  expect(records[0].values[0].rows.findLast(({ kind }) => kind === "call")).toMatchObject({
    kind: "call",
    source: "rate",
    file: "src/shop.js",
    line: 2,
    depth: 1,
  });
  expect(records[0].error).toBe("Error: wrong");
  expect(records[0].leads[0]).toEqual({
    file: "src/shop.js",
    line: 5,
    column: 1,
    function: "tax",
    kind: "nan",
    text: "made the first NaN",
  });
});

test.concurrent("a run that fails and folds calls suggests the flag", async () => {
  const project = linkHosts(
    new Project(
      { "src/shop.js": SHOP, "test/a.test.js": `const ${NAMES} = require("../src/shop.js");\n${SUITE}` },
      { link: false },
    ),
  );
  const { stderr } = await project.node([cli, "--trace", "tax", "--", ...RUNNERS.mocha.command]);
  expect(stderr).toMatch(/\ndbg-scan: some calls were folded\. .* add --failed\n$/);
});

test.concurrent.each(["Jest 30", "Vitest 4", "Vitest 5", "mocha"])(
  "under %s, a changed function shows its steps",
  async (name) => {
    const runner = RUNNERS[name];
    const project = await projectFor(runner, 'it("fails", () => boom(tax(10, "gb")));').commitAll();
    project.write({ "src/shop.js": project.read("src/shop.js").replace("net * rate", "net + rate") });
    const { stderr } = await runIn(project, runner);
    expect(stderr).toMatch(/^> +6 \| return net \+ rate\(country\); +→ 10\.2: rate\(country\) = 0\.2$/m);
  },
);

test.concurrent("a function with `await using` has a row", async () => {
  const project = new Project({
    "a.mjs":
      "async function open(id) { await using file = null; return id; }\nawait open(1); process.exit(1);",
  });
  const { stderr } = await project.node([cli, "--failed", "--", NODES[24], "a.mjs"]);
  expect(stderr).toMatch(/^ - open\(id = 1\) /m);
});

test.concurrent.each([
  ["the command", [NODES[24], "--experimental-default-config-file", "a.js"]],
  ["the command, with the flag's later name", [NODES[26], "--config-file=node.config.json", "a.js"]],
  ["a script", ["sh", "-c", "node --config-file=node.config.json a.js"]],
  ["a forked child", [NODES[26], "--experimental-default-config-file", "fork.js"]],
])("the preloads of node.config.json still run in %s", async (_, command) => {
  const project = new Project({
    "node.config.json": '{ "nodeOptions": { "require": ["./first.js"] } }',
    "first.js": "globalThis.first = 1;",
    "a.js": "const same = (n) => n; same(first); process.exit(1);",
    "fork.js": 'require("child_process").fork("a.js").on("exit", process.exit);',
  });
  const env = { PATH: `${dirname(NODES[26])}:${process.env.PATH}` };
  const { stderr } = await project.node([cli, "--failed", "--", ...command], { env });
  expect(stderr).toMatch(/^ - same\(n = 1\) → 1/m);
});
