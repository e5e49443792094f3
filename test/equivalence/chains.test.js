import fc from "fast-check";
import { expect, test } from "vitest";
import { Project } from "../support/project.js";
import { SETTINGS } from "./levels.js";

// Two values go from their literals along a random route. The chain of each must lead back to its own.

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
  turns: (n, a, b) => [
    `const g${n} = [];\nfor (const x of [${a}, ${b}]) { const y = x; g${n}.push(() => y); }`,
    `g${n}[0]()`,
    `g${n}[1]()`,
  ],
  countedTurns: (n, a, b) => [
    `const h${n} = [], i${n} = [${a}, ${b}];\nfor (let i = 0; i < 2; i++) { let y; y = i${n}[i]; h${n}.push(() => y); }`,
    `h${n}[0]()`,
    `h${n}[1]()`,
  ],
  outOfOrder: (n, a, b) => [
    `const w${n} = await Promise.all([${a}, ${b}].map(async (x, at) => { if (at === 0) await new Promise(setImmediate); return x; }));`,
    `w${n}[0]`,
    `w${n}[1]`,
  ],
  promises: (n, a, b) => [
    `const u${n} = ${a}, v${n} = ${b};\nconst e${n} = await new Promise((resolve) => resolve(u${n})), f${n} = await Promise.resolve(v${n}).then((x) => x);`,
    `e${n}`,
    `f${n}`,
  ],
  defaults: (n, a, b) => [
    `const z${n} = ${b};\nconst pick${n} = ({ x = z${n} }, [y] = [z${n}]) => x;`,
    `pick${n}({ x: ${a} })`,
    `pick${n}({})`,
  ],
  accessors: (n, a, b) => [
    `class A${n} { #x; set x(x) { this.#x = x; } get x() { return this.#x; } }\nconst j${n} = new A${n}(), k${n} = new A${n}();\nj${n}.x = ${a};\nk${n}.x = ${b};`,
    `j${n}.x`,
    `k${n}.x`,
  ],
  classFields: (n, a, b) => [
    `const u${n} = ${a}, v${n} = ${b};\nclass F${n} { a = u${n}; b = v${n}; }\nconst f${n} = new F${n}();`,
    `f${n}.a`,
    `f${n}.b`,
  ],
  atOnce: (n, a, b) => [
    `const c${n} = ((x, y) => y)(0, ${a});\nfunction own${n}(x) { return x; }`,
    `c${n}`,
    `own${n}.call(null, ${b})`,
  ],
  filtered: (n, a, b) => [
    `const q${n} = [0, ${a}, 0, ${b}].filter((x) => x > 0).map((x) => x);`,
    `q${n}[0]`,
    `q${n}[1]`,
  ],
  found: (n, a, b) => [
    `const q${n} = [${a}, ${b}];`,
    `q${n}.find((x, at) => at === 0)`,
    `q${n}.find((x, at) => at === 1)`,
  ],
  reduced: (n, a, b) => [
    `const u${n} = ${a}, v${n} = ${b};`,
    `[0].reduce((first) => first, u${n})`,
    `[v${n}].reduce((last, x) => x, 0)`,
  ],
  taken: (n, a, b) => [
    `const q${n} = [${a}, 0, ${b}];\nconst x${n} = q${n}.shift();\nconst y${n} = [0, ${b}].pop();`,
    `x${n}`,
    `y${n}`,
  ],
  visited: (n, a, b) => [
    `const q${n} = [];\n[${a}, ${b}].forEach((x) => q${n}.push(x));\nconst r${n} = [0, ...q${n}];`,
    `r${n}[1]`,
    `r${n}[2]`,
  ],
  assigned: (n, a, b) => [
    `const o${n} = Object.assign({ a: 7 }, { a: ${a} }, { b: ${b} });`,
    `o${n}.a`,
    `o${n}.b`,
  ],
};

