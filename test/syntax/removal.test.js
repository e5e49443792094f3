import { describe, expect, test } from "vitest";
import { parseSource } from "../../syntax/read/parse.js";
import { SourceFile } from "../../syntax/outputs/source-file.js";
import { isSameTree } from "../../syntax/tree/same-tree.js";
import { casesIn } from "../support/project.js";
import { cleaned, edited, stripped } from "../support/ways.js";
import { HAZARDS } from "./hazards.js";

const treeOf = (code, file) => parseSource(code, file, { sourceType: "unambiguous" }).ast.program;
const withCrLf = (text) => text.replace(/\r?\n/g, "\r\n");

function check(input, output, file = "a.js") {
  expect(cleaned(input, file)).toBe(output);
  expect(cleaned(output, file)).toBe(output);
  expect(cleaned(withCrLf(input), file)).toBe(withCrLf(output));
  // The strip follows the same plan, but it takes no notice of comments.
  // Where the two are meant to differ, test/syntax/everyday-removal.test.js has the strip.
  if (/dbg-keep|\/\/ mine|await import|: P\)|\n"use client"/.test(input)) return;
  for (const result of [stripped(input, file), edited(input, true, file)])
    expect(isSameTree(treeOf(result, file), treeOf(output, file)), result).toBe(true);
}

describe("the cases", () => {
  test.each(casesIn("removal.jsonl"))("$name", ({ input, output, file }) => check(input, output, file));
});

describe.each(Object.entries(HAZARDS))("%s", (_kind, rows) => {
  test.each(rows)("%j", check);
});

test.each([
  ["dbg(load());\ngo();", "go();"],
  ["if (a) dbg(n++);\ngo(dbg(f()));", "go(f());"],
  ['dbg.span("a", work);', "work();"],
])("dropping arguments turns %j into %j", (input, output) => {
  expect(cleaned(input, "a.js", { dropArgs: true })).toBe(output);
});

test("a result that would mean something else is refused", () => {
  // Without the call, TypeScript reads `a<b, c>(d)`.
  expect(() => cleaned("f(a < dbg(b), c > (d));", "a.ts")).toThrow("removal would change its meaning");
});

test("what is left for a look is listed", () => {
  const code = 'import { dbg } from "dbg-scan";\ndbg(load());\np.then(dbg);\nconst d = dbg;\n';
  expect(new SourceFile(code, "a.js").clean().leftovers).toEqual([
    { kind: "effects", line: 2, column: 1, source: "dbg(load())" },
    { kind: "callback", line: 3, column: 8, source: "dbg" },
    { kind: "use", line: 4, column: 11, source: "dbg" },
  ]);
});
