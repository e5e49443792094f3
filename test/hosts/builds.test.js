import { beforeAll, describe, expect, test, vi } from "vitest";
import { pack } from "../support/packed.js";
import { Project } from "../support/project.js";
import {
  consoleOf,
  hostPath,
  hostProject,
  launchChromium,
  outputFor,
  scenario,
  STRIPPED,
  textBelow,
  withServer,
} from "./hosts.js";

const VITE = hostPath("vite/bin/vite.js");
const SERVE = ["--host", "127.0.0.1", "--port", "0"];
const ICON = '<link rel="icon" href="data:,">';
const configWith = (plugins = "", head = "") =>
  `import dbgScan from "dbg-scan/vite"; ${head} export default { plugins: [dbgScan(), ${plugins}], cacheDir: ".vite", server: { fs: { strict: false } } };`;

let project;
beforeAll(async () => {
  project = await hostProject();
});

const inFolder = (cwd, files) =>
  project.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${cwd}/${name}`, text])));
const serve = (cwd, args, use) =>
  withServer(
    project.start(process.execPath, [VITE, ...args, ...SERVE], { cwd, env: { NO_COLOR: "1" } }),
    use,
  );
const script = (cwd, code, env) =>
  project.write({ [`${cwd}/build.cjs`]: code }).run(process.execPath, ["build.cjs"], { cwd, env });

describe("Vite, with workers, classic scripts and scripts in the page", () => {
  const cwd = "workers";
  const LINES = [
    "[index.html:2:9] 1 + 1 = 2 (number)",
    "[index.html:3:32] 2 + 1 = 3 (number)",
    "[module.js:1:13] 3 + 1 = 4 (number)",
    "[classic.js:1:13] 4 + 1 = 5 (number)",
    "result 4 5",
  ];
  beforeAll(() => {
    inFolder(cwd, {
      "vite.config.mjs": configWith(),
      "index.html": `${ICON}\n<script>dbg(1 + 1); sloppy = 1;</script>\n<script type="module">self.n = dbg(2 + 1); import("./main.js");</script>`,
      "main.js": `const reply = (worker) => new Promise((done, fail) => { worker.onmessage = ({ data }) => workersHeard().then(() => done(data), fail); worker.onerror = fail; });
        const a = await reply(new Worker(new URL("./module.js", import.meta.url), { type: "module" }));
        console.log("result", a, await reply(new Worker(new URL("./classic.js", import.meta.url))));`,
      "module.js": "postMessage(dbg(3 + 1));",
      "classic.js": "postMessage(dbg(4 + 1));",
    });
  });
  const built = async (args, env) => {
    await project.must(process.execPath, [VITE, "build", ...args], { cwd, env });
    return serve(cwd, ["preview"], (url) => consoleOf(url));
  };

  test("prints in development", async () => {
    expect(await serve(cwd, [], (url) => consoleOf(url))).toEqual(LINES);
  });

  test.each([
    [[], {}],
    [["--mode", "staging"], { NODE_ENV: "staging" }],
  ])("strips a build with %j", async (args, env) => {
    expect(await built(args, env)).toEqual(["result 4 5"]);
    expect(textBelow(project.path(`${cwd}/dist`), /\.(?:js|html)$/)).not.toContain("dbg");
  });

  test("prints from a build in development mode", async () => {
    expect(await built(["--mode", "development"])).toEqual(LINES);
  });
});

test("a call that another plugin brings into a production build fails it", async () => {
  inFolder("late", {
    "vite.config.mjs": configWith(
      '{ name: "notes", transform: (code, id) => (id.endsWith(".note") ? { code, moduleType: "js" } : null) }',
    ),
    "index.html": '<script type="module">import "./a.note";</script>',
    "a.note": "dbg(1);",
  });
  const { status, stderr } = await project.node([VITE, "build"], { cwd: "late" });
  expect(stderr).toMatch(/a\.note:1:1 \(as compiled\): this call of dbg was not stripped, and would throw/);
  expect(status).toBe(1);
});

test("wrapping a hook keeps a component's state through React's fast refresh", async () => {
  const app = (first, second, note = "") => `import { useState } from "react";\n${note}
    function useDouble(n) { const [by] = useState(2); return n * by; }
    export default function App() { const [n, setN] = ${first}; const twice = ${second};
      return <button onClick={() => setN(n + 1)}>{twice} ${first.length + note.length}</button>; }`;
  inFolder("refresh", {
    "vite.config.mjs": configWith("react()", 'import react from "@vitejs/plugin-react";'),
    "index.html": `${ICON}<div id="a"></div><script type="module" src="/main.jsx"></script>`,
    "main.jsx":
      'import { createRoot } from "react-dom/client"; import App from "./App.jsx"; dbg(); createRoot(document.querySelector("#a")).render(<App />);',
    "App.jsx": app("useState(0)", "useDouble(n)"),
  });
  await serve("refresh", [], async (url) => {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      await page.goto(url);
      await page.click("button");
      for (const edit of [
        ["dbg(useState(0))", "dbg(useDouble(n))"],
        ["dbg('n', useState(0))", "useDouble(n)", "\n"],
        ["useState(0)", "useDouble(n)"],
      ]) {
        project.write({ "refresh/App.jsx": app(...edit) });
        await vi.waitFor(
          async () =>
            expect(await page.textContent("button")).toBe(`2 ${edit[0].length + (edit[2]?.length ?? 0)}`),
          10_000,
        );
      }
    } finally {
      await browser.close();
    }
  });
});

describe.each([
  ["webpack", 'require("webpack")', '{ type: "filesystem" }'],
  ["rspack", 'require("@rspack/core").rspack', "false"],
])("%s", (name, bundler, cache) => {
  const build = (cwd, extra, env) =>
    script(
      cwd,
      `const compiler = ${bundler}({ mode: "none", entry: "./a.js", target: "node", output: { path: __dirname, filename: "out.cjs" }, cache: ${cache}, ${extra} });
      compiler.run((error, stats) => compiler.close(() => { if (error || stats.hasErrors()) throw error ?? new Error(String(stats)); }));`,
      env,
    );

  test.each([
    ["plugin", `plugins: [require("dbg-scan/${name}")()]`],
    ["loader", 'module: { rules: [{ test: /a\\.js$/, loader: "dbg-scan/loader" }] }'],
  ])(
    "with the %s, a cache does not serve the other kind of build, and a script stays sloppy",
    async (way, extra) => {
      const cwd = `${name}-${way}`;
      inFolder(cwd, { "package.json": '{ "type": "commonjs" }', "a.js": scenario("sloppy = 1;") });
      for (const [NODE_ENV, expected] of [
        ["development", outputFor("a.js")],
        ["production", STRIPPED],
      ]) {
        expect(await build(cwd, extra, { NODE_ENV })).toMatchObject({ status: 0, stderr: "" });
        expect(await project.node(`${cwd}/out.cjs`)).toEqual(expected);
      }
    },
  );

  test("a file that is imported as text is left as it is", async () => {
    inFolder(`${name}-text`, { "a.js": 'process.stdout.write(require("./b.js"));', "b.js": "dbg(1);" });
    await build(
      `${name}-text`,
      `plugins: [require("dbg-scan/${name}")()], module: { rules: [{ test: /b\\.js$/, type: "asset/source" }] }`,
    );
    expect((await project.node(`${name}-text/out.cjs`)).stdout).toBe("dbg(1);");
  });
});

describe("esbuild", () => {
  const build = (cwd, options, env) =>
    script(
      cwd,
      `const dbgScan = require("dbg-scan/esbuild"); const svelte = () => require("esbuild-svelte")({ compilerOptions: { generate: "server" } });
      require("esbuild").build({ entryPoints: ["a.js"], bundle: true, platform: "node", outfile: "out.cjs", ${options} }).catch((error) => { console.error(error.message); process.exit(1); });`,
      env,
    );

  test("keeps the user's loaders, and what is imported as text", async () => {
    inFolder("loaders", {
      "a.js":
        'import b from "./b.ts" with { type: "text" }; import c from "./c.cts"; const h = (tag) => tag; console.log(b, c, dbg(<p />));',
      "b.ts": "dbg(1)",
      "c.cts": "dbg(2)",
    });
    await build(
      "loaders",
      'plugins: [dbgScan()], loader: { ".js": "jsx", ".cts": "text" }, jsxFactory: "h"',
      { NODE_ENV: "development" },
    );
    expect(await project.node("loaders/out.cjs")).toMatchObject({
      stdout: "dbg(1) dbg(2) p\n",
      stderr: '[a.js:1:114] <p /> = "p" (string)\n',
    });
  });

  test("works with esbuild-svelte, and says when it comes too late to strip", async () => {
    const cwd = "with-svelte";
    inFolder(cwd, {
      "a.js":
        'import { render } from "svelte/server"; import A from "./A.svelte"; console.log(render(A).body.match(/\\d+/)[0]);',
      "A.svelte": "<script>\nconst n = dbg(1 + 1);\n</script>\n<p>{dbg(n * 2)}</p>",
    });
    const built = await build(cwd, "plugins: [dbgScan(), svelte()]", { NODE_ENV: "development" });
    expect(built).toMatchObject({ status: 0, stderr: "" });
    expect(await project.node(`${cwd}/out.cjs`)).toMatchObject({
      stdout: "4\n",
      stderr: "[A.svelte:2:11] 1 + 1 = 2 (number)\n[A.svelte:4:5] n * 2 = 4 (number)\n",
    });
    const env = { NODE_ENV: "production" };
    await build(cwd, "plugins: [dbgScan(), svelte()]", env);
    expect(project.read(`${cwd}/out.cjs`)).not.toContain("dbg(");
    expect(await build(cwd, "plugins: [svelte(), dbgScan()]", env)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Put dbg-scan first"),
    });
  });
});

test("in a pnpm workspace, a bare call in a sibling package finds the runtime", async () => {
  const workspace = new Project(
    {
      "package.json": "{}",
      "pnpm-workspace.yaml": "packages: [app, lib]",
      "lib/package.json": '{ "name": "lib", "type": "module", "main": "a.js" }',
      "lib/a.js": scenario(),
      "app/package.json": JSON.stringify({
        type: "module",
        dependencies: { lib: "workspace:*", "dbg-scan": `file:${await pack()}` },
      }),
      "app/main.js": 'import "lib";',
      "app/build.cjs": `const { build } = require(${JSON.stringify(hostPath("esbuild"))}), webpack = require(${JSON.stringify(hostPath("webpack"))}), root = "../lib";
        build({ entryPoints: ["main.js"], bundle: true, platform: "node", outfile: "esbuild.cjs", plugins: [require("dbg-scan/esbuild")({ root })] });
        webpack({ mode: "development", entry: "./main.js", target: "node", output: { path: __dirname, filename: "webpack.cjs", module: false, chunkFormat: "commonjs" }, plugins: [require("dbg-scan/webpack")({ root })] }, () => {});
        import(${JSON.stringify(hostPath("vite/dist/node/index.js"))}).then((vite) => vite.build({ mode: "development", plugins: [require("dbg-scan/vite")({ root })], build: { ssr: "main.js", outDir: "vite" } }));`,
    },
    { link: false },
  );
  await workspace.must(process.execPath, [hostPath("pnpm/bin/pnpm.cjs"), "install", "--prefer-offline"]);
  await workspace.must(process.execPath, ["build.cjs"], { cwd: "app", env: { NODE_ENV: "development" } });
  for (const output of ["esbuild.cjs", "webpack.cjs", "vite/main.js"])
    expect(await workspace.node(`app/${output}`)).toEqual(outputFor("a.js"));
});
