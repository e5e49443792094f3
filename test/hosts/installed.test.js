import { createRequire } from "node:module";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { installed, pack } from "../support/packed.js";

const { resolve } = createRequire(import.meta.url);
const MAIN = "function main(a) {\n  return dbg(3 * a) + 1;\n}\nconsole.log(main(2));\n";
const SPY =
  'const { write } = process.stderr; let count = 0; process.stderr.write = (text) => (count++, write.call(process.stderr, text)); process.on("exit", () => console.log(count, "writes"));';

let tarball;
let project;
beforeAll(async () => {
  tarball = await pack();
  project = (await installed(tarball)).write({ "spy.cjs": SPY });
});

test.concurrent.each([
  ["a.mjs", 'import { dbg } from "dbg-scan";'],
  ["b.mjs", ""],
  ["c.cjs", 'const { dbg } = require("dbg-scan");'],
  ["d.cjs", ""],
  ["e.js", ""],
])("%s that starts %j prints its line in one write", async (name, first) => {
  expect(await project.write({ [name]: `${first}\n${MAIN}` }).registered(["-r", "./spy.cjs", name])).toEqual({
    status: 0,
    stdout: "7\n1 writes\n",
    stderr: `[${name}:3:10 (main)] 3 * a = 6 (number)\n`,
  });
});

test.concurrent("an install takes under 10 MB, and has no install script to warn about", async () => {
  expect(project.installWarnings).not.toContain("install-scripts");
  const { stdout } = await project.must("du", ["-sk", "node_modules"]);
  expect(parseInt(stdout)).toBeLessThan(10_000);
});

test.concurrent("every basic form prints", async () => {
  const calls = [
    'dbg("n", n)',
    "dbg()",
    "pretty_dbg({ n })",
    'format_dbg("{} {n}", 1)',
    "dbg(dbg.hex(n), dbg.oct(n), dbg.bin(n))",
    "dbg.type(n)",
    "dbg.time()",
  ];
  const { stdout, stderr } = await project
    .write({ "forms.js": `const n = 9;\n${calls.join(";\n")}` })
    .registered(["-r", "./spy.cjs", "forms.js"]);
  expect(stdout).toBe("7 writes\n");
  expect(stderr.replaceAll("forms.js:", "").replace(/\d\d:\d\d:[\d.]+/, "clock")).toBe(`[2:1] n n = 9 (number)
[3:1]
[4:1] { n } = {
  "n": 9
}
[5:1] 1 9
[6:1] n = 0x9 (number)
[6:1] n = 0o11 (number)
[6:1] n = 0b1001 (number)
[7:1] n (number)
[8:1] clock
`);
});

test.concurrent("a Babel config instruments TypeScript, and strips it in production", async () => {
  project.write({
    "babel/babel.config.json": JSON.stringify({
      plugins: ["dbg-scan/babel"],
      presets: [resolve("@babel/preset-typescript")],
    }),
    "babel/app.ts": `import { dbg } from "dbg-scan";\n${MAIN.replace("(a)", "(a: number)")}`,
  });
  const script = `require("fs").writeFileSync("out.mjs", require(${JSON.stringify(resolve("@babel/core"))}).transformFileSync("app.ts").code)`;
  const build = async (env) =>
    (await project.must(process.execPath, ["-e", script], { cwd: "babel", env })) &&
    project.node("babel/out.mjs");
  expect(await build({})).toEqual({
    status: 0,
    stdout: "7\n",
    stderr: "[app.ts:3:10 (main)] 3 * a = 6 (number)\n",
  });
  expect(await build({ NODE_ENV: "production", BABEL_ENV: "other" })).toEqual({
    status: 0,
    stdout: "7\n",
    stderr: "",
  });
  expect(project.read("babel/out.mjs")).not.toContain("dbg");
});

test.concurrent("npx dbg-scan lists, checks, removes and helps", async () => {
  const npx = (...args) => project.run("npx", ["dbg-scan", ...args], { cwd: "cli" });
  project.write({ "cli/app.js": MAIN });
  expect(await npx()).toMatchObject({ status: 0, stdout: "app.js:2:10  dbg(3 * a)\n1 call in 1 file\n" });
  expect((await npx("--check")).status).toBe(1);
  expect((await npx("--remove")).status).toBe(0);
  expect(project.read("cli/app.js")).toBe(MAIN.replace("dbg(3 * a)", "3 * a"));
  expect((await npx("--help")).stdout).toContain("Examples:");
});

test.concurrent.each([
  ["nodenext", "mts"],
  ["nodenext", "cts"],
  ["preserve", "ts"],
])("the types hold under --module %s in a .%s file", async (module, extension) => {
  await project.must("cp", [join(import.meta.dirname, "types.ts"), `types.${extension}`]);
  const flags = [
    "--strict",
    "--noEmit",
    "--target",
    "es2022",
    "--lib",
    "es2022",
    "--module",
    module,
    `types.${extension}`,
  ];
  expect(await project.node([resolve("typescript/bin/tsc"), ...flags])).toMatchObject({
    status: 0,
    stdout: "",
  });
});
