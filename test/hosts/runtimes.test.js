import { beforeAll, describe, expect, test } from "vitest";
import {
  hostPath,
  hostProject,
  IMPORT,
  linesFor,
  NODES,
  OTHER_NODES,
  outputFor,
  REQUIRE,
  scenario,
  STRIPPED,
} from "./hosts.js";

const TYPED = ": number";
const ours = ["--import", "dbg-scan/register"];
const tsx = ["--import", "tsx"];

let project;
beforeAll(async () => {
  project = (await hostProject()).write({
    "import.mjs": scenario(IMPORT),
    "require.cjs": scenario(REQUIRE),
    "global.mjs": scenario('import "dbg-scan/global";'),
    "bare.mjs": scenario(),
    "bare.cjs": scenario(),
    "bare.js": scenario(),
    "import.mts": scenario(IMPORT, TYPED),
    "import.ts": scenario(IMPORT, TYPED),
    "bare.mts": scenario("", TYPED),
    "bare.cts": scenario("", TYPED),
    "bare.ts": scenario("", TYPED),
    "imports-cjs.mjs": 'import "./bare.cjs";',
    "requires-esm.cjs": 'require("./imports-esm.mjs");',
    "imports-esm.mjs": 'import "./bare.mjs";',
    "worker.mjs": 'import { Worker } from "node:worker_threads";\nnew Worker("./bare.mjs");',
    "worker.cjs": 'new (require("node:worker_threads").Worker)("./bare.cjs");',
    "cache.mjs": 'import "./cache.cjs";',
    "cache.cjs":
      'if (!require.cache[__filename] || !require.extensions) throw new Error("no cache"); require("./requires-esm.cjs");',
    "node/tsconfig.json":
      '{ "compilerOptions": { "strict": true, "module": "nodenext", "types": ["node"], "rootDir": "." } }',
    "node/main.ts": scenario(IMPORT, TYPED),
    "steps.mts": "const xs: number[] = [1];\ndbg.steps(xs.map((x: number) => x + 1));",
    "sealed.mjs": `${IMPORT} dbg.configure({ location: false });
      const key = {}, values = [Promise.resolve({ a: "s" }), new Proxy([1], {}), new WeakMap([[key, 2]]), new Set([3]).values()];
      dbg(values);
      await dbg.span("s", async () => { await new Promise((go) => setTimeout(go, 1)); dbg("in"); });
      dbg(new Error("e"));
      console.log([7].map(dbg), [7].map((x) => dbg(x, 1)));`,
  });
});

// Bun cannot list a WeakMap, and Deno has its own words for the rest.
const SEALED =
  /^values = \[Promise \{ \{ a: .s. \} \}, (Proxy )?\[ ?1 ?\], WeakMap \{( \{\} => 2 )?\}, .?Set Iterator.? \{ 3 \}\].*\ns \[.*\]\n└─ in\n.*Error: e\n +at /;
const runSealed = async (binary, ...args) => {
  const { stdout, stderr } = await project.run(binary, [...args, "sealed.mjs"], {
    env: { DBG_WIDTH: "200", NO_COLOR: "1" },
  });
  expect(stderr).toMatch(SEALED);
  expect(stdout).toBe("[ 7 ] [ 1 ]\n");
};

