import { SourceMap } from "node:module";
import { beforeAll, describe, expect, test } from "vitest";
import { hostProject, IMPORT, outputFor, REQUIRE, scenario, STRIPPED } from "./hosts.js";

const webpackLike = (name, create) => `${create}
  bundler({ mode, entry: "./" + input, target: "node", devtool: "source-map", optimization: { minimize: false },
    output: { path: process.cwd(), filename: output }, plugins: [require("dbg-scan/${name}")()] },
    (error, stats) => { if (error || stats.hasErrors()) throw error ?? new Error(String(stats)); });`;

/** Each builds `input` into `output` in `mode`. Only Rollup, which has no mode, is told through NODE_ENV. */
const BUILDS = {
  vite: `import { build } from "vite"; import dbgScan from "dbg-scan/vite";
    await build({ mode, logLevel: "error", plugins: [dbgScan()],
      build: { ssr: input, outDir: ".", emptyOutDir: false, sourcemap: true, rollupOptions: { output: { entryFileNames: output, format: "cjs" } } } });`,
  rollup: `import { rollup } from "rollup"; import dbgScan from "dbg-scan/rollup";
    process.env.NODE_ENV = mode;
    await (await rollup({ input, external: [/^dbg-scan/], plugins: [dbgScan()] })).write({ file: output, format: "cjs", sourcemap: true });`,
  webpack: webpackLike("webpack", 'import bundler from "webpack";'),
  rspack: webpackLike("rspack", 'import { rspack as bundler } from "@rspack/core";'),
  esbuild: `import { build } from "esbuild"; import dbgScan from "dbg-scan/esbuild";
    await build({ entryPoints: [input], outfile: output, bundle: true, platform: "node", sourcemap: true,
      define: { "process.env.NODE_ENV": JSON.stringify(mode) }, plugins: [dbgScan()] });`,
};

let project;
beforeAll(async () => {
  project = (await hostProject()).write({
    "bare.js": scenario(),
    "import.js": scenario(IMPORT),
    "traced.js": scenario(IMPORT).replace("  return", "  dbg.trace(); return"),
    "typed.tsx": scenario(IMPORT, ": number"),
  });
});

test("a bundle for the web gets the browser build, also through require", async () => {
  const script = `require("webpack")({ mode: "development", devtool: false, entry: "./web.cjs", target: "web", output: { path: process.cwd(), filename: "web-out.cjs" },
    module: { rules: [{ test: /web\\.cjs$/, loader: "dbg-scan/loader" }] } }, (error) => { if (error) throw error; });`;
  await project.write({ "web.cjs": scenario(REQUIRE) }).must(process.execPath, ["-e", script]);
  expect(project.read("web-out.cjs")).not.toContain("getBuiltinModule");
  expect((await project.node("web-out.cjs")).stdout).toBe(`${outputFor("web.cjs").stderr}result 7\n`);
});

describe.each(Object.entries(BUILDS))("%s", (name, script) => {
  const inputs = ["bare.js", "import.js", ...(name === "vite" || name === "esbuild" ? ["typed.tsx"] : [])];

  async function build(input, mode) {
    const output = `${name}-${input}-${mode}.cjs`;
    const head = `import { createRequire } from "node:module"; const require = createRequire(import.meta.url);
      const [input, output, mode] = ${JSON.stringify([input, output, mode])};`;
    const { stderr } = await project
      .write({ [`${output}.mjs`]: head + script })
      .must(process.execPath, [`${output}.mjs`]);
    expect(stderr).toBe("");
    const code = project.read(output);
    const lines = code.split("\n");
    const line = lines.findLastIndex((text) => text.includes("console.log("));
    const map = new SourceMap(JSON.parse(project.read(`${output}.map`)));
    expect(map.findEntry(line, lines[line].indexOf("console.log("))).toMatchObject({
      originalLine: 4,
      originalSource: expect.stringContaining(input),
    });
    return { code, result: await project.node(output) };
  }

  test.concurrent.each(inputs)("prints from %s, with a source map", async (input) => {
    expect((await build(input, "development")).result).toEqual(outputFor(input));
  });

  test.concurrent("brings the tracer to a file with a trace", async () => {
    expect((await build("traced.js", "development")).result.stderr).toMatch(/main\(a = 2\)[^]*→ 7/);
  });

  test.concurrent.each(inputs)("strips %s in production", async (input) => {
    const { code, result } = await build(input, "production");
    expect(result).toEqual(STRIPPED);
    expect(code).not.toContain("dbg");
  });
});
