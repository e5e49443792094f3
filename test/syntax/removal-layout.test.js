import ts from "typescript";
import { describe, expect, test, vi } from "vitest";
import { SourceFile } from "../../syntax/outputs/source-file.js";
import { casesIn, Project } from "../support/project.js";
import { cleaned, edited, stripped } from "../support/ways.js";

const clean = (code, file = "a.js", options) => new SourceFile(code, file, options).clean();
const squeezed = (text) => text.replace(/\s+/g, "");
const I = 'import { dbg } from "dbg-scan";\n';

test.each(casesIn("everyday-removal.jsonl"))("$name", ({ file, input, output, listed, loose }) => {
  const { text, leftovers } = clean(input, file);
  expect(loose ? squeezed(text) : text).toBe(loose ? squeezed(output) : output);
  if (listed || input === output) expect(leftovers.length > 0).toBe(Boolean(listed));
  expect(cleaned(input.replaceAll("\n", "\r\n"), file)).toBe(text.replaceAll("\n", "\r\n"));
});

test.each([
  ["if (dbg(a)) { // dbg-keep\n  dbg(b);\n}", "if (dbg(a)) { // dbg-keep\n}"],
  ["if (dbg(a)) {\n  // dbg-keep\n  go();\n}\ndbg(b);", "if (dbg(a)) {\n  // dbg-keep\n  go();\n}\n"],
  ["x = {\n  a: dbg(1), // dbg-keep\n  b: 2,\n};\ndbg(b);", "x = {\n  a: dbg(1), // dbg-keep\n  b: 2,\n};\n"],
  [
    "class A {\n  // dbg-keep\n  a =\n    dbg(1);\n  b = dbg(2);\n}",
    "class A {\n  // dbg-keep\n  a =\n    dbg(1);\n  b = 2;\n}",
  ],
  ["if (a) go()\nelse dbg(x);\n[1].map(f)", "if (a) go();\n[1].map(f)"],
  ["if (a) { go(); } else if (b) { dbg(x); } else { dbg(y); }", "if (a) { go(); }"],
  ["if (a) { dbg(x); } else { dbg(y); }\ngo();", "go();"],
  ["if (a) { go(); } else { // why\n  dbg(x);\n}", "if (a) { go(); } else { // why\n}"],
  ["if (a) {\n  go();\n} else {\n  // @ts-ignore\n  dbg(x);\n}", "if (a) {\n  go();\n}"],
  ["a();\nif (b) {\n  // @ts-ignore\n  dbg(x); // eslint-disable-line\n}\nc();", "a();\nc();"],
  ["function f() {\n  dbg(x);\n\n  a();\n\n  dbg(y);\n}", "function f() {\n  a();\n}"],
  [
    "a();\n// eslint-disable-next-line no-undef\n// @ts-ignore\ndbg(x); // eslint-disable-line\nb();",
    "a();\nb();",
  ],
  [
    "function f() {\n  return dbg(\n    a &&\n      b,\n  );\n}",
    "function f() {\n  return (\n    a &&\n    b\n  );\n}",
  ],
  ["const x = dbg(\n  a &&\n    b,\n);", "const x =\n  a &&\n  b;"],
  ["function f(...args) { args = it(); dbg(...args); }", "function f(...args) { args = it(); [...args]; }"],
  [`${I}<dbg.X />;\ndbg(1);`, `${I}<dbg.X />;\n`],
  [`${I}eval("dbg(1)");\ndbg(1);`, `${I}eval("dbg(1)");\n`],
  [
    'import "dbg-scan/global";\nconst { dbg: d } = window;',
    'import "dbg-scan/global";\nconst { dbg: d } = window;',
  ],
  ["window.dbg(1);", "window.dbg(1);"],
  [
    "const g = typeof window === 'object' ? window : global; g.dbg = f; dbg(1);",
    "const g = typeof window === 'object' ? window : global; g.dbg = f; dbg(1);",
  ],
  ["function f(options) { options.dbg = true; dbg(1); }", "function f(options) { options.dbg = true; }"],
])("%j becomes %j", (input, output) => {
  expect(cleaned(input)).toBe(output);
});