describe.each(Object.entries(NODES))("Node %s", (version, node) => {
  const hasTypes = Number(version) >= 22;
  test.concurrent.each(
    [
      ...["import.mjs", "require.cjs", "global.mjs"].map((file) => [[], file]),
      ...["import.mjs", "require.cjs", "bare.mjs", "bare.cjs", "bare.js"].map((file) => [ours, file]),
      ...["import.mts", "import.ts"].map((file) => [tsx, file]),
      ...["bare.mts", "bare.ts", "import.ts"].flatMap((file) => [
        [[...ours, ...tsx], file],
        [[...tsx, ...ours], file],
      ]),
      ...(hasTypes
        ? [
            [[], "import.mts"],
            [ours, "bare.mts"],
            [ours, "bare.cts"],
          ]
        : []),
      [["--require", "dbg-scan/register"], "bare.cjs"],
      [ours, "imports-cjs.mjs", "bare.cjs"],
      [ours, "requires-esm.cjs", "bare.mjs"],
      [ours, "worker.mjs", "bare.mjs"],
      [ours, "worker.cjs", "bare.cjs"],
    ].map(([flags, file, printed = file]) => [[...flags, file].join(" "), printed]),
  )("%s", async (command, printed) => {
    expect(await project.run(node, command.split(" "))).toEqual(outputFor(printed));
  });

  test.concurrent.each([[[...ours, ...tsx]], [[...tsx, ...ours]]])(
    "steps keep their text with %j",
    async (flags) => {
      expect((await project.run(node, [...flags, "steps.mts"])).stderr).toBe(
        "[steps.mts:2:1] xs = [1] (number[])\n  .map((x: number) => x + 1) = [2] (number[])\n",
      );
    },
  );

  test.concurrent("promises, proxies, spans, errors and callbacks", () => runSealed(node));
});

describe.each(Object.entries({ ...NODES, ...OTHER_NODES }))("register on Node %s", (_version, node) => {
  const env = { NODE_NO_WARNINGS: "1" };
  test.concurrent.each([
    [[...ours, "cache.mjs"], "bare.mjs"],
    [[...ours, ...tsx, "bare.mts"], "bare.mts"],
    [[...tsx, ...ours, "bare.ts"], "bare.ts"],
  ])("%j", async (args, printed) => {
    expect(await project.run(node, args, { env })).toEqual(outputFor(printed));
  });
});

test.concurrent.each([20, 24])(
  "ts-node checks and runs a file under register on Node %i",
  async (version) => {
    const args = ["--require", "dbg-scan/register", "--require", "ts-node/register", "main.ts"];
    expect(await project.run(NODES[version] ?? process.execPath, args, { cwd: "node" })).toEqual(
      outputFor("main.ts"),
    );
  },
);

const WITH_PLUGIN = '--config={"transform":{"js$":["babel-jest",{"plugins":["dbg-scan/babel"]}]}}';

test.concurrent("Jest with only our plugin runs a bare call, also in a mock's factory", async () => {
  project.write({
    "mocked/package.json": "{}",
    "mocked/lib.js": "",
    "mocked/a.test.js": `${scenario('jest.mock("./lib.js", () => dbg(2 + 2));')}test("a", () => expect(require("./lib.js")).toBe(4));`,
  });
  const { stderr } = await project.must(process.execPath, [hostPath("jest/bin/jest.js"), WITH_PLUGIN], {
    cwd: "mocked",
  });
  expect(stderr).toContain(`${linesFor("a.test.js").join("\n")}\n[a.test.js:1:29 › a] 2 + 2 = 4 (number)`);
});

test.concurrent("Jest with modules and jsdom gets the Node build", async () => {
  project.write({
    "esm/package.json": '{ "type": "module" }',
    "esm/a.test.js": `${scenario(IMPORT)}test("a", () => {});`,
  });
  const args = [
    "--experimental-vm-modules",
    hostPath("jest/bin/jest.js"),
    '--config={"transform":{}}',
    "--env=jsdom",
  ];
  expect((await project.must(process.execPath, args, { cwd: "esm" })).stderr).toContain(
    linesFor("a.test.js").join("\n"),
  );
});

test.concurrent("Vitest with our plugin runs a call in code that it hoists", async () => {
  project.write({
    "hoisted/vitest.config.mjs":
      'import dbgScan from "dbg-scan/vite"; export default { plugins: [dbgScan()] };',
    "hoisted/lib.js": "",
    "hoisted/a.test.js": `import { n } from "./lib.js";\n${IMPORT} import { test, vi } from "vitest";
const one = vi.hoisted(() => dbg(0 + 1));\nvi.mock("./lib.js", () => ({ n: dbg(one + 1) }));\ntest("a", ({ expect }) => expect(n).toBe(2));`,
  });
  const { stderr } = await project.must(process.execPath, [hostPath("vitest/vitest.mjs"), "run"], {
    cwd: "hoisted",
  });
  expect(stderr).toContain("[a.test.js:3:30] 0 + 1 = 1 (number)\n[a.test.js:4:33] one + 1 = 2 (number)");
});

