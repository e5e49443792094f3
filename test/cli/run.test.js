import { once } from "node:events";
import { readdirSync } from "node:fs";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { CLI, Project, ROOT } from "../support/project.js";

// `--trace` and `--print` under plain Node. `test/hosts/no-edit.test.js` has the other hosts.

const CART = `class Cart {
  lines = [];
  add(price) {
    // A comment.
    this.lines.push(price);
    return this.lines.length;
  }
  clear = () => this.lines.splice(0);
}
function unused() {}
module.exports = { Cart };
`;
const FILES = {
  "src/cart.js": CART,
  "src/idle.js": "exports.idle = function () {};",
  "a.js":
    'const cart = new (require("./src/cart.js").Cart)();\nconsole.log(cart.add(4), cart.add(5));\ncart.clear();',
};
const NODE = process.execPath;

const projectWith = (files) => new Project({ ...FILES, ...files }, { link: false });
const run = (flags, files, options) => projectWith(files).cli([...flags, "--", NODE, "a.js"], options);
const lines = (text) => text.trimEnd().split("\n");

describe.concurrent("a place", () => {
  test.each([
    "Cart.add",
    "add",
    "Cart.prototype.add",
    "src/cart.js:Cart.add",
    "src/cart.js:3",
    "src/cart.js:5:16",
    "    at Cart.add (ROOT/src/cart.js:5:16)",
    "at async Cart.add [as put] (file://ROOT/src/cart.js:5:16)",
    "at ROOT/src/cart.js:5:16",
    "❯ Cart.add src/cart.js:5:16",
  ])("may be %s", async (place) => {
    const project = projectWith();
    const result = await project.cli([
      "--trace",
      `${place.replace("ROOT", project.root)} if price > 4`,
      "--",
      NODE,
      "a.js",
    ]);
    expect(result).toEqual({
      status: 0,
      stdout: "1 2\n",
      stderr: `[src/cart.js:3:3 (Cart.add)] Cart.add(price = 5), called at a.js:2
 5 | this.lines.push(price);    + this.lines[1] = 5
 6 | return this.lines.length;  → 2
`,
    });
    expect(project.read("src/cart.js")).toBe(CART);
  });

  test.each([
    ["price * 2 at Cart.add", /^\[src\/cart\.js:3:3 \(Cart\.add\)\] price \* 2 = 8 \(number\)\n.* = 10 /],
    ['this.lines at src/cart.js:6 if price !== ";"', /:6:5 \(Cart\.add\)\] this\.lines = \[4\] /],
    ["dbg.changed(this.lines) at src/cart.js:6", /changed \(call 2\)\n +\+ \[1\] = 5/],
    ["dbg.stack() at Cart.clear", /\(Cart\.clear\)\] called from\n {2}at a\.js:3/],
  ])("prints %s", async (place, expected) => {
    expect((await run(["--print", place])).stderr).toMatch(expected);
  });

  test("that matches many functions lists them, and goes on", async () => {
    const { stderr } = await run(["--trace", "add"], { "src/set.js": "function add() {}" });
    expect(lines(stderr)[0]).toBe(
      "dbg-scan: --trace add matches 2 functions: src/cart.js:3:3 (Cart.add), src/set.js:1:1 (add)",
    );
    expect(stderr).toContain("Cart.add(price = 4)");
  });

  test("whose code throws is reported once, and the program goes on", async () => {
    const { stdout, stderr } = await run(["--print", "nothing.x at Cart.add"]);
    expect(stdout).toBe("1 2\n");
    expect(stderr.match(/nothing is not defined/g)).toHaveLength(1);
  });

  test("prints 50 records, then a count and the last", async () => {
    const { stderr } = await run(["--print", "n at f"], {
      "a.js": "function f(n) {}\nfor (let n = 0; n < 80; n++) f(n);",
    });
    expect(lines(stderr)).toHaveLength(52);
    expect(stderr).toMatch(/30 more records[^]*n = 79/);
  });

  test("leaves other files unparsed", async () => {
    const { stderr } = await run(["--trace", "Cart.add"], {
      "odd.js": "this cannot be parsed; cart.add(1);",
      "a.js": `${FILES["a.js"]} try { require("./odd.js"); } catch {}`,
    });
    expect(stderr).toContain("Cart.add(price = 4)");
    expect(stderr).not.toContain("odd.js");
  });
});

