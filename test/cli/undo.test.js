import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Project } from "../support/project.js";

const FILLER = "a();\nb();\nc();\n";
const WORK = `import { dbg } from "dbg-scan";\n\n${FILLER}const r = f(dbg(x + 1), y);\ndbg(r);\ngo(r);\n`;

async function removed(files = { "a.js": WORK }) {
  const project = (await new Project({}, { link: false }).commitAll()).write(files);
  await project.cli(["--remove"]);
  return project;
}

test.concurrent(
  "gives back every byte, also of UTF-16, and each further undo goes one run back",
  async () => {
    const wide = Buffer.from(`\uFEFF${WORK}`, "utf16le");
    const project = await removed({ "a.js": wide });
    await project.write({ "b.js": WORK }).cli(["--remove"]);
    expect(await project.cli(["--undo"])).toEqual({
      status: 0,
      stdout: "b.js\nPut the calls back in 1 file\n",
      stderr: "",
    });
    expect(project.read("a.js", "utf16le")).not.toContain("dbg");
    await project.cli(["--undo"]);
    expect([project.read("a.js", null), project.read("b.js")]).toEqual([wide, WORK]);
    expect(await project.cli(["--undo"])).toMatchObject({ status: 0, stdout: "Nothing to undo\n" });
  },
);

test.concurrent.each([
  ["far away", (text) => `${text}more();\n`.replace("a();", "first();\na();")],
  ["on the next line", (text) => text.replace("go(r)", "stop(r, 1)")],
  ["on the same line", (text) => text.replace("const r = f(", "let r = g(0, ").replace(", y)", ", z)")],
])("works after a commit and an edit %s", async (_where, edit) => {
  const project = await removed();
  await project.commitAll();
  await project.write({ "a.js": edit(project.read("a.js")) }).cli(["--undo"]);
  expect(project.read("a.js")).toBe(edit(WORK));
});

test.concurrent(
  "a file that cannot be merged is left alone and named, its old text is saved, and the others are done",
  async () => {
    const project = await removed({ "a.js": WORK, "b.js": WORK });
    const { status, stderr } = await project.write({ "a.js": `${FILLER}other(thing);\n` }).cli(["--undo"]);
    expect([status, project.read("a.js"), project.read("b.js")]).toEqual([
      2,
      `${FILLER}other(thing);\n`,
      WORK,
    ]);
    expect(project.read(/^dbg-scan: a\.js: left alone: .* is in .*\/(\.git.*)/.exec(stderr)[1])).toBe(WORK);
  },
);

test.concurrent.each([[false], [true]])(
  "after --staged, the index gets its calls back unless it was committed (%s)",
  async (commits) => {
    const project = (await new Project({}, { link: false }).commitAll()).write({ "a.js": WORK });
    await project.git("add", ".");
    await project.write({ "a.js": `${WORK}dbg(2);\n` }).cli(["--staged", "--remove"]);
    if (commits) await project.git("commit", "-m", "x");
    expect((await project.cli(["--undo"])).status).toBe(0);
    expect(project.read("a.js")).toBe(`${WORK}dbg(2);\n`);
    expect((await project.git("show", ":a.js")) === WORK).toBe(!commits);
  },
);

test.concurrent(
  "after a kill in mid-run, the files that were reached come back and the others stay",
  async () => {
    const kill = `const fs = require("fs"), { renameSync } = fs; let count = 0;
    fs.renameSync = (...args) => (args[1].endsWith(".js") && ++count === 2 ? process.kill(process.pid, "SIGKILL") : renameSync(...args));`;
    const project = (await new Project({ "kill.cjs": kill }, { link: false }).commitAll()).write({
      "a.js": WORK,
      "b.js": WORK,
    });
    await project.cli(["--remove"], { env: { NODE_OPTIONS: "-r ./kill.cjs" } });
    const [missed] = ["a.js", "b.js"].filter((name) => project.read(name) === WORK);
    expect((await project.write({ [missed]: `${WORK}more();\n` }).cli(["--undo"])).status).toBe(0);
    for (const name of ["a.js", "b.js"])
      expect(project.read(name)).toBe(name === missed ? `${WORK}more();\n` : WORK);
  },
);

