import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

// `--failed` round a program that runs no tests, and the call tree. `test/hosts/failed.test.js` has the runners.

const TAX = `const VAT = { gb: 0.2 };
function rate(country) {
  return VAT[country];
}
function tax(net, country) {
  return net * rate(country);
}
function check(sum) {
  if (Number.isNaN(sum)) throw new Error("no sum");
}
module.exports = { tax, check };
`;
const LOAD = 'const { tax, check } = require("./src/tax.js");\n';
const FAIL = "\nprocess.exitCode = 1;";
const TAX_ROWS = [' ┌ tax(net = 10, country = "GB") → NaN', ' │ - rate(country = "GB") → undefined'];

const projectWith = (code, files) => new Project({ "src/tax.js": TAX, "a.js": code, ...files });

async function run(code, { flags = ["--failed"], files, env } = {}) {
  const project = projectWith(code, files);
  const result = await project.cli([...flags, "--", process.execPath, "a.js"], { env });
  const report = result.stderr.slice(Math.max(0, result.stderr.search(/^FAILED /m))).trimEnd();
  const lines = report
    .replace(/\n Look first at:[^]*/, "")
    .split("\n")
    .filter((line) => !/^(FAILED |dbg-scan: )/.test(line));
  return {
    ...result,
    project,
    report,
    lines,
    rows: lines.map((line) => line.replace(/ +\S+\.js:[\d:]+$/, "")),
  };
}

describe.concurrent("a program that runs no tests", () => {
  test("prints its calls after its crash, and the place in the hint can be pasted", async () => {
    const { status, stderr, report, project } = await run(`${LOAD}check(tax(10, "GB"));`);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^Error: no sum$[^]*^FAILED /m);
    expect(report.split("\n")).toEqual([
      "FAILED a.js",
      ' ┌ tax(net = 10, country = "GB") → NaN   src/tax.js:5',
      ' │ - rate(country = "GB") → undefined    src/tax.js:2',
      " - check(sum = NaN) threw Error: no sum  src/tax.js:8",
      " Look first at:",
      " 1. src/tax.js:5 (tax) made the first NaN",
      " 2. src/tax.js:8 (check) threw the error",
      '     9 | if (Number.isNaN(sum)) throw new Error("no sum");   sum = NaN',
      "dbg-scan: the leads have less to go on: there is no git repository, to tell what you changed",
      expect.stringMatching(
        /^dbg-scan: for their steps: npx dbg-scan --failed --trace src\/tax\.js:5 --trace src\/tax\.js:8 -- .*node'? a\.js$/,
      ),
    ]);
    const steps = await project.cli(["--failed", "--trace", "src/tax.js:8", "--", process.execPath, "a.js"]);
    expect(steps.stderr).toMatch(
      /^FAILED a\.js\n Error: no sum\n\[src\/tax\.js:8:1 \(check\)\] check\(sum = NaN\)/m,
    );
    expect(steps.stderr).not.toContain("rate(");
  });

  test.each([
    ["process.exit(3);", 3],
    ["process.exitCode = 4;", 4],
    ['process.on("exit", Reflect.set.bind(null, process, "exitCode", 5, process));', 5],
    ['Promise.reject(new Error("late"));', 1, [" Error: late"]],
  ])("fails by %s", async (end, expected, error = []) => {
    const { status, rows } = await run(`${LOAD}tax(10, "GB"); ${end}`);
    expect({ status, rows }).toEqual({ status: expected, rows: [...error, ...TAX_ROWS] });
  });

  test("prints one line if it succeeds, and drops its own dbg calls", async () => {
    const { status, stdout, stderr } = await run(
      `${LOAD}console.log(require("dbg-scan").dbg(tax(10, "gb")));`,
    );
    expect({ status, stdout, stderr }).toEqual({
      status: 0,
      stdout: "2\n",
      stderr: "dbg-scan: no test failed\n",
    });
  });

  test("keeps its own dbg calls if it fails", async () => {
    const { rows } = await run(`${LOAD}const { dbg } = require("dbg-scan");\ndbg(tax(10, "GB"));${FAIL}`);
    expect(rows).toEqual(['[a.js:3:1] tax(10, "GB") = NaN (number)', ...TAX_ROWS]);
  });

  test("shows the calls of a worker that crashes", async () => {
    const files = { "b.js": `${LOAD}check(tax(10, "GB"));` };
    const { status, rows } = await run('new (require("worker_threads").Worker)("./b.js");', { files });
    expect(status).toBe(1);
    expect(rows).toEqual(expect.arrayContaining(TAX_ROWS));
  });

  test("follows DBG_FAILED under register", async () => {
    const project = projectWith(
      `${LOAD}dbg(tax(10, process.argv[2])); process.exitCode = Number(process.argv[3]);`,
    );
    const env = { DBG_FAILED: "1" };
    expect((await project.registered(["a.js", "gb", "0"], { env })).stderr).toBe("");
    expect((await project.registered(["a.js", "GB", "1"], { env })).stderr).toMatch(
      /^FAILED .*\n.* = NaN \(number\)\n/,
    );
  });

  test("writes to DBG_OUTPUT, and names the test in JSON", async () => {
    const env = { DBG_OUTPUT: "out.jsonl", DBG_FORMAT: "json" };
    const { project, stderr } = await run(`${LOAD}tax(10, "GB");${FAIL}`, { env });
    expect(stderr).not.toContain("rate");
    const record = JSON.parse(project.read("out.jsonl"));
    expect(record.test).toBe("a.js");
    expect(record.values[0].rows).toMatchObject([
      { kind: "call", source: "tax", file: "src/tax.js", line: 5, depth: 0 },
      {
        kind: "call",
        source: "rate",
        line: 2,
        depth: 1,
        values: [
          { kind: "parameter", source: "country", value: "GB" },
          { kind: "returned", text: "undefined" },
        ],
      },
    ]);
  });
});

