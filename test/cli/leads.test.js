import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

// The leads of a report, and the steps of what the user has changed.

const TAX = `const VAT = { gb: 0.2, fr: 0.2 };
function rate(country) {
  return VAT[country];
}
function tax(net, country) {
  if (rate(country) > 0) {
    return net * rate(country);
  }
  return 0;
}
function checkout(net, country) {
  return net + tax(net, country);
}
module.exports = { checkout };
`;
const testsFor = (...rows) => `const { test } = require("node:test"), { equal } = require("node:assert");
const { checkout } = require("../src/tax.js");
${rows.map((country) => `test("in ${country}", () => equal(checkout(10, "${country}"), 12));`).join("\n")}`;

const projectWith = (rows = ["gb", "fr", "GB"]) =>
  new Project({ "src/tax.js": TAX, "test/a.test.js": testsFor(...rows) });

async function reportOf(project, ...flags) {
  const { stderr } = await project.cli(["--failed", ...flags, "--", process.execPath, "--test"]);
  return {
    stderr,
    leads: stderr.match(/(?<=^ \d\. ).*/gm),
    notes: stderr.match(/(?<=^dbg-scan: )(?!for ).*/gm),
  };
}

describe.concurrent("leads", () => {
  test("are facts, and a function with none is no lead", async () => {
    const { leads, notes } = await reportOf(await projectWith().commitAll());
    expect(leads).toEqual([
      "src/tax.js:5 (tax) line 6 was false here, and true in all 2 passing tests that reached it",
      "src/tax.js:11 (checkout) returned the wrong value",
    ]);
    expect(notes).toBeNull();
  });

  test.each([
    ["net > 5 && VAT[country] > 0", "`VAT[country] > 0` on line 3 was false here, and true"],
    ["net > 5 && country in VAT && net < 99", "`country in VAT` on line 3 was false here, and true"],
  ])("name the part of %s that decided", async (condition, fact) => {
    const project = new Project({
      "src/tax.js": `const VAT = { gb: 0.2 };
exports.tax = function tax(net, country) {
  return ${condition} ? net * VAT[country] : 0;
};`,
      "test/a.test.js": `const { test } = require("node:test"), { equal } = require("node:assert");
const { tax } = require("../src/tax.js");
for (const [net, country, due] of [[1, "gb", 0], [10, "gb", 2], [10, "GB", 2]])
  test(\`\${net} in \${country}\`, () => equal(tax(net, country), due));`,
    });
    const { leads } = await reportOf(project);
    expect(leads).toEqual([`src/tax.js:2 (tax) ${fact} in the one passing test that reached it`]);
  });

  test("say what they had to do without", async () => {
    const { leads, notes } = await reportOf(projectWith(["GB"]));
    expect(leads).toEqual(["src/tax.js:11 (checkout) returned the wrong value"]);
    expect(notes).toEqual([
      "the leads have less to go on: no test passed, to compare with; there is no git repository, to tell what you changed",
    ]);
  });

  test("do not say that a test calls what a timer has called", async () => {
    const project = new Project({
      "src/later.js": "function ring() {}\nexports.later = () => setImmediate(ring);",
      "test/a.test.js": `require("node:test")("fails", async () => {
        await new Promise((done) => { setImmediate(require("../src/later.js").later); setTimeout(done, 1); });
        await new Promise(setImmediate); throw new Error("wrong"); });`,
    });
    const { stderr, leads } = await reportOf(project);
    expect([leads, stderr]).toEqual([null, expect.stringContaining("later()")]);
  });

  test("name the function whose error was swallowed, before what followed from that", async () => {
    const project = new Project({
      "a.js": `const size = (list) => list.length;
function sorry() { if (process) process.exitCode = 1; }
function handle(cart) { try { return size(cart); } catch { sorry(); } }
handle(null);`,
    });
    const { stderr } = await project.cli(["--failed", "--", process.execPath, "a.js"]);
    expect(stderr).toContain("a.js:1 (size) threw TypeError, which was caught\n");
    expect(stderr).not.toContain("(sorry)");
  });

  test("name the caller that passed the missing value", async () => {
    const project = new Project({
      "a.js":
        "const size = (list) => list.length;\nconst total = (cart) => size(cart.line);\ntotal({ lines: [] });",
    });
    const { stderr } = await project.cli(["--failed", "--", process.execPath, "a.js"]);
    expect(stderr).toContain("a.js:2 (total) passed undefined as `list` to size, which threw\n");
  });
});

describe.concurrent("what you changed", () => {
  const BROKEN = { "src/tax.js": TAX.replace("net * rate", "net + rate") };
  const STEP = /^> +7 \| +return net \+ rate\(country\);.*10\.2/m;

  test("is the first lead, and shows its steps beside the tree", async () => {
    const { stderr, leads } = await reportOf((await projectWith(["gb"]).commitAll()).write(BROKEN));
    expect(leads[0]).toBe("src/tax.js:5 (tax) ran in this test, and you changed its line 7");
    expect(stderr).toMatch(/^ │ ┌ tax\(net = 10, country = "gb"\) → 10\.2 \(changed\) +src\/tax\.js:5$/m);
    expect(stderr).toMatch(STEP);
  });

  test("includes what a branch has committed, with --since", async () => {
    const project = await projectWith(["gb"]).commitAll();
    await project.git("tag", "start");
    await project.write(BROKEN).commitAll();
    expect((await reportOf(project)).stderr).not.toMatch(STEP);
    expect((await reportOf(project, "--since", "start")).stderr).toMatch(STEP);
  });

  test("includes a line that was deleted", async () => {
    const project = await projectWith(["gb"]).commitAll();
    const { stderr } = await reportOf(
      project.write({ "src/tax.js": TAX.replace(/ +return net \*.*\n/, "") }),
    );
    expect(stderr).toMatch(/^> +6 \| if \(rate\(country\) > 0\)/m);
  });

  test("only marks its rows if it is very large, and says so", async () => {
    const project = await projectWith(["gb"]).commitAll();
    const { stderr, notes } = await reportOf(project.write({ ...BROKEN, "src/big.js": "0;\n".repeat(5000) }));
    expect(stderr).toContain("→ 10.2 (changed)");
    expect(stderr).not.toMatch(STEP);
    expect(notes).toContain("too much has changed to show its steps, so its rows are only marked");
  });

  test("needs a REF that exists", async () => {
    const { status, stderr } = await (
      await projectWith().commitAll()
    ).cli(["--failed", "--since", "nowhere", "--", "true"]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^dbg-scan: .*nowhere.*\n$/)]);
  });
});
