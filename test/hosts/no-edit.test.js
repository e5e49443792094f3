import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { installed, pack } from "../support/packed.js";
import { Project } from "../support/project.js";
import { consoleOf, hostPath, linkHosts, NODES, OLDEST, withServer } from "./hosts.js";

// `--trace` and `--print` from the packed package, in projects that do not have it.

const TYPED = `const RATES: Record<string, number> = { gb: 0.2 };

export class Cart {
  lines: number[] = [];
  add(price: number, country: string): number {
    if (RATES[country] > 0) price *= 1.2;
    this.lines.push(price);
    return price;
  }
}
`;
const ESM = TYPED.replace(/: (?:Record<string, number>|number\[\]|number|string)/g, "");
const CJS = `${ESM.replace("export ", "")}module.exports = { Cart };\n`;
const IMPORT = (file) => `import { Cart } from "./src/${file}";`;
const REQUIRE = 'const { Cart } = require("./src/cart.js");';
const USE = 'console.log("result", new Cart().add(4, "GB"));';
const TEST = 'it("adds", () => { if (new Cart().add(4, "GB") !== 4) throw new Error("wrong"); });';
const TSCONFIG =
  '{ "compilerOptions": { "target": "es2022", "module": "nodenext", "strict": true, "sourceMap": true, "types": [], "rootDir": ".", "outDir": "dist" } }';
const MODULE = '{ "type": "module" }';

let tarball;
let cli;
beforeAll(async () => {
  tarball = await pack();
  cli = (await installed(tarball)).path("node_modules/dbg-scan/dist/cli.cjs");
});

const projectWith = (files, modules) =>
  linkHosts(new Project({ "package.json": "{}", ...files }, { link: false }), modules);
const flagsFor = (file) => ["--trace", "Cart.add", "--print", `this.lines at ${file}:8`];
const recordsIn = (text) => text.match(/\[\S+ \(Cart\.add\)\] \S+/g) ?? [];

function expectProbes(text, file, times = 1, notes = []) {
  const each = [`[${file}:5:3 (Cart.add)] Cart.add(price`, `[${file}:8:5 (Cart.add)] this.lines`];
  expect(recordsIn(text).sort(), text).toEqual(each.flatMap((record) => Array(times).fill(record)));
  expect(text).toMatch(/ 6 \| if \(RATES\[country\] > 0\) +false: RATES\[country\] = undefined\n/);
  expect(text).toContain("this.lines = [4]");
  expect(text.match(/dbg-scan:.*/g) ?? []).toEqual(notes);
}

/** Runs a command off, on and off again. Only the middle run may differ. */
async function offOnOff(project, command, times, notes) {
  const file = ["src/cart.ts", "src/cart.js"].find((name) => project.has(name));
  const env = { NO_COLOR: "1", TMPDIR: project.path("tmp") };
  project.write({ "tmp/.keep": "" });
  const [name, ...args] = command;
  const before = await project.must(name, args, { env });
  const on = await project.must(process.execPath, [cli, ...flagsFor(file), "--", ...command], { env });
  const after = await project.must(name, args, { env });
  expectProbes(on.stdout + on.stderr, file, times, notes);
  for (const off of [before, after]) expect(recordsIn(off.stdout + off.stderr)).toEqual([]);
  return { before, on };
}