describe.concurrent("the call tree", () => {
  test("keeps a call under its caller across an await, a timer and a then", async () => {
    const { rows } = await run(`const leaf = (why) => why;
      async function load() {
        await null;
        leaf("await");
        await new Promise((resolve) => setTimeout(() => resolve(leaf("timer"))));
        return Promise.resolve().then(() => leaf("then"));
      }
      load(); leaf("beside");${FAIL}`);
    expect(rows.map((row) => row.replace(/[│┌-] |^ /g, (lead) => (lead === "│ " ? ">" : "")))).toEqual([
      'load() → "then"',
      '>leaf(why = "await") → "await"',
      '>await new Promise(…) → "timer"',
      ">setTimeout callback() → undefined",
      '>>leaf(why = "timer") → "timer"',
      '>then callback() → "then"',
      '>>leaf(why = "then") → "then"',
      'leaf(why = "beside") → "beside"',
    ]);
  });

  test.each([
    [120, 100],
    [20, 60],
  ])("fits %i lines of %i columns, and keeps the paths to a NaN and a throw", async (most, width) => {
    const names = Array.from({ length: 200 }, (_, n) => `f${n}`);
    const { report, lines, rows } = await run(
      `${LOAD}${names.map((name) => `function ${name}(text) { return tax(1, "gb") + text; }`).join("\n")}
      const all = () => [${names}].forEach((f) => f("long ".repeat(90)));
      function wrong() { return tax(10, "GB"); }
      all(); const sum = wrong(); all(); try { check(sum); } catch {} all();${FAIL}`,
      { env: { DBG_LINES: String(most), DBG_WIDTH: String(width) } },
    );
    expect(lines.length + 1, report).toBeLessThanOrEqual(most);
    expect(lines.filter((line) => line.length > width)).toEqual([]);
    expect(rows).toContain(" ┌ wrong() → NaN");
    expect(report).toMatch(/^ │ [┌-] tax\(.*"GB"\) → NaN/m);
    expect(report).toMatch(/check\(.*NaN\) threw Error: no sum/);
    expect(report).toMatch(/… [\d,]+ more calls/);
  });

  test("keeps a row for each file that ran", async () => {
    const files = Object.fromEntries(
      Array.from({ length: 10 }, (_, n) => [`src/m${n}.js`, `exports.go = function go() { return ${n}; };`]),
    );
    const { report } = await run(
      `${LOAD}for (let n = 0; n < 10; n++) require("./src/m" + n + ".js").go();
      for (let n = 0; n < 500; n++) tax(n, "gb");${FAIL}`,
      { files, env: { DBG_LINES: "30" } },
    );
    for (const file of Object.keys(files)) expect(report).toContain(`${file}:1`);
  });

  test("shows both ends of a deep recursion", async () => {
    const { lines, report } = await run(
      'function down(n) { if (n === 0) throw new Error("bottom"); return down(n - 1); }\ndown(2000);',
    );
    expect(lines.length).toBeLessThan(120);
    for (const part of ["down(n = 2000) threw", "more levels", "down(n = 0) threw Error: bottom"])
      expect(report).toContain(part);
  });

  test("only counts the calls of a hot loop, and says so", async () => {
    const { stdout, report } = await run(
      `const next = (n) => n + 1; let n = 0; while (n < 3e6) n = next(n); console.log(n);${FAIL}`,
      { env: { NODE_OPTIONS: "--max-old-space-size=64" } },
    );
    expect(stdout).toBe("3000000\n");
    expect(report).toContain("only counted, to keep the test fast: 2,995,497 of next");
  });

  test.each(["text", "json"])("keeps a hidden field hidden, in %s", async (format) => {
    const { stderr } = await run(
      `class User { name = "tea"; password = "s3cret"; }
      require("dbg-scan").dbg.define(User, { fields: { password: "opaque" } });
      const greet = (user) => user; greet(new User());${FAIL}`,
      { env: { DBG_FORMAT: format } },
    );
    expect(stderr).toContain("tea");
    expect(stderr).not.toContain("s3cret");
  });

  test.each([
    ["a redeclared inner function", "function f(a) { var g; function g() {} return a; }", "f(1)"],
    ['"use server"', 'async function f(a) { "use server"; return a; }', "f(1)"],
    [
      "a wrapper of React's",
      "const memo = Object, forwardRef = Object, f = memo(forwardRef((a) => a));",
      "f(1)",
    ],
    ["a computed name", 'const app = {}, m = "get"; app[m] = function (a) { return a; };', "app.get(1)"],
  ])("has a row for a function with %s", async (_, code, call) => {
    const { rows } = await run(`${code}\n${call};${FAIL}`);
    expect(rows).toEqual([expect.stringMatching(/^ - (?:f|app\[m\])\(a = 1\) /)]);
  });

  test("is drawn in ASCII on request", async () => {
    const { rows } = await run(`${LOAD}tax(10, "GB");${FAIL}`, { env: { DBG_ASCII: "1" } });
    expect(rows).toEqual([
      ' + tax(net = 10, country = "GB") -> NaN',
      ' | - rate(country = "GB") -> undefined',
    ]);
  });
});

