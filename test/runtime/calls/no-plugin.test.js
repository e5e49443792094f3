import { expect, test } from "vitest";
import { Project } from "../../support/project.js";

const I = 'import { dbg } from "dbg-scan";\n';
const R = 'const { dbg } = require("dbg-scan");\n';

test.concurrent.each([
  ["a.mjs", `${I}class A { m(a) { return dbg(3 * a) + dbg.hex(a); } }\nnew A().m(2);`],
  ["a.cjs", `${R}const a = 1;\ndbg(dbg(a) + 1, "hi"); dbg();\n[a].map(dbg);`],
  [
    "a.cjs",
    '\uFEFFrequire("dbg-scan").dbg(1 + 1);\r\nconst D = require("dbg-scan");\r\nD\r\n  .dbg\r\n  .json([1 + 1]);',
  ],
  ["my (odd) näme #1.mjs", 'import "dbg-scan/global";\nconst s = "日本😀" + dbg?.(\n1 + 1);'],
])("%s prints the same with and without the plugin", async (name, code) => {
  const project = new Project({ [name]: code });
  const [plain, registered] = await Promise.all([project.node(name), project.registered(name)]);
  expect(registered.stderr).toContain(`[${name}:`);
  expect(plain).toEqual(registered);
});

test.concurrent.each([{}, { DBG: "0" }])(
  "callbacks pass values through, and calls give their last argument, with %j",
  async (env) => {
    const project = new Project({
      "node_modules/lib/index.js": "exports.map = (xs, f) => xs.map((x, i) => f(x, i));",
      "a.js": `${R}const xs = [7], each = (f) => f(7, 0), alias = dbg;
      Promise.resolve(7).then(dbg).then((late) => console.log(JSON.stringify([
        late, xs.map(dbg), xs.map(dbg.hex), Array.from(xs, dbg), require("lib").map(xs, dbg), each(dbg),
        dbg(xs[0], 0, xs), xs.map((x) => dbg("x", 1)), alias(1, 2), eval("dbg(7, 0, xs)"),
      ])));`,
    });
    expect((await project.node("a.js", { env })).stdout).toBe("[7,[7],[7],[7],[7],7,[7],[1],2,[7]]\n");
  },
);

test.concurrent.each([
  ["eval", `${R}const a = 1; eval("dbg(a)");`, "[eval] 1 (number)\n"],
  [
    "a file that was edited",
    `${R}const fs = require("fs"), a = 1; fs.writeFileSync(__filename, fs.readFileSync(__filename, "utf8").replaceAll("(a)", "(b)"));\ndbg(a);`,
    "[a.js:3:1] 1 (number)\n",
  ],
  [
    "a file that was deleted",
    `${R}require("fs").rmSync(__filename);\ndbg(1 + 1);`,
    "[a.js:3:1] 2 (number)\n",
  ],
  [
    "an alias",
    `${R}const d = dbg;\ndbg(d(1 + 1) + 1);`,
    "[a.js:3:5] 2 (number)\n[a.js:3:1] d(1 + 1) + 1 = 3 (number)\n",
  ],
  [
    "stack traces that are turned off",
    `${R}Error.stackTraceLimit = 0; dbg(1 + 1); console.error(Error.stackTraceLimit);`,
    "[a.js:2:28] 1 + 1 = 2 (number)\n0\n",
  ],
  [
    "a prepareStackTrace that throws",
    `${R}Error.prepareStackTrace = () => { throw 1; }; dbg(1 + 1);`,
    "[a.js:2:47] 1 + 1 = 2 (number)\n",
  ],
])("with %s, what is known is printed", async (_name, code, stderr) => {
  expect(await new Project({ "a.js": code }).node("a.js")).toEqual({ status: 0, stdout: "", stderr });
});

test.concurrent("the Node build prints to the console where there is no process", async () => {
  const code =
    'const page = { module: {}, console, Error }; require("vm").runInNewContext(require("fs").readFileSync(require.resolve("dbg-scan"), "utf8"), page); page.module.exports.dbg([1]);';
  expect((await new Project({ "a.js": code }).node("a.js")).stdout).toMatch(
    /a\.js\] \[1\] \(number\[\]\)\n$/,
  );
});

test.concurrent("a module that is edited and loaded again gets its new labels", async () => {
  const load =
    'require("fs").writeFileSync("b.js", `require("dbg-scan").dbg(${sum});`); require("./b.js"); delete require.cache[require.resolve("./b.js")];';
  const { stderr } = await new Project({
    "a.js": `${R}for (const sum of ["1 + 1", "2 + 2"]) { ${load} }`,
  }).node("a.js");
  expect(stderr).toBe("[b.js:1:1] 1 + 1 = 2 (number)\n[b.js:1:1] 2 + 2 = 4 (number)\n");
});

test.concurrent(
  "steps and checks print the final value, and say once that steps need the plugin",
  async () => {
    const { stderr } = await new Project({
      "a.js": `${R}dbg.check(1);\ndbg.steps([1].length);\ndbg.check(1 > 2);`,
    }).node("a.js");
    expect(stderr.replace(/plugin: .*/, "plugin)")).toBe(
      "[a.js:3:1] [1].length = 1 (number)\n  (steps need the plugin)\n[a.js:4:1] check failed: 1 > 2\n  1 > 2 = false (boolean)\n",
    );
  },
);