describe.concurrent.each([20, 22, 24])("on Node %i", (version) => {
  const node = NODES[version] ?? process.execPath;
  const bin = (path) => [node, hostPath(path)];
  test.each([
    ["ESM", { "package.json": MODULE, "src/cart.js": ESM, "a.js": IMPORT("cart.js") + USE }, [node, "a.js"]],
    ["CommonJS", { "src/cart.js": CJS, "a.js": REQUIRE + USE }, [node, "a.js"]],
    [
      "a worker",
      {
        "package.json": MODULE,
        "src/cart.js": ESM,
        "b.js": IMPORT("cart.js") + USE,
        "a.js": 'new (await import("worker_threads")).Worker("./b.js");',
      },
      [node, "a.js"],
    ],
    [
      "tsx, ESM",
      { "package.json": MODULE, "src/cart.ts": TYPED, "a.ts": IMPORT("cart.js") + USE },
      [...bin("tsx/dist/cli.mjs"), "a.ts"],
    ],
    [
      "tsx, CommonJS",
      { "src/cart.ts": TYPED, "a.ts": IMPORT("cart") + USE },
      [...bin("tsx/dist/cli.mjs"), "a.ts"],
    ],
    [
      "ts-node",
      { "tsconfig.json": TSCONFIG, "src/cart.ts": TYPED, "a.ts": IMPORT("cart") + USE },
      [...bin("ts-node/dist/bin.js"), "a.ts"],
    ],
    [
      "mocha, CommonJS",
      { "src/cart.js": CJS, "a.js": REQUIRE + TEST },
      [...bin("mocha/bin/mocha.js"), "a.js"],
    ],
    [
      "mocha, ESM",
      { "package.json": MODULE, "src/cart.js": ESM, "a.js": IMPORT("cart.js") + TEST },
      [...bin("mocha/bin/mocha.js"), "a.js"],
    ],
    [
      "node --test",
      {
        "package.json": MODULE,
        "src/cart.js": ESM,
        "a.test.js": `import { it } from "node:test"; ${IMPORT("cart.js")}${TEST}`,
      },
      [node, "--test", "--test-reporter=spec", "a.test.js"],
    ],
    ...(version > 20
      ? [
          [
            "its own TypeScript",
            { "package.json": MODULE, "src/cart.ts": TYPED, "a.ts": IMPORT("cart.ts") + USE },
            [node, "a.ts"],
          ],
        ]
      : []),
  ])("%s", (_, files, command) => offOnOff(projectWith(files), command));
});

test.concurrent("a compiled dist with a source map", async () => {
  const project = projectWith({
    "tsconfig.json": TSCONFIG,
    ".gitignore": "dist",
    "src/cart.ts": TYPED,
    "a.ts": IMPORT("cart") + USE,
  });
  await project.must(process.execPath, [hostPath("typescript/bin/tsc")]);
  await offOnOff(project, [process.execPath, "dist/a.js"]);
});

test.concurrent.each([
  ["npm"],
  ["pnpm", hostPath("pnpm/bin/pnpm.cjs")],
  ["Yarn", hostPath("yarn/bin/yarn.js")],
])("a script of %s", (_, path) => {
  const project = projectWith({
    "package.json": '{ "license": "MIT", "scripts": { "test": "node node_modules/jest/bin/jest.js" } }',
    "src/cart.js": CJS,
    "a.test.js": REQUIRE + TEST,
  });
  return offOnOff(project, path ? [process.execPath, path, "test"] : ["npm", "test"]);
});

describe.concurrent.each([[29, OLDEST], [30]])("Jest %i", (_, modules) => {
  const JEST = [process.execPath, "node_modules/jest/bin/jest.js"];
  test("with babel-jest and several workers", () =>
    offOnOff(
      projectWith({ "src/cart.js": CJS, "a.test.js": REQUIRE + TEST, "b.test.js": REQUIRE + TEST }, modules),
      [...JEST, "-w2", "--workerIdleMemoryLimit=2GB"],
      2,
    ));

  test("with ts-jest", () => {
    const files = {
      "package.json": '{ "jest": { "preset": "ts-jest" } }',
      "tsconfig.json": TSCONFIG.replace("nodenext", "commonjs"),
      "src/cart.ts": TYPED,
    };
    return offOnOff(
      projectWith({ ...files, "a.test.ts": `${IMPORT("cart")} declare const it: any; ${TEST}` }, modules),
      JEST,
    );
  });

  test.each(["babel", "v8"])("with the same coverage by %s", async (provider) => {
    const project = projectWith({ "src/cart.js": CJS, "a.test.js": REQUIRE + TEST }, modules);
    const command = [...JEST, "--coverage", `--coverageProvider=${provider}`];
    const run = (...args) => project.must(process.execPath, args, { env: { NO_COLOR: "1" } });
    const before = await run(...command.slice(1));
    const on = await run(cli, ...flagsFor("src/cart.js"), "--", ...command);
    if (provider === "v8") expect(on.stderr).toMatch(/^dbg-scan: no report: .* --coverage=false/m);
    else expectProbes(on.stdout + on.stderr, "src/cart.js");
    expect(before.stdout).toMatch(/ cart\.js +\| +[\d.]+ \|/);
    expect(on.stdout).toBe(before.stdout);
    const failed = await project.must(process.execPath, [cli, "--failed", "--", ...command], {
      env: { NO_COLOR: "1" },
    });
    expect(failed.stdout).toBe(before.stdout);
  });
});