test.concurrent(
  "the record is private, stays out of the work tree, and only the last 20 are kept",
  async () => {
    const project = await removed();
    const folder = project.path(".git/dbg-scan/undo");
    const [first] = readdirSync(folder);
    for (let number = 2; number < 25; number++)
      cpSync(`${folder}/${first}`, `${folder}/${String(number).padStart(9, "0")}-1.json`);
    await project.write({ "a.js": WORK }).cli(["--remove"]);
    expect(readdirSync(folder)).toHaveLength(20);
    expect(statSync(`${folder}/${readdirSync(folder).at(-1)}`).mode & 0o777).toBe(0o600);
    expect(await project.git("status", "--short")).toBe("?? a.js\n");
  },
);

test.concurrent(
  "outside git it is in the user's cache, and if it cannot be written the run says so and goes on",
  async () => {
    const project = new Project({ "app/src/a.js": WORK, file: "" }, { link: false });
    const inCache = (name) => ({ cwd: "app", env: { XDG_CACHE_HOME: project.path(name) } });
    await project.cli(["--remove"], inCache("cache"));
    await project.cli(["--undo"], { ...inCache("cache"), cwd: "app/src" });
    expect(project.read("app/src/a.js")).toBe(WORK);
    expect(await project.cli(["--remove"], inCache("file"))).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("undo record could not be written"),
    });
    expect(project.read("app/src/a.js")).not.toContain("dbg");
  },
);

test.concurrent("a record of version 1 opens, and one of a later version is kept and refused", async () => {
  const project = await removed({ "a.js": "f(dbg(1));" });
  const folder = project.path(".git/dbg-scan/undo");
  const path = `${folder}/${readdirSync(folder)[0]}`;
  writeFileSync(path, '{"version":2}');
  expect(await project.cli(["--undo"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("a later release"),
  });
  writeFileSync(
    path,
    '{"version":1,"files":[{"name":"a.js","isStaged":false,"before":"ZihkYmcoMSkpOw==","decoding":0,"edits":[{"start":2,"end":6,"text":""},{"start":7,"end":8,"text":""}]}]}',
  );
  await project.cli(["--undo"]);
  expect(project.read("a.js")).toBe("f(dbg(1));");
});

test.concurrent("after an aborted git commit -a, the index gets nothing that was never staged", async () => {
  const project = await new Project({ "a.js": FILLER }, { link: false }).commitAll();
  project.write({
    "a.js": `dbg(1);\n${FILLER}`,
    ".git/hooks/pre-commit": '#!/bin/sh\n"$NODE" "$CLI" --staged --remove\nexit 1\n',
  });
  await project.shell("chmod +x .git/hooks/pre-commit; git commit -am x");
  expect(project.read("a.js")).toBe(FILLER);
  await project.cli(["--undo"]);
  expect([project.read("a.js"), await project.git("show", ":a.js")]).toEqual([`dbg(1);\n${FILLER}`, FILLER]);
});

test.concurrent("a staged and a working text of one path that cannot be merged are both saved", async () => {
  const project = await new Project({}, { link: false }).commitAll();
  await project.write({ "a.js": WORK }).git("add", "a.js");
  await project.write({ "a.js": `${WORK}more();\n` }).cli(["--staged", "--remove"]);
  await project.write({ "a.js": "somethingElse;\n" }).git("add", "a.js");
  const { status, stderr } = await project.cli(["--undo"]);
  const saved = Array.from(stderr.matchAll(/removal is in (.*)/g), ([, path]) => readFileSync(path, "utf8"));
  expect([status, ...saved.sort()]).toEqual([2, WORK, `${WORK}more();\n`]);
});
