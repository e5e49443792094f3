import { describe, expect, test } from "vitest";
import { RUNNERS, runUnder } from "./runners.js";

// `--why` under each runner, from the packed package.

const ASSERTIONS = {
  jest: "expect(taxes).toEqual({ gb: 2, ie: 2 })",
  vitest: "expect(taxes).toEqual({ gb: 2, ie: 2 })",
  mocha: 'require("chai").expect(taxes).to.deep.equal({ gb: 2, ie: 2 })',
  node: "assert.deepEqual(taxes, { gb: 2, ie: 2 })",
};

describe.concurrent.each(Object.entries(RUNNERS))("%s", (_name, runner) => {
  test("a chain goes from the leaf that differs to what a hook has set", async () => {
    const { status, stderr } = await runUnder(
      runner,
      `const assert = require("node:assert"); let country;
beforeEach(() => { country = "ie".toUpperCase(); });
it("passes", () => { tax(1, "gb"); });
it("fails", async () => {
  const taxes = { gb: tax(10, "gb"), ie: tax(10, await slow(country, 1)) };
  ${ASSERTIONS[runner.kind]};
});`,
      { flags: ["--why"] },
    );
    const chain = stderr.slice(stderr.indexOf(" Where NaN came from:\n"));
    expect(chain, stderr).toMatch(/^ src\/shop\.js:6 +return net \* rate\(country\); +→ NaN: net = 10, /m);
    expect(chain).toMatch(/^ src\/shop\.js:3 +return VAT\[country\]; +→ undefined: .*country = "IE"/m);
    expect(chain).toMatch(/^ test\/a\.test\.js:3 +beforeEach/m);
    expect([status, stderr.match(/^FAILED .*/gm)]).toEqual([1, ["FAILED test/a.test.js > fails"]]);
  });
});