describe.concurrent("a wide place", () => {
  test.each(["src/cart.js", "src/", "src/**"])("%s shows calls only", async (place) => {
    const { stderr } = await run(["--trace", place]);
    expect(lines(stderr)).toEqual([
      " - Cart.add(price = 4) → 1  src/cart.js:3",
      " - Cart.add(price = 5) → 2  src/cart.js:3",
      " - Cart.clear() → [4, 5]  src/cart.js:8",
    ]);
  });

  test("on a hot path is bounded, and says what it left out", async () => {
    const { stdout, stderr } = await run(
      ["--trace", "src/**"],
      {
        "src/fib.js": "const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2));\nexports.fib = fib;",
        "a.js": 'console.log(require("./src/fib.js").fib(27));',
      },
      { env: { NODE_OPTIONS: "--max-old-space-size=64" } },
    );
    expect(stdout).toBe("196418\n");
    expect(lines(stderr).length).toBeLessThan(130);
    expect(stderr).toContain("It left out 632,621 of fib");
  });

  test("in a minified file does not flood", async () => {
    const names = Array.from({ length: 3000 }, (_, n) => `f${n}`);
    const { stderr } = await run(["--trace", "min:*"], {
      "node_modules/min/index.js": `${names.map((name) => `function ${name}(a){return a+1}`).join("")}${names.map((name) => `${name}(1)`)}`,
      "a.js": 'require("min");',
    });
    expect(stderr).toContain("2,950 more records");
    expect(stderr.length).toBeLessThan(10_000);
  });
});

describe.concurrent("a dependency", () => {
  test("of a dependency is found in pnpm's layout", async () => {
    const store = (name) => `node_modules/.pnpm/${name}@1.0.0/node_modules`;
    const project = projectWith({
      [`${store("pot")}/pot/index.js`]: 'module.exports = require("tea");',
      [`${store("tea")}/tea/index.js`]:
        "function Tea() {}\nTea.prototype.brew = function (cups) { return cups; };\nmodule.exports = new Tea();",
      "a.js": 'require("pot").brew(2);',
    });
    project.link("node_modules/pot", project.path(`${store("pot")}/pot`));
    project.link(`${store("pot")}/tea`, project.path(`${store("tea")}/tea`));
    const traced = async (place) => (await project.cli(["--trace", place, "--", NODE, "a.js"])).stderr;
    const [place] = /\S+:2$/m.exec(await traced("tea:*"));
    expect(await traced(place)).toContain("brew(cups = 2)");
    expect((await project.cli(["--trace", "tea:brew", "--", NODE, "a.js"])).stderr).toContain(
      "brew(cups = 2)",
    );
  });

  test("that we load ourselves is traced only where the program calls it", async () => {
    const project = projectWith({ "a.js": `require("@babel/parser").parse("one");\n${FILES["a.js"]}` });
    project.link("node_modules/@babel/parser", `${ROOT}/node_modules/@babel/parser`);
    const { stderr } = await project.cli([
      "--print",
      "input at @babel/parser:getParser",
      "--trace",
      "Cart.add",
      "--",
      NODE,
      "a.js",
    ]);
    expect(stderr.match(/input = .*/g)).toEqual(['input = "one" (string)']);
    expect(stderr).toContain("Cart.add(price = 4)");
  });
});

describe.concurrent("bad input gets one line and status 2, before the command starts", () => {
  test.each([
    [["--trace", "Cart.ad"], /no function has that name\. Nearest: Cart\.add/],
    [["--trace", "src/crat.js:add"], /no such file\. Nearest: src\/cart\.js/],
    [["--trace", "teapot:brew"], /no file or installed package teapot/],
    [["--trace", "src/cart.js:99"], /line 99/],
    [["--request", "orders"], /--request 'orders': "orders" is not a method/],
    [["--print", "price at src/cart.js:4"], /no statement on line 4/],
    [["--print", "price"], /EXPRESSION at PLACE/],
    [["--trace", "Cart.add if price >"], /the condition cannot be parsed/],
    [["--print", "this.#secret at Cart.add"], /cannot be parsed in src\/cart\.js/],
    [["--trace", "broken"], /src\/broken\.js:1:\d+: /],
    [["--trace", "Cart.add", "--remove"], /cannot go with --remove/],
  ])("%j", async (flags, expected) => {
    const { status, stdout, stderr } = await run(flags, { "src/broken.js": "function broken() { ( }" });
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(lines(stderr)).toEqual([expect.stringMatching(expected)]);
  });

  test("no command", async () => {
    const { status, stderr } = await projectWith().cli(["--trace", "Cart.add"]);
    expect([status, lines(stderr)]).toEqual([2, [expect.stringContaining("no command to run")]]);
  });
});

