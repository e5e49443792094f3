import { expect, test } from "vitest";
import { printed } from "../../support/printed.js";

test.each([
  ['const c = 1; dbg.as({ enum: { DarkRed: 1 }, case: "kebab" }, c);', "c = dark-red"],
  [
    'const s = "secret"; dbg.as("opaque", s); dbg.as("{}", s); dbg.as("{:.2}", s);',
    "s = ..\ns = secret\ns = se",
  ],
  ['const w = 4, n = 1; format_dbg("{n:w$}|");', "   1|"],
  [
    'const a = 1, b = 2; dbg.check(a === b, "totals differ");',
    "check failed: a === b\n  totals differ\n  a = 1\n  b = 2",
  ],
  [
    'const xs = [1]; dbg.steps("sum", xs.concat(await 2).length);',
    "sum\n  xs = [1]\n  await 2 = 2\n  .concat(await 2) = [1, 2]\n  .length = 2",
  ],
  [
    'const fs = require("fs"), file = "/none"; dbg.check(fs.existsSync(file));',
    'check failed: fs.existsSync(file)\n  file = "/none"\n  fs.existsSync(file) = false',
  ],
  [
    'const path = require("path"), a = "x/y"; dbg.steps(path.dirname(a).length);',
    'a = "x/y"\n  path.dirname(a) = "x"\n  .length = 1',
  ],
  ['const sum = 5; dbg("total is", sum);', "total is sum = 5"],
  ['dbg("é", ["é"]);', expect.stringContaining('["\\')],
  ["dbg(dbg.time());", expect.stringMatching(/^[\d:.]+(?: \(.*\))?$/)],
  ['dbg.time("load");', expect.stringMatching(/^load \d\d:/)],
  [
    'dbg(await dbg.span("load", Promise.resolve(1)));',
    expect.stringMatching(/^load \[ [\d.]+[um]s .*\n.* = 1$/),
  ],
  ["dbg(dbg.span(function parse() { return 2; }));", expect.stringMatching(/^parse \[.*\n.* = 2$/)],
])("%s", async (code, expected) => {
  expect(await printed(code, { types: false, ascii: true })).toEqual(expected);
});
