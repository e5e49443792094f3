import { createRequire, SourceMap } from "node:module";
import { stripVTControlCharacters } from "node:util";
import { transformSync } from "@babel/core";
import plugin from "dbg-scan/babel";
import ts from "typescript";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Project } from "../support/project.js";
import { instrumented, stripped, transformed } from "../support/ways.js";

const { resolve } = createRequire(import.meta.url);
const babel = (code, options) =>
  transformSync(code, { filename: "a.js", configFile: false, babelrc: false, ...options });
const run = async (code, name = "out.js") => new Project({ [name]: code }).node(name);

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe("beside presets and istanbul", () => {
  const code = `import { dbg } from "dbg-scan";
const React = { createElement: (tag: string) => tag };
class Cart {
  async add(n?: number) {
    const xs = dbg<number[]>([n ?? 2] as number[]);
    pretty_dbg(<b />);
    return dbg.steps(xs?.[await 0]! ** 2);
  }
}
new Cart().add().then(console.log);`;
  const presets = [
    [resolve("@babel/preset-env"), { targets: "ie 11" }],
    resolve("@babel/preset-typescript"),
    resolve("@babel/preset-react"),
  ];
  const istanbul = resolve("babel-plugin-istanbul");
  const stderr = `[a.tsx:5:16 (Cart.add)] [n ?? 2] as number[] = [2] (number[])
[a.tsx:6:5 (Cart.add)] <b /> = b
[a.tsx:7:12 (Cart.add)] xs?.[await 0] = 2 (number)
  xs?.[await 0]! ** 2 = 4 (number)\n`;

  test.each([
    ["before", (ours) => [ours, istanbul]],
    ["after", (ours) => [istanbul, ours]],
  ])("with ours %s", async (_name, order) => {
    const build = (strip) =>
      babel(code, { filename: "a.tsx", presets, plugins: order([plugin, { strip }]) }).code;
    expect(await run(build(false))).toEqual({ status: 0, stdout: "4\n", stderr });
    expect(await run(build(true))).toEqual({ status: 0, stdout: "4\n", stderr: "" });
    expect(build(true).replaceAll(process.cwd(), "")).not.toContain("dbg");
  });
});

test("transforming twice instruments once", () => {
  const once = instrumented(
    "dbg(1, dbg.hex(2)); xs.map(dbg); dbg.steps(a.b); async () => dbg.check(await a);\nexport {};",
  );
  expect(instrumented(once)).toBe(once);
});

test.each([
  ["a.js", "dbg(1 + 1);", "out.mjs"],
  ["a.js", "module.exports = dbg(1 + 1);", "out.cjs"],
  ["a.cjs", "dbg(1 + 1);", "out.cjs"],
])("%s with %j gets its globals in a way that runs as %s", async (filename, code, output) => {
  expect((await run(babel(code, { filename, plugins: [plugin] }).code, output)).stderr).toContain(
    "1 + 1 = 2 (number)",
  );
});

test.each([false, true])("source maps stay right with strip: %s", (strip) => {
  const { code, map } = babel("dbg(1);\n\nconst r = dbg(first) + second;", {
    sourceMaps: true,
    plugins: [[plugin, { strip }]],
  });
  const lines = code.split("\n");
  const line = lines.findIndex((text) => text.includes("+ second"));
  const find = (word) => new SourceMap(map).findEntry(line, lines[line].lastIndexOf(word));
  expect(find("first")).toMatchObject({ originalLine: 2, originalColumn: 14 });
  expect(find("second")).toMatchObject({ originalLine: 2, originalColumn: 23 });
});

test("an input source map gives the original file, position and text", async () => {
  const source =
    'import { dbg } from "dbg-scan";\ninterface A {}\n\nfunction f(n: number) {\n      return dbg(n as number);\n}\nf(1);';
  const compilerOptions = { module: "commonjs", sourceMap: true, inlineSources: true };
  const { outputText, sourceMapText } = ts.transpileModule(source, { fileName: "a.ts", compilerOptions });
  const { code } = babel(outputText, {
    filename: "src/a.js",
    inputSourceMap: JSON.parse(sourceMapText),
    plugins: [plugin],
  });
  expect((await run(code)).stderr).toBe("[src/a.ts:5:14 (f)] n as number = 1 (number)\n");
});

test("production is noticed after a development build, and whatever BABEL_ENV is", () => {
  const options = { plugins: [plugin] };
  const build = () => babel('import { dbg } from "dbg-scan";\nf(dbg(1));', options).code;
  expect(build()).toContain("$at");
  vi.stubEnv("BABEL_ENV", "test");
  expect(build()).toContain("$at");
  vi.stubEnv("NODE_ENV", "production");
  expect(build()).toBe("f(1);");
  vi.stubEnv("NODE_ENV", "development").stubEnv("BABEL_ENV", "production");
  expect(build()).toBe("f(1);");
});

test("a strip keeps comments that were on what it removed, and takes calls marked dbg-keep", () => {
  expect(stripped('/*! licence */\nimport { dbg } from "dbg-scan";\ndbg(1); // dbg-keep\n')).toBe(
    "/*! licence */",
  );
});

test("root, globals and dependencies", () => {
  expect(transformed("dbg(1);", { root: "src" }, "src/x/a.js")).toContain('\\"file\\":\\"x/a.js\\"');
  expect(transformed("dbg(1);", { globals: false })).toBe("dbg(1);");
  expect(stripped("dbg(1);", "node_modules/lib/a.js")).toBe("dbg(1);");
  expect(() => transformed("dbg(1);", { stirp: true })).toThrow('no option "stirp"');
});

test.each([
  ['format_dbg("{", 1);', {}, /^dbg-scan: a\.js:1:12: bad template: unmatched[^]*\^\^\^/],
  ['format_dbg("{nope}");', {}, /there is no value for \{nope\}/],
  ["\ndbg.hex(1);", { warn: true, strip: true }, /^dbg-scan: a\.js:2:1: dbg\.hex is still in the source$/],
  ["const d = dbg;", { strip: true }, /a\.js:1:11: .* cannot be stripped/],
])("%j warns", (code, options, message) => {
  const warn = vi.spyOn(console, "warn").mockReturnValue();
  transformed(code, options);
  expect(warn.mock.calls.map(([text]) => stripVTControlCharacters(text))).toEqual([
    expect.stringMatching(message),
  ]);
});
