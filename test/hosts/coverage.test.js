import { cpSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { hostPath, linkHosts, NEWEST, NODES, OLDEST } from "./hosts.js";
import { cli } from "./runners.js";

// Under `--failed`, a suite ends as it does without, and its coverage is the same.

const SOURCE = `export function postage(weight: number, { express = false } = {}): number {
  if (weight <= 0) return 0;
  let cents = weight > 2 ? 500 : 300;
  for (const extra of express ? [100] : []) cents += extra;
  try { return cents ?? 0; } catch { return -1; }
}
export const free = (sum: number) => sum > 50 && sum < 100;
export async function unused(list: number[]) {
  return (await list.map((n) => n || 1)).length;
}
export async function refused(open: number) {
  const id = await Promise.reject(open);
  const next = id + 1;
  return next;
}
export function* halted() {
  const got = yield 1;
  return got;
}
`;
const PLAIN = SOURCE.replace(/: number(?:\[\])?/g, "");
const COMMON_JS = `${PLAIN.replaceAll("export ", "")}module.exports = { postage, free, unused, refused, halted };\n`;
const BODY =
  'it("passes", () => { postage(1); postage(3, { express: true }); free(1); refused(1).catch(() => {}); halted().next(); });';
const FOR_VITEST = {
  "src/post.ts": SOURCE,
  "a.test.ts": `import { postage, free, refused, halted } from "./src/post"; ${BODY}`,
};
const FOR_OTHERS = {
  "src/post.js": COMMON_JS,
  "a.test.js": `const { postage, free, refused, halted } = require("./src/post"); ${BODY}`,
};

const vitest = (provider) =>
  `node_modules/vitest/vitest.mjs run --globals --testTimeout=60000 --coverage --coverage.provider=${provider} --coverage.reporter=json-summary`;
const jest = (provider) =>
  `node_modules/jest/bin/jest.js --testTimeout=60000 --coverage --coverageProvider=${provider} --coverageReporters=json-summary`;
const NYC = "node_modules/nyc/bin/nyc.js --reporter=json-summary node";

/** The status, the count of tests and the coverage of a command: without us, and with us. */
async function bothWays(project, command, node = process.execPath, flag = "--failed") {
  const outcomes = [];
  for (const before of [[], [cli, ...flag.split(" "), "--", node]]) {
    const { status, stdout } = await project.run(node, [...before, ...command.split(" ")], {
      env: { NO_COLOR: "1" },
    });
    const coverage = JSON.parse(project.read("coverage/coverage-summary.json"));
    outcomes.push({ status, tests: stdout.match(/^(?: +Tests |# (?:pass|fail)).*/gm), coverage });
    project.write({ "coverage/coverage-summary.json": "" });
  }
  expect(outcomes[0].coverage.total.lines.covered).toBeGreaterThan(0);
  return outcomes;
}

describe.concurrent.each([
  ["Vitest 1 with v8", FOR_VITEST, vitest("v8"), OLDEST],
  ["Vitest 4 with v8", FOR_VITEST, vitest("v8")],
  ["Vitest 4 with istanbul", FOR_VITEST, vitest("istanbul")],
  ["Vitest 5 with v8", FOR_VITEST, vitest("v8"), NEWEST],
  ["Jest with babel", FOR_OTHERS, jest("babel")],
  ["Jest with v8", FOR_OTHERS, jest("v8")],
  ["nyc with mocha", FOR_OTHERS, `${NYC} node_modules/mocha/bin/mocha.js --timeout=60000 a.test.js`],
])("%s", (_name, files, command, modules) => {
  test.each(["committed", "changed", "traced"])("has the same coverage of code that is %s", async (state) => {
    const [file] = Object.keys(files);
    const first = state === "changed" && { [file]: "" };
    const project = new Project(
      { "package.json": "{}", ".gitignore": "coverage", ...files, ...first },
      { link: false },
    );
    await project.commitAll();
    const [plain, ours] = await bothWays(
      linkHosts(project.write(files), modules),
      command,
      modules && NODES[24],
      state === "traced" ? "--trace postage --trace free --trace unused" : undefined,
    );
    expect(plain.status).toBe(0);
    expect(plain.coverage.total.branches.pct).toBeLessThan(100);
    expect(ours).toEqual(plain);
  });
});

test.concurrent.each([
  ["minimist", "--failed"],
  ["qs", "--failed"],
  ["minimist", "--why"],
  ["qs", "--why"],
])("the suite of %s ends the same under %s", async (name, flag) => {
  const project = new Project({}, { link: false });
  cpSync(hostPath(name), project.root, { recursive: true, filter: (path) => !/\.nycrc|\/dist$/.test(path) });
  const tests = name === "qs" ? "test/utils.js" : "test/*.js";
  const [plain, ours] = await bothWays(
    linkHosts(project),
    `${NYC} node_modules/tape/bin/tape ${tests}`,
    undefined,
    flag,
  );
  expect(plain.tests).toEqual([expect.stringMatching(/^# pass +\d\d/)]);
  expect(ours).toEqual(plain);
});

test.concurrent.each(["--failed", "--why"])(
  "a part of the suite of zod ends the same under %s",
  async (flag) => {
    const project = new Project(
      {
        "package.json": '{ "type": "module" }',
        "vitest.config.js": `export default { resolve: { alias: [{ find: /^zod(\\/.*)?$/, replacement: import.meta.dirname + "/src$1/index.ts" }] } };`,
      },
      { link: false },
    );
    cpSync(hostPath("zod/src"), project.path("src"), { recursive: true });
    const [plain, ours] = await bothWays(
      linkHosts(project),
      `${vitest("v8")} v4/classic/tests/object.test.ts`,
      undefined,
      flag,
    );
    expect(plain.status).toBe(0);
    expect(ours).toEqual(plain);
  },
);
