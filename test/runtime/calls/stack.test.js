import dbgScan from "dbg-scan/eslint";
import { Linter } from "eslint";
import { expect, test } from "vitest";
import { Project } from "../../support/project.js";
import { cleaned, stripped } from "../../support/ways.js";

const FILES = {
  "node_modules/each/index.js": "const one = (f) => f();\nmodule.exports = (f) => one(f);",
  "a.cjs": `const { dbg } = require("dbg-scan");
function down(n) {
  return n > 0 ? down(n - 1) : dbg.stack(n + 1);
}
console.log(require("each")(function start() { return down(3); }));`,
};

test.each(["node", "registered"])(
  "the project's frames are shown and the others counted: %s",
  async (way) => {
    const { stdout, stderr } = await new Project(FILES)[way]("a.cjs");
    expect(stdout).toBe("1\n");
    expect(stderr.trimEnd().split("\n")).toEqual([
      "[a.cjs:3:32 (down)] n + 1 = 1 (number)",
      expect.stringMatching(/^ {2}at down \(a\.cjs:3(?::18)?\) × 3$/),
      "  at start (a.cjs:5:55)",
      "  … 2 frames in each",
      "  at a.cjs:5:28",
      expect.stringMatching(/^ {2}… \d+ frames in Node$/),
    ]);
  },
);

test("it is stripped, removed and linted as dbg is", () => {
  const code = "dbg.stack();\nf(dbg.stack(g()));\n";
  expect(stripped(code)).toBe("f(g());");
  expect(cleaned(code)).toBe("f(g());\n");
  expect(new Linter().verifyAndFix(code, [dbgScan.configs.recommended]).output).toBe("f(g());\n");
});