describe.concurrent.each([[1, OLDEST], [4]])("Vitest %i", (version, modules) => {
  const VITEST = [process.execPath, "node_modules/vitest/vitest.mjs", "run", "--globals"];
  test("in jsdom", () => {
    const project = projectWith(
      { "package.json": MODULE, "src/cart.ts": TYPED, "a.test.ts": IMPORT("cart") + TEST },
      modules,
    );
    if (modules) project.link("node_modules/jsdom", hostPath("jsdom"));
    return offOnOff(project, [...VITEST, "--environment=jsdom"]);
  });

  // Vitest 1 sometimes crashes Node in `vmThreads`, also with no probe.
  test.each(["forks", "threads", "vmForks", ...(version > 1 ? ["vmThreads"] : [])])(
    "in the pool %s",
    async (pool) => {
      const project = projectWith(
        { "package.json": MODULE, "src/cart.ts": TYPED, "a.test.ts": IMPORT("cart") + TEST },
        modules,
      );
      await offOnOff(project, [...VITEST, `--pool=${pool}`]);
      project.write({
        "node_modules/tea/package.json": '{ "name": "tea", "type": "module", "main": "index.js" }',
        "node_modules/tea/index.js": "export function brew(cups) { return cups * 2; }",
        "a.test.ts":
          'import { brew } from "tea"; it("brews", () => { for (let n = 0; n < 100; n++) brew(n); });',
      });
      const { stderr } = await project.must(process.execPath, [
        cli,
        "--trace",
        "tea:brew",
        "--",
        ...VITEST,
        `--pool=${pool}`,
      ]);
      expect(stderr).toMatch(/94 more calls[^]*brew\(cups = 99\)/);
    },
  );
});

