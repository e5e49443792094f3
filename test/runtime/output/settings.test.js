import { describe, expect, test } from "vitest";
import { printed } from "../../support/printed.js";
import { Project } from "../../support/project.js";

const R = 'const { dbg } = require("dbg-scan");\n';
const LINE = "[a.js:2:16] n = 255 (number)\n";
const app = (code = "const n = 255; dbg(n);") => new Project({ "a.js": R + code });

test.concurrent.each([
  [{ DBG: "0" }, ""],
  [{ NODE_ENV: "production" }, ""],
  [{ NODE_ENV: "production", DBG: "1" }, LINE],
  [{ NODE_ENV: "production", DBG: "*.{js,ts}" }, LINE],
  [{ DBG: "src/**" }, ""],
  [{ DBG: "**,-**/a.js" }, ""],
  [{ DBG_LOCATION: "0", DBG_TYPES: "false" }, "n = 255\n"],
  [{ DBG_RADIX: "16", DBG_UPPER_CASE: "1" }, "[a.js:2:16] n = 0xFF (number)\n"],
  [{ DBG_SOURCE_LINE: "1" }, `${LINE}  2 | const n = 255; dbg(n);\n`],
  [{ DBG_STEP: "enter" }, LINE],
  [{ DBG_TIME: "clock" }, /^\d\d:\d\d:\d\d\.\d{3} \[a\.js/],
  [{ DBG_TIME: "iso" }, /^\d{4}-\d\d-\d\dT\S+Z \[a\.js/],
  [{ DBG_TIME: "elapsed" }, /^[\d.]+m?s \[a\.js/],
  [{ DBG_TIME: "delta" }, /^\+0µs \[a\.js/],
  [{ DBG_THREAD: "1" }, /^pid \d+ thread 0 \[a\.js/],
  [{ FORCE_COLOR: "1" }, /\x1b\[33m255/],
  [{ FORCE_COLOR: "1", DBG_COLOR: "0" }, LINE],
  [
    { DBG_DEPTH: "deep" },
    `dbg-scan: DBG_DEPTH cannot be "deep": it takes a whole number from 0, or Infinity. Using the default.\n${LINE}`,
  ],
  [{ DBG_OUTPUT: "no/such.log" }, /^dbg-scan: cannot write to no\/such\.log \(.*ENOENT.*\n\[a\.js.*\n$/],
  [{ DBG_OUTPUT: "/dev/full" }, /^dbg-scan: cannot write to \/dev\/full \(.*ENOSPC.*\n\[a\.js.*\n$/],
])("%j", async (env, expected) => {
  const { status, stderr } = await app().node("a.js", { env });
  expect(status).toBe(0);
  expect(stderr).toEqual(typeof expected === "string" ? expected : expect.stringMatching(expected));
});

test("configure wins over the environment, and is shared by import and require", async () => {
  const project = new Project({
    "a.mjs": 'import { dbg } from "dbg-scan";\nimport "./b.cjs";\ndbg(255);',
    "b.cjs": `${R}dbg.configure({ enabled: true, radix: 2, output: "stdout" });`,
  });
  const result = await project.node("a.mjs", { env: { DBG: "0", DBG_RADIX: "16" } });
  expect(result).toEqual({ status: 0, stdout: "[a.mjs:3:1] 255 = 0b11111111 (number)\n", stderr: "" });
});

test("JSON Lines, and the record that a function gets", async () => {
  const record = {
    file: "a.js",
    line: 2,
    column: 17,
    function: "main",
    time: expect.stringMatching(/Z$/),
    values: [
      { source: null, type: "string", text: "hi", value: "hi" },
      { source: "xs", type: "bigint[]", text: "[1n]", value: ["1"] },
    ],
  };
  const code = 'const xs = [1n];dbg("hi", xs);';
  expect(JSON.parse(await printed(code, { format: "json" }))).toEqual(record);
  const records = [];
  await printed(code, { output: (_text, given) => records.push(given) });
  expect(records).toEqual([record]);
});

test("a call that is switched off formats nothing", async () => {
  const calls = [];
  const code =
    'const o = { toJSON: note, [Symbol.for("nodejs.util.inspect.custom")]: note }; dbg(o); dbg.json(o); dbg.steps(o); dbg.as(note, o);';
  for (const options of [{ enabled: false }, { only: "b.js" }])
    expect(await printed(code, options, { note: () => calls.push(1) })).toBe("");
  expect(calls).toEqual([]);
});

test("an output function that throws gives way to stderr, and a call inside it is silent", async () => {
  const { stderr } = await app(
    'dbg.configure({ location: false, output() { dbg("inner"); throw new Error("no"); } }); dbg("outer");',
  ).node("a.js");
  expect(stderr).toBe(
    "dbg-scan: cannot write to the output function (Error: no). Printing to stderr instead.\nouter\n",
  );
});

describe("an output file", () => {
  const children =
    'for (const n of [1, 2]) require("child_process").execFileSync(process.execPath, ["child.js", n]);';
  const files = { "child.js": `${R}dbg(+process.argv[2]);`, "out.log": "old\n" };
  const env = { DBG_OUTPUT: "out.log", DBG_LOCATION: "0", DBG_TYPES: "0" };
  const both = "+process.argv[2] = 1\n+process.argv[2] = 2\n";

  test("is emptied once a run, not by each child", async () => {
    const project = app(`${children} dbg(3);`).write(files);
    for (let run = 0; run < 2; run++) await project.node("a.js", { env });
    expect(project.read("out.log")).toBe(`${both}3\n`);
  });

  test.runIf(process.platform === "linux")("is emptied once even if the parent never loads us", async () => {
    const project = new Project({ "a.js": children, ...files });
    await project.node("a.js", { env });
    expect(project.read("out.log")).toBe(both);
  });

  test("is emptied once when each process names it through configure", async () => {
    const configure = 'dbg.configure({ output: "out.log", location: false, types: false });';
    const project = app(configure + children).write({
      ...files,
      "child.js": `${R}${configure} dbg(+process.argv[2]);`,
    });
    await project.node("a.js");
    expect(project.read("out.log")).toBe(both);
  });

  test("is kept with append", async () => {
    const project = app("dbg(3);").write(files);
    await project.node("a.js", { env: { ...env, DBG_APPEND: "1" } });
    expect(project.read("out.log")).toBe("old\n3\n");
  });
});

test("a failed check can exit", async () => {
  expect(
    await app('dbg.check(0); console.log("on");').node("a.js", { env: { DBG_ON_FAIL: "exit" } }),
  ).toMatchObject({ status: 1, stdout: "" });
});

test.each([{ DBG_ON_FAIL: "debugger" }, { DBG_STEP: "debugger" }])(
  "%j stops in the debugger",
  async (env) => {
    const listen =
      'const s = new (require("inspector").Session)(); s.connect(); s.on("Debugger.paused", () => console.log("paused")); s.post("Debugger.enable");';
    expect((await app(`${listen} dbg.check(0);`).node("a.js", { env })).stdout).toBe("paused\n");
  },
);

describe.runIf(process.platform === "linux")("on a terminal", () => {
  test("colour is on, unless NO_COLOR is set or stderr goes elsewhere", async () => {
    const project = app();
    expect((await project.onTerminal("$NODE a.js")).stdout).toContain("\x1b[33m255");
    expect((await project.onTerminal("NO_COLOR=1 $NODE a.js")).stdout).toBe(LINE.replace("\n", "\r\n"));
    await project.onTerminal("$NODE a.js 2> err.txt");
    expect(project.read("err.txt")).toBe(LINE);
  });

  test("the width is the terminal's", async () => {
    const { stdout } = await app("dbg(Array(20).fill(1));").onTerminal("stty cols 40; NO_COLOR=1 $NODE a.js");
    expect(stdout.split("\r\n")[1]).toBe(`  ${"1, ".repeat(13).trim()}`);
  });

  test("stepping waits for Enter", async () => {
    const env = { DBG_STEP: "enter", NO_COLOR: "1" };
    const child = app('dbg("one"); console.log("two");').start(
      "script",
      ["-qec", `${process.execPath} a.js`, "/dev/null"],
      { env },
    );
    let text = "";
    child.stdout.on("data", (chunk) => {
      if (!text.includes("one") && String(chunk).includes("one"))
        setTimeout(() => child.stdin.write("typed\n"), 300);
      text += chunk;
    });
    await new Promise((done) => child.on("close", done));
    expect(text).toMatch(/one\s+typed\s+two/);
  });
});

test("DBG_OUTPUT takes a stream in any case, and makes no file named 1", async () => {
  const project = new Project({ "a.js": "dbg(1);" });
  expect((await project.registered("a.js", { env: { DBG_OUTPUT: "STDOUT" } })).stdout).toContain(
    "1 (number)",
  );
  expect((await project.registered("a.js", { env: { DBG_OUTPUT: "1" } })).stderr).toMatch(
    /DBG_OUTPUT cannot be "1"[^]*1 \(number\)/,
  );
  expect(() => project.read("1")).toThrow();
});
