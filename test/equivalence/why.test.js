import fc from "fast-check";
import { expect, test } from "vitest";
import { Project } from "../support/project.js";
import { tracedPrograms } from "./generate.js";
import { PRELUDE } from "./prelude.js";
import { PROGRAMS } from "./programs.js";

// FUZZ_RUNS and FUZZ_SEED make a longer search.
const SETTINGS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 100) };

/** Where V8 quotes a function with no name, it repeats these words for each statement, and a probe is one more. */
const QUOTED_FUNCTION = /(?:\(intermediate value\)){1,99}/g;

const under = (project, file) =>
  project.cli(["--why", "--", process.execPath, file], { env: { NO_COLOR: "1", DBG_WIDTH: "300" } });

function parses(code) {
  try {
    return Boolean(new Function(code));
  } catch {
    return false;
  }
}

test.each([
  ["alone", "Boolean"],
  ["under those of a trace", "dbg.trace"],
])(
  "the probes of --why, %s, change nothing in generated programs, to the text of the engine's errors",
  async (_how, trace) => {
    const texts = fc
      .sample(tracedPrograms, SETTINGS)
      .map(
        (body) => `const { dbg } = require("dbg-scan");
    module.exports = async () => { var withMessages = true; ${PRELUDE}
      async function* main(o, xs, nil) {\n${body.replaceAll("dbg.trace", trace)}\n}
      try { for await (const value of main.call(o, o, xs, nil)) log("yield", value); } catch (error) { caught(error); }
      await settled;
      return [events, [a, b, n, o.o, o.m].map(show)];
    };`,
      )
      .filter(parses);
    const project = new Project({
      ...Object.fromEntries(texts.map((text, index) => [`${index}.js`, text])),
      "a.js": `process.on("unhandledRejection", () => {});
      (async () => { for (let n = 0; n < ${texts.length}; n++) console.log(JSON.stringify(await require("./" + n + ".js")())); })();`,
    });
    const [plain, probed] = [await project.node("a.js"), await under(project, "a.js")];
    expect(probed.stderr).toBe("dbg-scan: no test failed\n");
    const [expected, outcomes] = [plain, probed].map(({ stdout }) =>
      stdout.replace(QUOTED_FUNCTION, "(intermediate value)").trimEnd().split("\n"),
    );
    expect(expected).toHaveLength(texts.length);
    for (const [index, text] of texts.entries())
      expect(outcomes[index], text.slice(PRELUDE.length)).toBe(expected[index]);
  },
  3_000_000,
);

test("nor in the written programs", async () => {
  const bodies = Object.values(PROGRAMS).map(([body]) => `async function (log) {\n${body}\n}`);
  const project = new Project({
    "a.js": `const { dbg, pretty_dbg } = require("dbg-scan");
      (async () => { for (const program of [${bodies}]) await program(console.log); })();`,
  });
  const [plain, probed] = [await project.node("a.js"), await under(project, "a.js")];
  expect([probed.status, probed.stdout]).toEqual([0, plain.stdout]);
});

/** Ways to hand two values on. Each gives the expressions that hold them afterwards. */
const HOPS = {
  variables: (n, a, b) => [
    `let a${n} = ${b}, b${n} = ${a};\n[a${n}, b${n}] = [b${n}, a${n}];`,
    `a${n}`,
    `b${n}`,
  ],
  fields: (n, a, b) => [`const o${n} = { a: ${a} };\no${n}.b = ${b};`, `o${n}.a`, `o${n}["b"]`],
  items: (n, a, b) => [`const l${n} = [${a}];\nl${n}.push(${b});`, `l${n}[0]`, `l${n}.at(1)`],
  arguments: (n, a, b) => [
    `const first${n} = (x, y) => x, second${n} = (x, y) => y;`,
    `first${n}(${a}, ${b})`,
    `second${n}(${a}, ${b})`,
  ],
  awaits: (n, a, b) => [
    `async function later${n}(x) { await null; return x; }\nconst p${n} = later${n}(${b});`,
    `(await later${n}(${a}))`,
    `(await p${n})`,
  ],
  all: (n, a, b) => [
    `const [x${n}, y${n}] = await Promise.all([${a}, Promise.resolve(${b})]);`,
    `x${n}`,
    `y${n}`,
  ],
  spread: (n, a, b) => [
    `const s${n} = { a: ${a}, b: ${b} }, t${n} = { c: 1, ...s${n} };\nconst { a: u${n} } = t${n};`,
    `u${n}`,
    `t${n}.b`,
  ],
  closures: (n, a, b) => [
    `const keep${n} = (x) => () => x, k${n} = keep${n}(${a}), j${n} = keep${n}(${b});`,
    `k${n}()`,
    `j${n}()`,
  ],
  map: (n, a, b) => [
    `const m${n} = new Map();\nm${n}.set("a", ${a});\nm${n}.set("b", ${b});`,
    `m${n}.get("a")`,
    `m${n}.get("b")`,
  ],
  mapped: (n, a, b) => [`const q${n} = [${a}, ${b}], r${n} = q${n}.map((x) => x);`, `r${n}[0]`, `r${n}[1]`],
  classes: (n, a, b) => [
    `class Box${n} { constructor(x) { this.x = x; } get() { return this.x; } }\nconst c${n} = new Box${n}(${a}), d${n} = new Box${n}(${b});`,
    `c${n}.get()`,
    `d${n}.x`,
  ],
};

test("each value's chain ends at the line of its own literal, though the two literals are equal", async () => {
  const routes = fc.sample(fc.array(fc.constantFrom(...Object.keys(HOPS)), { minLength: 1, maxLength: 3 }), {
    ...SETTINGS,
    numRuns: SETTINGS.numRuns / 2,
  });
  const files = routes.map((route, index) => {
    let [code, a, b] = [
      'import { dbg } from "dbg-scan";\nconst one = 7;\nconst other = 7;\n',
      "one",
      "other",
    ];
    for (const [n, hop] of route.entries()) {
      const [text, ...next] = HOPS[hop](n, a, b);
      [code, a, b] = [`${code}${text}\n`, ...next];
    }
    return [`${index}.mjs`, `${code}dbg.why(${a});\ndbg.why(${b});\n`];
  });
  const project = new Project({
    ...Object.fromEntries(files),
    "a.mjs": files.map(([name]) => `await import("./${name}");`).join("\n"),
  });
  const records = (await under(project, "a.mjs")).stderr.split(/^(?=\[)/m);
  expect(records).toHaveLength(files.length * 2);
  for (const [index, record] of records.entries()) {
    const literals = [...record.matchAll(/^ +\d+\.mjs:([23]) /gm)].map(([, line]) => Number(line));
    expect(literals, `${files[index >> 1][1]}\n${record}`).toEqual([2 + (index % 2)]);
  }
}, 3_000_000);
