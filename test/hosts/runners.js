import { beforeAll } from "vitest";
import { installed, pack } from "../support/packed.js";
import { Project } from "../support/project.js";
import { hostPath, linkHosts, NEWEST, NODES, OLDEST } from "./hosts.js";

// One small project, and ways to run `--failed` on it from the packed package, under each runner.

export const SHOP = `const VAT = { gb: 0.2 };
function rate(country) {
  return VAT[country];
}
function tax(net, country) {
  return net * rate(country);
}
async function slow(name, ms) {
  await new Promise((resolve) => setTimeout(resolve, ms));
  return step(name);
}
function step(name) {
  return name;
}
function boom(why) {
  throw new Error(why);
}
function serve(http) {
  return http.createServer((request, response) => response.end(step(request.url)));
}
function remind(name) {
  setTimeout(() => step(name), 60000);
}
module.exports = { tax, slow, step, boom, serve, remind };
`;
const ESM_SHOP = SHOP.replace("module.exports =", "export");
export const NAMES = "{ tax, slow, step, boom, serve, remind }";

const jest = (modules, node = process.execPath) => ({
  kind: "jest",
  modules,
  command: [node, "node_modules/jest/bin/jest.js", "--testTimeout=60000"],
  head: "const before = beforeAll, after = afterAll, specify = it.concurrent;",
});
export const vitest = (modules, flags = [], node = process.execPath) => ({
  kind: "vitest",
  modules,
  command: [node, "node_modules/vitest/vitest.mjs", "run", "--globals", "--testTimeout=60000", ...flags],
  head: "const before = beforeAll, after = afterAll, specify = it.concurrent;",
});
export const mocha = (node) => ({
  kind: "mocha",
  command: [node, "node_modules/mocha/bin/mocha.js", "--timeout=60000"],
  head: "",
});
export const nodeTest = (node) => ({
  kind: "node",
  command: [node, "--test"],
  head: 'const { describe, it, before, after, beforeEach, afterEach } = require("node:test"), specify = it;',
});
export const RUNNERS = {
  "Jest 29": jest(OLDEST),
  "Jest 30": jest(undefined, NODES[24]),
  "Vitest 1": vitest(OLDEST),
  "Vitest 4": vitest(),
  "Vitest 4 in vmThreads": vitest(undefined, ["--pool=vmThreads"], NODES[24]),
  "Vitest 4 with no module runner": vitest(undefined, ["--experimental.viteModuleRunner=false"], NODES[24]),
  "Vitest 5": vitest(NEWEST, [], NODES[24]),
  mocha: mocha(process.execPath),
  "mocha on 26": mocha(NODES[26]),
  "node --test on 20": nodeTest(NODES[20] ?? process.execPath),
  "node --test on 22": nodeTest(NODES[22]),
  "node --test on 26": nodeTest(NODES[26]),
};

export let cli;
beforeAll(async () => {
  cli = (await installed(await pack())).path("node_modules/dbg-scan/dist/cli.cjs");
});

/** A wait for a timer has a row only if it was long, which depends on the machine. */
const isRow = (line) => /^ [-┌│]/.test(line) && !line.includes("await new Promise(…) → undefined");

/** The rows of the tree under each heading, less their times and places. */
export function reportsIn(stderr) {
  const reports = stderr.split(/^FAILED /m).slice(1);
  return Object.fromEntries(
    reports.map((report) => {
      const [heading, ...rows] = report
        .replace(/^dbg-scan: [^]*/m, "")
        .trimEnd()
        .split("\n");
      return [
        heading.replace("test/a.test.js > ", ""),
        rows.filter(isRow).map((row) => row.replace(/(?:, [\d.]+ m?s)? +\S+\.c?js:[\d:]+$/, "")),
      ];
    }),
  );
}

export function projectFor({ kind, modules, head }, body, files) {
  const isModule = kind === "vitest";
  const load = isModule
    ? `import ${NAMES} from "../src/shop.js"; import { createRequire } from "node:module"; const require = createRequire(process.cwd() + "/");`
    : `const ${NAMES} = require("../src/shop.js");`;
  const project = new Project(
    {
      "package.json": isModule ? '{ "type": "module" }' : "{}",
      "src/shop.js": isModule ? ESM_SHOP : SHOP,
      "test/a.test.js": `${load} ${head}\n${body}`,
      "tmp/.keep": "",
      ...files,
    },
    { link: false },
  );
  linkHosts(project, modules);
  if (kind === "vitest" && modules) project.link("node_modules/jsdom", hostPath("jsdom"));
  return project;
}

export async function runIn(project, { command }, { flags = [], more = [], env } = {}) {
  const result = await project.node([cli, "--failed", ...flags, "--", ...command, ...more], {
    env: { NO_COLOR: "1", TMPDIR: project.path("tmp"), ...env },
  });
  return { ...result, reports: reportsIn(result.stderr) };
}

export const runUnder = (runner, body, options) =>
  runIn(projectFor(runner, body, options?.files), runner, options);
