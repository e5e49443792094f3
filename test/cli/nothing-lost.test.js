import { chmodSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";

const BEFORE = '// é\r\nconst s = "é" + dbg(a + 1) * 2;\n  dbg(s);\r\ngo(dbg(1));\rend()';
const AFTER = '// é\r\nconst s = "é" + (a + 1) * 2;\ngo(1);\rend()';
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");

const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\uFEFF${text}`),
  "UTF-16 LE": utf16,
  "UTF-16 BE": (text) => utf16(text).swap16(),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
  "Shift JIS, with a backslash as a second byte": (text) =>
    Buffer.from(text.replaceAll("é", "\x95\x5c"), "latin1"),
};

test.concurrent.each(Object.entries(ENCODINGS))(
  "%s comes back byte for byte, by --remove and by git apply",
  async (_name, encode) => {
    const project = await new Project({ "src/my é.js": encode(BEFORE) }).commitAll();
    const file = project.path("src/my é.js");
    expect(await project.shell('"$NODE" "$CLI" --remove --dry-run > ../patch', { cwd: "src" })).toMatchObject(
      { status: 0 },
    );
    expect(readFileSync(file)).toEqual(encode(BEFORE));
    await project.git("apply", "patch");
    expect(readFileSync(file)).toEqual(encode(AFTER));
    await project.git("checkout", ".");
    await project.cli(["--remove"]);
    expect(readFileSync(file)).toEqual(encode(AFTER));
  },
);

test.concurrent("a diff has context, joins near changes, and may empty a file", async () => {
  const lines = Array.from({ length: 30 }, (_, index) =>
    [0, 1, 5, 20, 29].includes(index) ? "dbg(1);\n" : `f(${index});\n`,
  );
  const project = await new Project({ "a.js": lines.join(""), "b.js": "dbg(1);" }).commitAll();
  const { stdout } = await project.cli(["--remove", "--dry-run"]);
  expect(stdout.match(/^@@.*/gm)).toEqual([
    "@@ -1,9 +1,6 @@",
    "@@ -18,7 +15,6 @@",
    "@@ -27,4 +23,3 @@",
    "@@ -1,1 +0,0 @@",
  ]);
  await project.must("git", ["apply"], { input: stdout });
  expect([project.read("a.js"), project.read("b.js")]).toEqual([
    lines.join("").replaceAll("dbg(1);\n", ""),
    "",
  ]);
});

test.concurrent("each file that cannot be handled gets one line, and the others are cleaned", async () => {
  const bad = {
    "big.js": `dbg(1);${" ".repeat(11e6)}`,
    "broken.js": "dbg(1);\nconst = ;",
    "deep.js": `dbg(${"[".repeat(1e5)}${"]".repeat(1e5)});`,
    "unsafe.ts": "f(a < dbg(b), c > (d));",
  };
  const project = new Project({ ...bad, "good.js": "f(dbg(1));", "quiet.js": " ".repeat(11e6) });
  const { status, stderr } = await project.cli(["--remove"]);
  expect(status).toBe(2);
  expect(stderr.split("\n")).toEqual([
    expect.stringMatching(/^dbg-scan: big\.js: it is over 10 MB/),
    "dbg-scan: broken.js:2:7: cannot be parsed: Unexpected token",
    "dbg-scan: deep.js: it nests too deeply",
    expect.stringMatching(/^dbg-scan: unsafe\.ts: removal would change its meaning/),
    "",
  ]);
  for (const [name, text] of Object.entries(bad)) expect(project.read(name) === text).toBe(true);
  expect(project.read("good.js")).toBe("f(1);");
});

test.concurrent("files that may not be read or written are reported", async () => {
  // Root may do anything, so the CLI gives that up at its first file, with its parser loaded.
  const drop = `require("module").createRequire(${JSON.stringify(CLI)})("@babel/parser"); 
    const fs = require("fs"), { openSync } = fs;
    fs.openSync = (path, ...rest) => {
      if (process.getuid() === 0 && /locked/.test(path)) process.setuid(65534);
      return openSync(path, ...rest);
    };`;
  const project = new Project({ "locked.js": "dbg(1);", "secret.js": "dbg(1);", "drop.cjs": drop });
  chmodSync(project.path(), 0o777);
  chmodSync(project.path("locked.js"), 0o444);
  chmodSync(project.path("secret.js"), 0o000);
  const { status, stderr } = await project.node([
    "-r",
    "./drop.cjs",
    CLI,
    "--remove",
    "locked.js",
    "secret.js",
  ]);
  expect({ status, stderr }).toEqual({
    status: 2,
    stderr: "dbg-scan: locked.js: permission denied\ndbg-scan: secret.js: permission denied\n",
  });
});

test.concurrent("a write that runs out of room leaves the old file, and nothing else", async () => {
  const text = `dbg(1);\n${"go();\n".repeat(1000)}`;
  const project = new Project({ "a.js": text }, { link: false });
  const { status, stderr } = await project.shell('ulimit -f 1; "$NODE" "$CLI" --remove');
  expect({ status, stderr }).toEqual({ status: 2, stderr: "dbg-scan: a.js: file too large\n" });
  expect(project.read("a.js")).toBe(text);
  expect(readdirSync(project.path())).toEqual(["a.js"]);
});

test.concurrent.each([
  ["is saved meanwhile", 'fs.appendFileSync("a.js", "mine();")', "dbg(1);mine();", /a\.js: it changed while/],
  ["is being written when the process is killed", 'process.kill(process.pid, "SIGKILL")', "dbg(1);", /^$/],
])("a file that %s is not overwritten", async (_name, event, text, message) => {
  const project = new Project({
    "a.js": "dbg(1);",
    "during.cjs": `const fs = require("fs"); fs.fsyncSync = () => ${event};`,
  });
  expect((await project.node(["-r", "./during.cjs", CLI, "--remove"])).stderr).toMatch(message);
  expect(project.read("a.js")).toBe(text);
});

test.concurrent.each([false, true])(
  "links are neither followed out of the tree nor replaced (git: %s)",
  async (inGit) => {
    const outside = new Project({ "x.js": "dbg(1);" });
    const project = new Project({ "real.js": "f(dbg(1));" })
      .link("in.js", "real.js")
      .link("out.js", outside.path("x.js"))
      .link("out", outside.path())
      .link("loop", ".");
    if (inGit) await project.commitAll();
    expect((await project.cli()).stdout).toBe("real.js:1:3  dbg(1)\n1 call in 1 file\n");
    const { status, stderr } = await project.cli(["--remove", "in.js", "out.js", "out", "out/x.js"]);
    expect(status).toBe(2);
    expect(stderr.match(/leads out of the tree/g)).toHaveLength(3);
    expect([outside.read("x.js"), project.read("real.js")]).toEqual(["dbg(1);", "f(1);"]);
    expect(lstatSync(project.path("in.js")).isSymbolicLink()).toBe(true);
  },
);
