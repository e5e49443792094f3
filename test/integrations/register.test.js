import { readdirSync, readFileSync, statSync, truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { Project, ROOT } from "../support/project.js";

const MAIN = "function main(a) {\n  return dbg(3 * a) + 1;\n}\nconsole.log(main(2));\n";

test.concurrent("stack traces keep their lines, and with source maps their columns", async () => {
  const project = new Project({ "a.js": "dbg(\n  1,\n);\n\n\n  dbg(2); throw new Error();" });
  expect((await project.registered("a.js")).stderr).toMatch(/at .*a\.js:6:/);
  expect((await project.registered(["--enable-source-maps", "a.js"])).stderr).toMatch(/at .*a\.js:6:17/);
});

test.concurrent("files that never mention us, and dependencies, run as they are with no Babel", async () => {
  const project = new Project({
    "node_modules/lib/index.js": "module.exports = () =>   typeof dbg + /* dbg(1) */ 1;",
    "a.js":
      'const dbgMode = require("lib"); console.log(dbgMode(), String(dbgMode), Object.keys(require.cache).some((name) => name.includes("@babel")));',
  });
  expect((await project.registered("a.js")).stdout).toBe(
    "undefined1 () =>   typeof dbg + /* dbg(1) */ 1 false\n",
  );
});

test.concurrent("a syntax error is still Node's to report", async () => {
  const { status, stderr } = await new Project({ "a.js": "dbg(1); const = ;" }).registered("a.js");
  expect(status).toBe(1);
  expect(stderr).toContain("SyntaxError: Unexpected token '='");
});

test.concurrent("a file from which the package does not resolve still gets its globals", async () => {
  const outside = new Project({ "a.mjs": MAIN, "b.cjs": MAIN }, { link: false });
  for (const name of ["a.mjs", "b.cjs"])
    expect((await new Project().registered(outside.path(name))).stdout).toBe("7\n");
});

test.concurrent("production strips, unless DBG asks for output", async () => {
  const project = new Project({ "a.js": MAIN });
  expect(await project.registered("a.js", { env: { NODE_ENV: "production" } })).toEqual({
    status: 0,
    stdout: "7\n",
    stderr: "",
  });
  expect((await project.registered("a.js", { env: { NODE_ENV: "production", DBG: "1" } })).stderr).toContain(
    "3 * a = 6",
  );
});

test.concurrent("a script given with -e has the globals", async () => {
  expect((await new Project().registered(["-e", "dbg(1 + 1)"])).stderr).toBe("[[eval]:1:1] 2 (number)\n");
});

test.concurrent("a function that is called early, through a cycle of imports, can print", async () => {
  const project = new Project({
    "a.mjs": 'import "./b.mjs";\nexport function f() { dbg(1); }',
    "b.mjs": 'import { f } from "./a.mjs";\nf();',
  });
  expect((await project.registered("a.mjs")).stderr).toBe("[a.mjs:2:23 (f)] 1 (number)\n");
});

test.concurrent("a function's text, a column and sloppy mode are as they are with no plugin", async () => {
  const code = `dbg(1);\nfunction  f( a )  { /* mine */ return  new Error().stack.match(/:\\d+:\\d+/)[0] }\nconsole.log(String(f), f(), (function () { return typeof this })());`;
  const project = new Project({ "a.js": code, "b.js": code.replace("dbg(1);", "") });
  expect((await project.registered("a.js")).stdout).toBe((await project.node("b.js")).stdout);
});

test.concurrent.each([["node"], ["registered"]])(
  "a compiled file's source map is followed (%s)",
  async (way) => {
    const source =
      'import { dbg } from "dbg-scan";\ninterface A {}\n\nfunction f(n: number) {\n      return dbg(n as number);\n}\nf(1);';
    const { outputText, sourceMapText } = ts.transpileModule(source, {
      fileName: "main.ts",
      compilerOptions: { module: "commonjs", sourceMap: true },
    });
    const map = JSON.stringify({ ...JSON.parse(sourceMapText), sources: ["../src/main.ts"] });
    const project = new Project({
      "src/main.ts": source,
      "dist/main.js": outputText,
      "dist/main.js.map": map,
    });
    expect((await project[way]("dist/main.js")).stderr).toBe(
      "[src/main.ts:5:14 (f)] n as number = 1 (number)\n",
    );
  },
);

test.concurrent("an error of ours shows our functions' own names", async () => {
  const { stderr } = await new Project({ "a.js": "dbg.check(false);" }).registered("a.js", {
    env: { DBG_ON_FAIL: "throw" },
  });
  expect(stderr).toContain("at reportCheck");
});

test("the cache of compiled code is used, and may be damaged or out of reach", async () => {
  const project = new Project({ "a.js": "dbg(1 + 1);", file: "" });
  const printsWith = async (XDG_CACHE_HOME) =>
    expect((await project.registered("a.js", { env: { XDG_CACHE_HOME } })).stderr).toBe(
      "[a.js:1:1] 1 + 1 = 2 (number)\n",
    );
  await printsWith(project.path("cache"));
  const files = readdirSync(project.path("cache/dbg-scan/code")).map((name) =>
    project.path(`cache/dbg-scan/code/${name}`),
  );
  const inodes = () => files.map((file) => statSync(file).ino);
  const before = inodes();
  expect(before.length).toBeGreaterThan(0);
  await printsWith(project.path("cache"));
  expect(inodes()).toEqual(before);
  for (const file of files) truncateSync(file, 5000);
  await printsWith(project.path("cache"));
  await printsWith(project.path("file"));
});

test("the cache keeps its newest files, and does not grow for ever", async () => {
  const names = Array.from({ length: 120 }, (_, index) => `cache/dbg-scan/code/old-${index}`);
  const project = new Project({ "a.js": "dbg(1);", ...Object.fromEntries(names.map((name) => [name, ""])) });
  for (const [index, name] of names.entries()) utimesSync(project.path(name), index, index);
  await project.registered("a.js", { env: { XDG_CACHE_HOME: project.path("cache") } });
  const left = readdirSync(project.path("cache/dbg-scan/code"));
  expect(left.filter((name) => name.startsWith("old-")).sort()).toEqual(
    names
      .slice(70)
      .map((name) => name.split("/").at(-1))
      .sort(),
  );
  expect(left.some((name) => name.startsWith("transform.cjs"))).toBe(true);
});

test("compiled code is not used for a file of ours that has changed, even to the same length", async () => {
  const project = new Project({}, { link: false }).link("copy/node_modules", join(ROOT, "node_modules"));
  const [launch, main] = ["cli.cjs", "cli-main.cjs"].map((name) =>
    readFileSync(join(ROOT, "dist", name), "utf8"),
  );
  project.write({ "copy/cli.cjs": launch, "copy/cli-main.cjs": main, "src/a.js": "" });
  expect((await project.node(["copy/cli.cjs", "src"])).stdout).toBe("0 calls\n");
  project.write({ "copy/cli-main.cjs": main.replace(/(,\n?)"call"\)/g, '$1"item")') });
  expect((await project.node(["copy/cli.cjs", "src"])).stdout).toBe("0 items\n");
});