/** These move items, so they can tell one from another only by its value. */
const REARRANGING = Object.fromEntries(
  Object.entries({
    sort: ["[B, A].sort()", 0, 1],
    toSorted: ["[B, A].toSorted().slice(0)", 0, 1],
    reverse: ["[A, B].reverse()", 1, 0],
    toReversed: ["[A, B].toReversed()", 1, 0],
    splice: ["[0, A, B].splice(1)", 0, 1],
    toSpliced: ["[0, B].toSpliced(0, 1, A)", 0, 1],
    concat: ["[0].concat([A], B)", 1, 2],
    with: ["[A, 0].with(1, B)", 0, 1],
    from: ["Array.from([A, B])", 0, 1],
    unshift: ["[B];\nL.unshift(A)", 0, 1],
    findLast: ["[A, [B, 0].findLast(Boolean)]", 0, 1],
  }).map(([name, [code, first, second]]) => [
    name,
    (n, a, b) => [
      `const u${n} = ${a}, v${n} = ${b};\nconst l${n} = ${code.replace(/\b[ABL]\b/g, (letter) => ({ A: "u", B: "v", L: "l" })[letter] + n)};`,
      `l${n}[${first}]`,
      `l${n}[${second}]`,
    ],
  ]),
);

/** The literals are in a module of their own, and reach the route by a renamed import, a default and a re-export. */
function filesFor(route, index, hops, second) {
  let [code, a, b] = [
    `import { dbg } from "dbg-scan";\nimport other, { first as one } from "./all${index}.mjs";\n`,
    "one",
    "other",
  ];
  for (const [n, hop] of route.entries()) {
    const [text, ...next] = hops[hop](n, a, b);
    [code, a, b] = [`${code}${text}\n`, ...next];
  }
  return {
    [`${index}.mjs`]: `${code}dbg.why(${a});\ndbg.why(${b});\n`,
    [`all${index}.mjs`]: `export * from "./values${index}.mjs";\nexport { one as default } from "./values${index}.mjs";`,
    [`values${index}.mjs`]: `export const first = 7;\nexport const one = ${second};`,
  };
}

/** For each of the two values of each route, the lines of the literals that its chain shows. Each hop is also a route by itself. */
async function literalsReached(hops, second) {
  const names = Object.keys(hops);
  const random = fc.sample(fc.array(fc.constantFrom(...names), { minLength: 2, maxLength: 2 }), SETTINGS);
  const routes = [...names.map((name) => [name]), ...random];
  const files = Object.assign({}, ...routes.map((route, index) => filesFor(route, index, hops, second)));
  const project = new Project({
    ...files,
    "a.mjs": routes.map((_, index) => `await import("./${index}.mjs");`).join("\n"),
  });
  const { stderr } = await project.cli(["--why", "--", process.execPath, "a.mjs"], {
    env: { NO_COLOR: "1", DBG_WIDTH: "300" },
  });
  const records = stderr.split(/^(?=\[)/m);
  expect(records, stderr.slice(-2000)).toHaveLength(routes.length * 2);
  return records.map((record, index) => ({
    lines: [...record.matchAll(/^ +values\d+\.mjs:(\d) /gm)].map(([, line]) => Number(line)),
    own: 1 + (index % 2),
    story: `${files[`${index >> 1}.mjs`]}\n${record}`,
  }));
}

const LONG = 3_000_000;

test(
  "each value's chain ends at its own literal, though the two literals are equal",
  async () => {
    for (const { lines, own, story } of await literalsReached(HOPS, 7))
      expect.soft(lines, story).toEqual([own]);
  },
  LONG,
);

test(
  "and so it does through a built-in that moves items, if they differ",
  async () => {
    for (const { lines, own, story } of await literalsReached(REARRANGING, 8))
      expect.soft(lines, story).toEqual([own]);
  },
  LONG,
);

test(
  "if they are equal, such a built-in never picks the other one",
  async () => {
    for (const { lines, own, story } of await literalsReached(REARRANGING, 7))
      expect.soft(lines, story).toContain(own);
  },
  LONG,
);