test.concurrent("Metro takes the build with no Node in it, and Hermes compiles that", async () => {
  project.write({
    "native/package.json": "{}",
    "native/app.js": scenario(IMPORT),
    "native/.babelrc": '{ "presets": ["module:@react-native/babel-preset"], "plugins": ["dbg-scan/babel"] }',
    "native/metro.config.js": `module.exports = { cacheStores: [], maxWorkers: 1, watchFolders: ${JSON.stringify([project.root, hostPath("metro-runtime"), hostPath("@babel/runtime")])},
      resolver: { useWatchman: false, unstable_conditionNames: ["react-native"], resolverMainFields: ["react-native", "browser", "main"] } };`,
  });
  await project.must(
    NODES[24],
    [hostPath("metro/src/cli.js"), "build", "app.js", "--out", "out.js", "--dev", "--no-minify"],
    { cwd: "native" },
  );
  expect(project.read("native/out.js")).not.toContain("getBuiltinModule");
  await project.must(hostPath("hermes-compiler/hermesc/linux64-bin/hermesc"), [
    "-w",
    "-emit-binary",
    "-out",
    "native/out.hbc",
    "native/out.js",
  ]);
  expect((await project.node("native/out.js")).stdout).toContain(linesFor("app.js").join("\n"));
});

test.concurrent("Babel 8 instruments and strips", async () => {
  const script = `import { transformFileSync } from "babel8"; import { writeFileSync } from "node:fs";
    writeFileSync("babel8.mjs", transformFileSync("bare.mjs", { plugins: ["dbg-scan/babel"] }).code);`;
  for (const [NODE_ENV, expected] of [
    ["development", outputFor("bare.mjs")],
    ["production", STRIPPED],
  ]) {
    await project.must(NODES[24], ["--input-type=module", "-e", script], { env: { NODE_ENV } });
    expect(await project.node("babel8.mjs")).toEqual(expected);
  }
});

describe.each([
  ["Bun", hostPath("@oven/bun-linux-x64/bin/bun"), []],
  ["Deno", hostPath("@deno/linux-x64-glibc/deno"), ["run", "--allow-read", "--allow-env"]],
])("%s", (_name, binary, args) => {
  test.concurrent("prints the full line with no plugin", async () => {
    const env = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
    expect(await project.run(binary, [...args, "import.mts"], { env })).toEqual(outputFor("import.mts"));
  });
  test.concurrent("promises, proxies, spans, errors and callbacks", () => runSealed(binary, ...args));
});

test.concurrent.each([
  ["Vitest", "v.test.ts", scenario(IMPORT, TYPED), ["vitest/vitest.mjs", "run", "--globals"]],
  [
    "Vitest in threads",
    "t.test.ts",
    scenario(IMPORT, TYPED),
    ["vitest/vitest.mjs", "run", "--globals", "--pool=threads"],
  ],
  [
    "Vitest with jsdom",
    "w.test.ts",
    scenario(IMPORT, TYPED),
    ["vitest/vitest.mjs", "run", "--globals", "--environment=jsdom"],
  ],
  ["Jest", "j.test.js", scenario(REQUIRE), ["jest/bin/jest.js", "--config={}"]],
  ["Jest with jsdom", "d.test.js", scenario(REQUIRE), ["jest/bin/jest.js", "--config={}", "--env=jsdom"]],
])("%s prints the full line with no plugin", async (_name, file, code, [binary, ...args]) => {
  project.write({ [file]: `${code}test("it runs", () => {});` });
  const { status, stderr } = await project.node([hostPath(binary), ...args, file]);
  expect(stderr).toContain(linesFor(file).join("\n"));
  expect(status).toBe(0);
});