test.each([
  ["// dbg-keep\ngo();\n", ["mark"]],
  ["// dbg-keep\nconsole.log(1);\n", []],
  [
    'import { a } from "a";\nexport const b = 1;\nexport function f(c, d) { dbg(a, b, c, d); return d; }',
    ["unused", "unused"],
  ],
  ["if (go()) { dbg(1); }\ntry { go(); } catch { dbg(2); }", ["emptied", "emptied"]],
  ["p.then((x) => dbg(x)).then((x) => dbg(x.id) + 1);", ["callback"]],
  ["// @ts-expect-error\nuse(dbg(1));", ["comment"]],
  ["setInterval(() => dbg(state), 1000);", ["callback"]],
  ["store.subscribe(function () { return dbg(state.rows.length); });", ["callback"]],
  ["el.onclick = (event) => void dbg(JSON.stringify(event.detail));", ["callback"]],
  ["setTimeout(() => dbg(save())); use(xs.map((x) => dbg(x.id)), computed(() => dbg(n.value)));", []],
])("what is listed after %j is %j", (code, kinds) => {
  expect(clean(code).leftovers.map(({ kind }) => kind)).toEqual(kinds);
});

test("an effect that --drop-args drops is listed", () => {
  const { leftovers } = new SourceFile("dbg(load());\ndbg(a);", "a.js").clean({ dropArgs: true });
  expect(leftovers).toEqual([{ kind: "dropped", line: 1, column: 1, source: "dbg(load())" }]);
});

test("with `console`, its debugging calls and `debugger` go by the same plan", () => {
  const code =
    "console.log(a, save());\nif (a) debugger;\nconsole.error(a);\nr = console.table(a);\np.catch(console.log);\n(console) => console.log(1);";
  expect(clean(code, "a.js", { console: true }).text).toBe(
    "save();\nconsole.error(a);\nr = undefined;\np.catch(console.log);\n(console) => console.log(1);",
  );
});

test("code that passed tsc --strict passes afterwards", () => {
  const code = `${I}declare const p: Promise<number>, pair: [string, number], later: (done: () => void) => void, loose: any, n: number;
    const list = dbg<string[]>([]); list.push("a");
    let either = dbg<number | string>(n); either = "a";
    const map = dbg<Map<string, number>>(new Map()); const size: number | undefined = map.get("a");
    const last: string | number = dbg(...pair);
    p.then(dbg).finally(dbg); later(dbg); loose.call(dbg);`;
  const project = new Project({ "before.ts": code, "after.ts": cleaned(code, "a.ts") });
  const program = ts.createProgram(
    ["before.ts", "after.ts"].map((name) => project.path(name)),
    ts.convertCompilerOptionsFromJson({
      strict: true,
      module: "preserve",
      lib: ["es2022"],
      types: [],
      skipLibCheck: true,
    }).options,
  );
  expect(project.read("after.ts")).not.toContain("dbg");
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);
});

describe.each([
  ["Babel", (code) => stripped(code)],
  ["text", (code) => edited(code, true)],
])("a strip by %s", (_way, strip) => {
  test.each([
    [
      'async function f() { const { dbg } = await import("dbg-scan"); dbg(1); go(); }',
      "async function f() { await void 0; go(); }",
    ],
    [
      'async function f() { const a = 1, { dbg } = await import("dbg-scan"); }',
      "async function f() { const a = 1, {} = await 0; }",
    ],
    [
      'async function f() { use((await import("dbg-scan")).dbg(1)); }',
      "async function f() { use((await void 0, 1)); }",
    ],
    ['function f() { dbg(1); "use strict"; }', 'function f() { ("use strict"); }'],
  ])("keeps what %j does", (input, output) => {
    expect(squeezed(strip(input))).toBe(squeezed(output));
  });

  test.each([
    `${I}function start(log) { log.hex(1); }\nstart(dbg);`,
    `${I}import { start } from "./start.js";\nstart(dbg);`,
  ])("keeps a dbg whose members may be called, with a warning: %j", (code) => {
    const warn = vi.spyOn(console, "warn").mockReturnValue();
    expect(squeezed(strip(code))).toBe(squeezed(code));
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/a\.js:3:7: .* cannot be stripped/)]]);
    warn.mockRestore();
  });
});