describe.concurrent("the program does the same", () => {
  test.each([
    [
      "a promise is the same one, and settles in the same turn",
      `const kept = Promise.resolve(1), log = [];
      const give = () => kept; async function wait() { return await give(); }
      wait().then(() => log.push("wait")); kept.then(() => log.push(1)).then(() => log.push(2)).then(() => log.push(3));
      setTimeout(() => console.log(give() === kept, log));`,
    ],
    [
      "a rejection that nobody handles is still reported",
      `process.on("unhandledRejection", (error) => console.log("unhandled", error.message));
      const give = () => Promise.reject(new Error("x")); give();`,
    ],
    [
      "a promise is frozen",
      `const give = () => Object.freeze(Promise.resolve(1));
      async function wait() { return await give().then((n) => n + 1); } wait().then(console.log);`,
    ],
    [
      "a global is deleted",
      `const same = (value) => value, { Map } = globalThis; same({});
      delete globalThis.Map; const result = same({ a: [1] }); globalThis.Map = Map; console.log(result);`,
    ],
    [
      "an error's stack is read late",
      `const same = (value) => value; let reads = 0; const error = new Error("x");
      Object.defineProperty(error, "stack", { get: () => String(++reads) });
      const raise = (it) => { throw it; }; same(error); try { raise(error); } catch {} console.log(reads);`,
    ],
    [
      "the text of a function is read",
      `function plain(a) { "use strict"; return a / 2 } const short = (a) => ({ a }), nested = (a) => (b) => a + b;
      class Shop { async open(a) { for await (const b of a) if (b) return 1 /await b; } *list() { yield; } }
      console.log([plain, short, nested, nested(1), Shop, new Shop().open, plain.toString].join("\\n"), plain.toString.name);`,
    ],
    [
      "an object has a toString",
      `let calls = 0; class Id { toString() { return String(++calls); } }
      const same = (value) => value; same(new Id()); console.log(calls);`,
    ],
  ])("%s", async (_, code) => {
    const { stdout, status, project } = await run(code + FAIL);
    const plain = await project.node("a.js");
    expect(plain.stdout).not.toBe("");
    expect({ stdout, status }).toEqual({ stdout: plain.stdout, status: 1 });
  });
});
