import fc from "fast-check";
import { expect, test } from "vitest";
import { Project } from "../support/project.js";

// What we cannot rewrite runs as it was written. `test/hosts/no-edit.test.js` has the other hosts.

const traced = (project, place) => project.cli(["--trace", place, "--", process.execPath, "a.js"]);

test.concurrent.each([
  ["nests too deeply", `function total(a) { return a${" + 1".repeat(5000)} - 5000; }`],
  [
    "is too large: 10.5 MB, where the limit is 10",
    `function total(a) { return a; }${"\nvar x;".repeat(1_500_000)}`,
  ],
])("a file that %s runs, and one line says so", async (cause, code) => {
  expect(await traced(new Project({ "a.js": `${code}\nconsole.log(total(2));` }), "total")).toEqual({
    status: 0,
    stdout: "2\n",
    stderr: `dbg-scan: a.js gets no probe, and runs as it was written: it ${cause}\n`,
  });
});

// In two parts, so that no tool takes it for the map of this file.
const INLINE_MAP = ["//# source", "MappingURL=data:application/json;base64,"].join("");
const junk = fc.jsonValue({ maxDepth: 1 });
const mostly = (sound) => fc.oneof({ weight: 3, arbitrary: sound }, junk);
const listOf = (item) => mostly(fc.array(mostly(item), { maxLength: 3 }));
const { map } = fc.letrec((tie) => ({
  map: mostly(
    fc.record(
      {
        version: mostly(fc.constant(3)),
        sources: listOf(
          fc.constantFrom("s.ts", "", "%", "%00", "webpack://", "file://x/", "http://[", "..", "\0"),
        ),
        sourcesContent: listOf(fc.constantFrom("", "function total(a) {", "function total(b) { return b; }")),
        sourceRoot: mostly(fc.constantFrom("", "/", "%", "a:")),
        names: listOf(fc.constantFrom("a", "total", "", "1 +")),
        mappings: mostly(
          fc.string({ unit: fc.constantFrom("AAAA", "SAAAA", "CADD", "gggggggB", "/", ",", ";", "!") }),
        ),
        sections: fc.oneof(
          { maxDepth: 2, depthIdentifier: "sections" },
          fc.constant(undefined),
          listOf(
            fc.record({
              offset: mostly(fc.record({ line: mostly(fc.nat(3)), column: mostly(fc.nat(9)) })),
              map: tie("map"),
            }),
          ),
        ),
      },
      { requiredKeys: ["version", "sources", "mappings"] },
    ),
  ),
}));

test.concurrent.each([
  ["a trace", (project) => traced(project, "total"), / total\(\w+ = 0\).*\n.*→ 1/],
  ["a wide trace", (project) => traced(project, "src/**"), /^ - total\(.*0\) → 1 /m],
  ["register", (project) => project.registered("a.js"), / = 300 /],
  ["the import alone", (project) => project.node("a.js"), /300 \(number\)/],
])("no malformed map stops %s", async (_, run, printed) => {
  const maps = fc.sample(map, { seed: 1, numRuns: 300 });
  const files = maps.map((value, index) => [
    `src/m${index}.js`,
    `const { dbg } = require("dbg-scan");\nfunction total(a) {\n  return dbg(a + 1);\n}\nmodule.exports = total;
${INLINE_MAP}${Buffer.from(JSON.stringify(value)).toString("base64")}`,
  ]);
  const project = new Project({
    ...Object.fromEntries(files),
    "a.js":
      "let sum = 0; for (let n = 0; n < 300; n++) sum = require(`./src/m${n}.js`)(sum); console.log(sum);",
  });
  const { status, stdout, stderr } = await run(project);
  expect({ status, stdout }, stderr.slice(-2000)).toEqual({ status: 0, stdout: "300\n" });
  expect(stderr.match(/^dbg-scan: .*(?:gets no probe|could not).*/gm)).toBeNull();
  expect(stderr.match(/ \(number\)$/gm)).toHaveLength(300);
  expect(stderr).toMatch(printed);
});