describe.concurrent("a file that we cannot rewrite runs as it was written", () => {
  const deep = (text) => text.replace("return price", `return price${" + 0".repeat(160)}`);
  const commonJs = (test) => ({ "src/cart.js": deep(CJS), "a.test.js": REQUIRE + test });
  const modules = (test) => ({
    "package.json": MODULE,
    "src/cart.js": deep(ESM),
    "a.test.js": IMPORT("cart.js") + test,
  });
  const typed = { "tsconfig.json": TSCONFIG, "src/cart.ts": deep(TYPED), "a.ts": IMPORT("cart") + USE };
  const node = process.execPath;

  test.each([
    ["ESM on Node 20", modules(USE), [NODES[20] ?? node, "a.test.js"]],
    ["ESM on Node 24", modules(USE), [NODES[24], "a.test.js"]],
    ["tsx", typed, [node, hostPath("tsx/dist/cli.mjs"), "a.ts"]],
    ["ts-node", typed, [node, hostPath("ts-node/dist/bin.js"), "a.ts"]],
    ["Jest", commonJs(TEST), [node, "node_modules/jest/bin/jest.js"]],
    ["Vitest", modules(TEST), [node, "node_modules/vitest/vitest.mjs", "run", "--globals"]],
  ])("under %s", async (_, files, command) => {
    const { stdout, stderr } = await projectWith(files).must(node, [
      cli,
      "--trace",
      "Cart.add",
      "--",
      ...command,
    ]);
    expect((stdout + stderr).match(/dbg-scan: .*/g)).toEqual([
      expect.stringMatching(
        /^dbg-scan: src\/cart\.[jt]s gets no probe, and runs as it was written: it nests too deeply$/,
      ),
    ]);
  });

  test.each([
    [
      "Babel",
      'require("@babel/register")({ plugins: ["dbg-scan/babel"], cache: false }); require("./a.test.js");',
    ],
    [
      "webpack",
      `require("webpack")({ mode: "development", target: "node", entry: "./a.test.js", plugins: [require("dbg-scan/webpack")()] },
        (_, stats) => { console.error(stats.toString("errors-warnings")); require("./dist/main.js"); });`,
    ],
    [
      "esbuild",
      `require("esbuild").build({ entryPoints: ["a.test.js"], bundle: true, platform: "node", outfile: "out.js", plugins: [require("dbg-scan/esbuild")()] })
        .then(() => require("./out.js"));`,
    ],
  ])("with our plugin for %s", async (_, build) => {
    const project = linkHosts((await installed(tarball)).write({ ...commonJs(USE), "build.js": build }));
    const { stdout, stderr } = await project.must(node, ["build.js"], {
      env: { DBG_TRACE: "Cart.add", NODE_ENV: "development" },
    });
    expect(stdout).toBe("result 4\n");
    expect(stderr).toContain("src/cart.js gets no probe");
  });
});

test.concurrent.each([20, 24, 26])("assert keeps its message on Node %i", async (version) => {
  const project = projectWith({
    "a.js": `const assert = require("node:assert");
function total(a) {
  const b = a + 1;
  assert(b > 5);
}
function short(c) { assert(c > 5); }
const arrow = (d) => assert.ok(d > 5);
for (const check of [total, short, arrow]) try { check(1); } catch (error) { console.log(error.message); }`,
  });
  const command = [NODES[version] ?? process.execPath, "a.js"];
  const plain = await project.run(command[0], ["a.js"]);
  expect(plain.stdout).toContain("assert(b > 5)");
  for (const flags of [["--trace", "total"], ["--failed"]])
    expect((await project.node([cli, ...flags, "--", ...command])).stdout).toBe(plain.stdout);
});

test.concurrent.each([
  ["tsx", [hostPath("tsx/dist/cli.mjs")]],
  ["ts-node/esm", ["--loader", "ts-node/esm"]],
])("under %s, a caller has the line of its source", async (_, args) => {
  const project = projectWith({
    "package.json": MODULE,
    "tsconfig.json": TSCONFIG,
    "src/cart.ts": TYPED,
    "a.ts": `${IMPORT("cart.js")}\n\ninterface Line {\n  price: number;\n}\n\n${USE}`,
  });
  const { stderr } = await project.must(process.execPath, [
    cli,
    "--trace",
    "Cart.add",
    "--",
    process.execPath,
    ...args,
    "a.ts",
  ]);
  expect(stderr).toContain("called at a.ts:7\n");
});

test.concurrent("Vitest with no module runner", () =>
  offOnOff(
    projectWith({ "package.json": MODULE, "src/cart.js": ESM, "a.test.js": IMPORT("cart.js") + TEST }),
    [
      NODES[24],
      "node_modules/vitest/vitest.mjs",
      "run",
      "--globals",
      "--experimental.viteModuleRunner=false",
    ],
  ),
);

test.concurrent.each([
  ["bun", "@oven/bun-linux-x64/bin/bun", []],
  ["deno", "@deno/linux-x64-glibc/deno", ["run", "-A"]],
])("%s is left unharmed, and one line says that it is not reached", async (name, path, args) => {
  const project = projectWith({
    "src/cart.js": CJS,
    "b.mjs": "export {};",
    "a.cjs": `require("./b.mjs"); ${REQUIRE}${USE}`,
  });
  expect(
    await project.node([cli, "--trace", "Cart.add", "--", hostPath(path), ...args, "a.cjs"], {
      env: { NO_COLOR: "1" },
    }),
  ).toEqual({
    status: 0,
    stdout: "result 4\n",
    stderr: `dbg-scan: --trace Cart.add: ${name} could not be reached: only Node is\n`,
  });
});

