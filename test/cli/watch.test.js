import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

const CONFIG = `const config = { shipping: { cents: 300 }, tags: ["b", "a"], rates: new Map(), limit: 3 };
module.exports = { config };
`;
const LOAD = 'const { config } = require("./config.js");\n';

const run = (code, flags = ["--watch", "config at config.js"], command = ["a.js"]) =>
  new Project({
    "config.js": CONFIG,
    "a.js": LOAD + code,
    "node_modules/merge/index.js": "module.exports = Object.assign;",
  }).cli([...flags, "--", process.execPath, ...command]);

describe.concurrent("--watch names the function that made a change, and its callers", () => {
  test.each([
    ["config.shipping.cents = 0", "config.shipping.cents 300 → 0"],
    ["delete config.limit", "- config.limit"],
    ['config.tags.push("c")', /config\.tags.*"c"/],
    ["config.tags.sort()", /config\.tags.*"a"/],
    ['config.rates.set("gb", 2)', /config\.rates.*"gb".*2/],
    ['require("merge")(config, { limit: 4 })', "config.limit 3 → 4"],
  ])("%s", async (change, text) => {
    const { stderr } = await run(
      `function spoil() { ${change}; }\nconst rules = () => spoil(), after = () => 1;\nrules(); after();`,
    );
    expect(stderr).toMatch(/^\[a\.js:2 \(spoil\)\] /);
    expect(stderr).toMatch(text);
    expect(stderr).toMatch(/\n {4}in spoil \(a\.js:2\), from rules \(a\.js:3\)\n$/);
  });
});

test.concurrent("the object stays the very same", async () => {
  const { stdout, stderr } = await run(`const spoil = () => config.limit++; spoil();
    console.log(require("util").types.isProxy(config), Object.getOwnPropertyDescriptor(config, "limit").value, Reflect.ownKeys(config).length);`);
  expect([stdout, stderr]).toEqual(["false 4 4\n", expect.stringContaining("config.limit 3 → 4")]);
});

test.concurrent.each([
  ["config.limit at config.js", "it was watched, and no change was seen"],
  ["config.none.deeper at config.js", "it was reached, but its expression threw"],
  ["config at unused", "its file was loaded, but it was never reached"],
  ["config at config.js", "it was watched, and no change was seen"],
])("--watch %s says why it is silent", async (place, reason) => {
  const { status, stderr } = await run("function unused() {}", ["--watch", place]);
  expect([status, stderr]).toEqual([0, expect.stringContaining(reason)]);
});

test.concurrent("with --failed, a failing test shows the changes of earlier tests", async () => {
  const { stderr } = await run(
    `const { test } = require("node:test");
    const promote = () => { config.shipping.cents = 0; }, postage = () => config.shipping.cents;
    test("free postage", () => promote());
    test("postage", () => require("node:assert").equal(postage(), 300));`,
    ["--failed", "--watch", "config at config.js"],
    ["--test", "a.js"],
  );
  expect(stderr).toMatch(
    /^FAILED a\.js > postage\n[^]*cents 300 → 0\n {4}in promote \(a\.js:3\), in test "free postage"\n - postage\(\) → 0/,
  );
});

test.concurrent("a --watch that was meant for the command is told where to go", async () => {
  const { status, stderr } = await new Project().cli(["--failed", "--watch", "--", "jest"]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/after/)]);
});
