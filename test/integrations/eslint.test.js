import dbgScan from "dbg-scan/eslint";
import { Linter } from "eslint";
import { expect, test } from "vitest";

const fixed = (code, filename = "a.js", languageOptions = {}) =>
  new Linter().verifyAndFix(
    code,
    [
      dbgScan.configs.recommended,
      { files: ["**/*.{js,vue}"], languageOptions, linterOptions: { reportUnusedDisableDirectives: "off" } },
    ],
    { filename },
  ).output;

test.each([
  "/* eslint-disable\n  no-alert,\n  dbg-scan/no-dbg\n*/\ndbg(1);\n/* eslint-enable */\n",
  "/*\n  eslint-disable-next-line\n  dbg-scan/no-dbg\n*/\ndbg(1);\n",
  "/* eslint-disable -- for now */ dbg(1); /* eslint-enable */\n",
  'const text = "/* eslint-disable */";\n',
  "const text = `\n// eslint-disable-next-line`;\n",
  "// eslint-disable-next-line no-alert -- not no-dbg\nalert(1);\n",
])("the fix keeps %j, and takes the call after it", (kept) => {
  expect(fixed(`${kept}dbg(2);\n`)).toBe(kept);
});

test("a string that looks like a directive does not switch the rule on again", () => {
  const kept = '/* eslint-disable */\nconst text = "/* eslint-enable */";\ndbg(1);\n';
  expect(fixed(`dbg(2);\n${kept}`)).toBe(kept);
});