describe("a page", () => {
  const FILES = {
    "package.json": MODULE,
    "src/cart.ts": TYPED,
    "index.html": '<link rel="icon" href="data:,"><script type="module" src="./a.ts"></script>',
    "a.ts": `${IMPORT("cart")} import minimist from "minimist"; minimist(["-x"]); ${USE}`,
  };
  const SERVE = [process.execPath, "node_modules/vite/bin/vite.js", "--host", "127.0.0.1", "--port", "0"];

  test.each([[8], [5, OLDEST]])("under Vite %i's development server", async (_, modules) => {
    const project = projectWith(FILES, modules);
    const visit = ([name, ...args], wanted) =>
      withServer(project.start(name, args, { env: { NO_COLOR: "1" } }), async (url, output) => {
        // The page must stay open until its records have reached the terminal.
        const lines = await consoleOf(
          url,
          undefined,
          () => wanted && expect.poll(output, { timeout: 20_000 }).toContain(wanted),
        );
        return [lines.join("\n"), output()];
      });
    expect((await visit(SERVE))[0]).toBe("result 4");
    const [page, terminal] = await visit(
      [process.execPath, cli, ...flagsFor("src/cart.ts"), "--trace", "minimist:setArg", "--", ...SERVE],
      "→ 4",
    );
    for (const text of [page, terminal]) expectProbes(text, "src/cart.ts");
    expect(page).toContain('setArg(key = "x"');
    expect((await visit(SERVE))[0]).toBe("result 4");
  });
});

describe.concurrent("beside the project's own copy", () => {
  const OWN = `${REQUIRE}\ndbg("own");\n${USE}`;
  const withCopy = async (files) =>
    linkHosts((await installed(tarball)).write({ "src/cart.js": CJS, ...files }));

  test.each([
    ["register", { "a.js": OWN }, [process.execPath, "--import", "dbg-scan/register", "a.js"]],
    [
      "the Babel plugin",
      { ".babelrc": '{ "plugins": ["dbg-scan/babel"] }', "a.test.js": `${OWN} it("a", () => {});` },
      [process.execPath, "node_modules/jest/bin/jest.js"],
    ],
  ])("with %s, each record prints once", async (_, files, command) => {
    const { on } = await offOnOff(await withCopy(files), command);
    expect(on.stderr.match(/\] own/g)).toHaveLength(1);
  });

  test("a call in a traced function keeps its text", async () => {
    const project = await withCopy({
      ".babelrc": '{ "plugins": ["dbg-scan/babel"] }',
      "a.test.js": 'function twice(n) {\n  return dbg(n * 2);\n}\nit("a", () => void twice(2));',
    });
    const { stderr } = await project.must(process.execPath, [
      cli,
      "--trace",
      "twice",
      "--",
      process.execPath,
      "node_modules/jest/bin/jest.js",
    ]);
    expect(stderr).toMatch(/\(twice\) › a\] n \* 2 = 4 [^]* 2 \| return dbg\(n \* 2\); +→ 4/);
  });

  const ON = { DBG_TRACE: "Cart.add", DBG_PRINT: "this.lines at src/cart.js:8" };
  const WEBPACK = (
    mode,
    rest = 'cache: { type: "filesystem" }, plugins: [require("dbg-scan/webpack")()]',
  ) => `require("webpack")({ mode: "${mode}", target: "node", entry: "./a.js", ${rest} },
    (error, stats) => { if (error || stats.hasErrors()) throw error ?? stats.toString(); require("./dist/main.js"); });`;

  test.each([
    [
      "webpack with its file cache",
      { "build.js": WEBPACK("development"), "a.js": REQUIRE + USE },
      ["build.js"],
    ],
    [
      "Jest with the Babel plugin",
      { ".babelrc": '{ "plugins": ["dbg-scan/babel"] }', "a.test.js": REQUIRE + TEST },
      ["node_modules/jest/bin/jest.js"],
    ],
    [
      "@babel/register",
      {
        ".babelrc": '{ "plugins": ["dbg-scan/babel"] }',
        "a.js": REQUIRE + USE,
        "b.js": 'process.env.BABEL_CACHE_PATH = "cache.json"; require("@babel/register"); require("./a.js");',
      },
      ["b.js"],
    ],
    [
      "babel-loader with its cache",
      {
        ".babelrc": '{ "plugins": ["dbg-scan/babel"] }',
        "a.js": REQUIRE + USE,
        "build.js": WEBPACK(
          "development",
          'module: { rules: [{ test: /cart/, loader: "babel-loader", options: { cacheDirectory: "cache" } }] }',
        ),
      },
      ["build.js"],
    ],
    ["register", { "a.js": REQUIRE + USE }, ["--import", "dbg-scan/register", "a.js"]],
  ])("%s follows the variables alone", async (_, files, args) => {
    const project = await withCopy(files);
    const run = async (env) => (await project.must(process.execPath, args, { env })).stderr;
    expect(recordsIn(await run())).toEqual([]);
    expectProbes(await run(ON), "src/cart.js");
    expect(recordsIn(await run())).toEqual([]);
  });

  test("a build that strips ignores the variables", async () => {
    const project = await withCopy({ "build.js": WEBPACK("production"), "a.js": REQUIRE + USE });
    await project.must(process.execPath, ["build.js"], { env: ON });
    expect(project.read("dist/main.js")).not.toMatch(/dbg/i);
  });
});