describe.concurrent("silence has a reason", () => {
  test.each([
    ["idle", "its file was never loaded"],
    ["unused", "its file was loaded, but it was never reached"],
    ["Cart.add if price < 0", "it was reached, but its condition never held"],
  ])("%s", async (place, reason) => {
    expect((await run(["--trace", place])).stderr).toBe(`dbg-scan: --trace ${place}: ${reason}\n`);
  });

  test("a Jest that is built in another way could not be reached", async () => {
    const { stderr } = await projectWith({ "bin/jest.js": "" }).cli([
      "--trace",
      "Cart.add",
      "--",
      NODE,
      "bin/jest.js",
    ]);
    expect(stderr).toBe("dbg-scan: --trace Cart.add: jest could not be reached: this version is not known\n");
  });

  test.each([
    ["vm", 'require("node:vm");'],
    ["Worker", 'new (require("worker_threads")).Worker("0", { env: {}, eval: true });'],
  ])("code that may have run through %s is not said never to have loaded", async (name, code) => {
    expect((await run(["--trace", "idle"], { "a.js": code })).stderr).toBe(
      `dbg-scan: --trace idle: we did not see its file load, but it may have run where we cannot see: through ${name}\n`,
    );
  });

  test("a command that drops NODE_OPTIONS could not be reached", async () => {
    const { stderr } = await projectWith().cli([
      "--trace",
      "Cart.add",
      "--",
      "env",
      "-u",
      "NODE_OPTIONS",
      NODE,
      "a.js",
    ]);
    expect(stderr).toMatch(/^dbg-scan: --trace Cart\.add: the command could not be reached/);
  });
});

describe.concurrent("the command", () => {
  const ADD = `${FILES["a.js"]}\n`;

  test("keeps its stdin, arguments, NODE_OPTIONS and status, and leaves no file", async () => {
    const project = projectWith({
      "tmp/.keep": "",
      "first.js": 'globalThis.first = "loaded";',
      "a.js": `${ADD}console.log(first, process.argv[2], require("fs").readFileSync(0, "utf8")); process.exit(7);`,
    });
    const result = await project.cli(
      ["--trace", "Cart.add if '$(touch x)'", "--", NODE, "a.js", "$HOME; *"],
      {
        input: "typed",
        env: { NODE_OPTIONS: `--require ${project.path("first.js")}`, TMPDIR: project.path("tmp") },
      },
    );
    expect(result).toMatchObject({ status: 7, stdout: "1 2\nloaded $HOME; * typed\n" });
    expect([project.has("x"), readdirSync(project.path("tmp"))]).toEqual([false, [".keep"]]);
  });

  test("has its child processes covered, in any folder", async () => {
    const { stderr } = await run(["--trace", "Cart.add"], {
      "b.js": ADD,
      "a.js":
        'require("child_process").spawnSync(process.execPath, ["../b.js"], { cwd: "src", stdio: "inherit" });',
    });
    expect(stderr).toContain("[src/cart.js:3:3 (Cart.add)] Cart.add(price = 4)");
  });

  test("keeps its terminal", async () => {
    const project = projectWith({ "a.js": `${ADD}console.log(process.stdin.isTTY, process.stdout.isTTY);` });
    const { stdout } = await project.onTerminal('"$NODE" "$CLI" --trace Cart.add -- "$NODE" a.js', {
      env: { NO_COLOR: "1" },
    });
    expect(stdout).toContain("true true");
  });

  test.each([
    ["", [null, "SIGTERM"]],
    ['process.on("SIGTERM", () => process.exit(3));', [3, null]],
  ])("gets signals, and we end as it does: %s", async (handler, ending) => {
    const project = projectWith({ "a.js": `${handler} setInterval(() => {}, 1000);${ADD}` });
    const child = project.start(NODE, [CLI, "--trace", "Cart.add", "--", NODE, "a.js"]);
    await once(child.stdout, "data");
    child.kill("SIGTERM");
    expect(await once(child, "exit")).toEqual(ending);
  });

  test.each([
    ["SIGTERM", "its group", "-$!"],
    ["SIGINT", "its group", "-$!"],
    ["SIGTERM", "us alone", "$!"],
    ["SIGINT", "us alone", "$!"],
  ])("on a terminal, gets %s once if that is sent to %s", async (signal, _, target) => {
    const project = projectWith({
      "a.js": `let count = 0; const alive = setTimeout(() => {}, 60_000);
        process.on("${signal}", () => { count++; setTimeout(() => { console.log("got " + count); clearTimeout(alive); }, 300); });
        ${ADD}require("fs").writeFileSync("ready", "");`,
      "run.sh": `set -m; "$NODE" "$CLI" --trace Cart.add -- "$NODE" a.js &
        until [ -e ready ]; do sleep 0.1; done; kill -s ${signal} -- ${target}; wait`,
    });
    expect((await project.onTerminal("bash run.sh")).stdout.match(/got \d/g)).toEqual(["got 1"]);
  });

  test("is told when an edit leaves its place with nothing to match", async () => {
    const { stderr } = await run(["--trace", "src/cart.js:Cart.add"], {
      "b.js": 'require("./src/cart.js");',
      "a.js": `${ADD}const fs = require("fs");
        fs.writeFileSync("src/cart.js", fs.readFileSync("src/cart.js", "utf8").replace("add(", "put("));
        require("child_process").fork("b.js");`,
    });
    expect(stderr).toContain(
      "--trace src/cart.js:Cart.add: since src/cart.js was edited, it matches nothing there",
    );
  });

  test("gives 127 if it cannot be found", async () => {
    expect(await projectWith().cli(["--trace", "Cart.add", "--", "no-such-command"])).toEqual({
      status: 127,
      stdout: "",
      stderr: "dbg-scan: no-such-command: command not found\n",
    });
  });
});