describe.concurrent("real packages do the same with a trace in every function", () => {
  test.each(["qs", "minimist"])("%s passes its own tests", async (name) => {
    const project = projectWith({});
    const command = [
      process.execPath,
      hostPath("tape/bin/tape"),
      hostPath(name === "qs" ? "qs/test/utils.js" : "minimist/test/*.js"),
    ];
    const files = name === "qs" ? ["lib/utils.js"] : ["index.js"];
    const places = files.flatMap((file) =>
      readFileSync(hostPath(`${name}/${file}`), "utf8")
        .split("\n")
        .flatMap((line, index) =>
          /\bfunction\b.*\{$/.test(line) ? ["--trace", `${name}/${file}:${index + 2}`] : [],
        ),
    );
    const off = await project.must(command[0], command.slice(1));
    const on = await project.must(process.execPath, [cli, ...places, "--", ...command]);
    expect(on.stdout).toBe(off.stdout);
    expect(on.stderr.match(/^\[/gm).length).toBeGreaterThan(20);
    expect(on.stderr).not.toContain("could not print");
  });
});

test.concurrent.each([
  ["marked", 'import { marked } from "marked"; console.log(marked("# a *b*"));'],
  ["js-yaml", 'import yaml from "js-yaml"; console.log(yaml.load("a: [1, 2]"));'],
  ["semver", 'import semver from "semver"; console.log(semver.satisfies("1.2.3", "^1.0.0"));'],
  ["luxon", 'import { Duration } from "luxon"; console.log(Duration.fromISO("P1D").as("hours"));'],
  ["lodash", 'import _ from "lodash/lodash.min.js"; console.log(_.chunk([1, 2, 3], 2));'],
])("a wide look into %s changes nothing, and does not flood", async (name, code) => {
  const project = projectWith({ "a.mjs": code });
  const off = await project.node("a.mjs");
  const on = await project.node([cli, "--trace", `${name}:*`, "--", process.execPath, "a.mjs"]);
  expect([on.status, on.stdout]).toEqual([0, off.stdout]);
  expect(on.stderr).toContain("→");
  expect(on.stderr.length).toBeLessThan(30_000);
});