describe.concurrent("compiled code goes by the source's names", () => {
  const SOURCE = {
    "src/rates.ts": "export const RATES: Record<string, number> = { gb: 2 };",
    "src/tax.ts": `import { RATES } from "./rates";
export const key = "outer";
export function tax(key: string, net: number) {
  const gross = net * RATES[key];
  console.log(gross);
  return gross;
}
[1, 2].forEach((net) => tax("gb", net));`,
  };
  test.each([
    ["bundled", { bundle: true }],
    ["minified", { bundle: true, minifyIdentifiers: true, minifyWhitespace: true }],
    ["as CommonJS", { entryPoints: ["src/tax.ts", "src/rates.ts"] }],
  ])("%s", async (_, options) => {
    const project = projectWith({ ...SOURCE, ".gitignore": "dist" });
    buildSync({
      absWorkingDir: project.root,
      entryPoints: ["src/tax.ts"],
      outdir: "dist",
      format: "cjs",
      sourcemap: true,
      ...options,
    });
    const flags = [
      "--trace",
      "src/tax.ts:tax if net > 1",
      "--print",
      "[key, gross, RATES.gb] at src/tax.ts:6 if net > 1",
    ];
    const { stderr } = await project.cli([...flags, "--", NODE, "dist/tax.js"]);
    expect(stderr).toContain('[key, gross, RATES.gb] = ["gb", 4, 2]');
    expect(stderr).toMatch(
      /tax\(key = "gb", net = 2\).*\n 4 \| const gross = net \* RATES\[key\]; +gross = 4(?:: RATES = \{ gb: 2 \})?\n/,
    );
  });

  test("a statement that a minifier has merged with another is said to be so", async () => {
    const project = projectWith({ ...SOURCE, ".gitignore": "dist" });
    buildSync({
      absWorkingDir: project.root,
      entryPoints: ["src/tax.ts"],
      outdir: "dist",
      bundle: true,
      minify: true,
      sourcemap: true,
    });
    const { stderr } = await project.cli(["--print", "gross at src/tax.ts:6", "--", NODE, "dist/tax.js"]);
    expect(stderr).toContain("a compiler has dropped that code or merged it");
  });
});
