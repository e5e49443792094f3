import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";

const CALL = "f(dbg(1));\n";
const bare = (files) => new Project(files, { link: false });
const listed = async (project, args, options) =>
  JSON.parse((await project.cli(["--json", ...args], options)).stdout).calls.map(({ file }) => file);

test.concurrent(
  "a global that another file sets up is not ours, which is said once; an imported call still is",
  async () => {
    const project = bare({
      "a.js": CALL,
      "b.js": CALL,
      "c.js": `import { dbg } from "dbg-scan";\n${CALL}`,
      "z.js": "window.dbg = send;",
    });
    expect(await project.cli(["--remove"])).toEqual({
      status: 0,
      stdout: "Removed 1 call from 1 file\n",
      stderr: "dbg-scan: z.js sets up a global dbg of its own, so only an imported dbg is taken for ours\n",
    });
  },
);

test.concurrent(
  "a call through the global object is ours where another file imports our set-up",
  async () => {
    const project = bare({ "a.js": "f(window.dbg(1));", "main.js": 'import "dbg-scan/global";\ngo();' });
    await project.cli(["--remove", "a.js"]);
    expect(project.read("a.js")).toBe("f(1);");
  },
);

test.concurrent("--check fails on an import that nothing uses, but not on the set-up", async () => {
  const project = bare({ "a.js": 'import { dbg } from "dbg-scan";', "b.js": 'import "dbg-scan/global";' });
  expect(await project.cli(["--check"])).toMatchObject({
    status: 1,
    stdout: "a.js:1:10  dbg  (imported, but not used)\n0 calls; 1 unused import\n",
  });
  expect((await project.cli(["--check", "b.js"])).status).toBe(0);
});

test.concurrent("--console lists each one that it removes", async () => {
  const project = bare({ "a.js": "console.log(1);\ndebugger;\ngo();\n" });
  expect((await project.cli(["--remove"])).stdout).toBe("Removed 0 calls\n");
  expect((await project.cli(["--remove", "--console"])).stdout).toBe(
    "a.js:1:1  console.log(1)  (removed)\na.js:2:1  debugger;  (removed)\nRemoved 2 calls from 1 file\n",
  );
  expect(project.read("a.js")).toBe("go();\n");
});

test.concurrent(
  "--since takes what was added after the merge base, committed or not, through a rename",
  async () => {
    const old = 'import { dbg } from "dbg-scan";\ndbg("old");\na();\nb();\nc();\n';
    const project = await bare({ "a.js": old }).commitAll();
    await project.git("branch", "base");
    await project.git("mv", "a.js", "b.js");
    await project.write({ "b.js": `${old}dbg("committed");\n` }).commitAll();
    project.write({ "b.js": `${old}dbg("committed");\ndbg("edited");\n`, "c.js": CALL });
    expect((await project.cli(["--remove", "--since", "base"])).stdout).toBe(
      "Removed 3 calls from 2 files\n",
    );
    expect(project.read("b.js")).toBe(old);
    expect(await project.cli(["--since", "nope"])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^dbg-scan: --since nope: .*nope/),
    });
  },
);

test.concurrent.each([
  [
    ["app/**/*.js", "--ignore", "app/(admin)/**"],
    ["app/[...slug]/a.js", "app/admin/a.js", "app/s/a.js"],
  ],
  [
    ["--ignore", "app/[...slug]"],
    ["app/(admin)/a.js", "app/admin/a.js", "app/s/a.js"],
  ],
  [["app/[...slug]/*.js"], ["app/[...slug]/a.js"]],
  [["*/{admin,s}/a.?s"], ["app/admin/a.js", "app/s/a.js"]],
])("%j finds %j", async (args, files) => {
  const project = bare(
    Object.fromEntries(["(admin)", "admin", "[...slug]", "s"].map((name) => [`app/${name}/a.js`, CALL])),
  );
  expect(await listed(project, args)).toEqual(files);
  expect((await project.cli(["none/*.js"])).status).toBe(2);
});

test.concurrent("a repository inside, whatever its name and with no .gitmodules, is searched", async () => {
  const project = bare({ "chart.js/a.js": CALL, "inner/a.js": CALL });
  for (const cwd of ["chart.js", "inner"])
    await project.shell("git init -q && git add . && git commit -qm x", { cwd });
  expect(await listed(await project.commitAll(), [])).toEqual(["chart.js/a.js", "inner/a.js"]);
});

test.concurrent("outside git, a nested .gitignore can let a folder back in", async () => {
  const project = bare({
    ".gitignore": "build/\n*.min.js",
    "build/a.js": CALL,
    "sub/.gitignore": "!build/",
    "sub/build/x/a.js": CALL,
    "sub/build/a.min.js": CALL,
  });
  expect(await listed(project, [])).toEqual(["sub/build/x/a.js"]);
});

test.concurrent("--staged sees through a clean filter, and keeps the skip-worktree bit", async () => {
  const project = await bare({ ".gitattributes": "a.js filter=rot" }).commitAll();
  for (const side of ["clean", "smudge"]) await project.git("config", `filter.rot.${side}`, "tr a-z n-za-m");
  await project.write({ "a.js": CALL }).git("add", ".");
  await project.git("update-index", "--skip-worktree", "a.js");
  await project.cli(["--staged", "--remove"]);
  expect([await project.git("show", ":a.js"), await project.git("ls-files", "-v", "a.js")]).toEqual([
    "s(1);\n",
    "S a.js\n",
  ]);
});

test.concurrent("a hook works under git --git-dir … --work-tree …", async () => {
  const project = bare({ "tree/src/a.js": CALL });
  await project.git("init", "-q", "--bare", "store");
  chmodSync(
    project
      .write({ "store/hooks/pre-commit": `#!/bin/sh\n"${process.execPath}" "${CLI}" --staged --remove` })
      .path("store/hooks/pre-commit"),
    0o755,
  );
  const apart = ["--git-dir", "store", "--work-tree", "tree"];
  await project.git(...apart, "add", "-A");
  await project.git(...apart, "commit", "-m", "x");
  expect([await project.git(...apart, "show", "HEAD:src/a.js"), project.read("tree/src/a.js")]).toEqual([
    "f(1);\n",
    "f(1);\n",
  ]);
});

test.concurrent("git's refusal of a repository is passed on", async () => {
  const { status, stderr } = await (
    await bare({}).commitAll()
  ).cli(["--staged"], { env: { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" } });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/dubious ownership.*safe\.directory/)]);
});

test.concurrent("git applies the patch for a file with a working-tree-encoding", async () => {
  const wide = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  const project = await bare({
    ".gitattributes": "a.js working-tree-encoding=UTF-16LE-BOM",
    "a.js": wide(`// é\n${CALL}`),
  }).commitAll();
  expect((await project.shell('"$NODE" "$CLI" --remove --dry-run | git apply')).status).toBe(0);
  expect(project.read("a.js", null)).toEqual(wide("// é\nf(1);\n"));
});

test.concurrent(
  "a file that is too large for the memory costs one line, and the others are handled",
  async () => {
    const project = bare({ "big.js": `dbg(1);x=[${"[a,1],".repeat(300_000)}]`, "a.js": CALL });
    expect(await project.cli(["--remove"], { env: { NODE_OPTIONS: "--max-old-space-size=64" } })).toEqual({
      status: 2,
      stdout: "Removed 1 call from 1 file; 1 path could not be handled\n",
      stderr: "dbg-scan: big.js: there is not enough memory to parse it; pass over it with --ignore\n",
    });
  },
);

test.concurrent.each([
  ["a long flat list", `dbg([${"1,".repeat(200_000)}]);go();`, "go();"],
  [
    "many comments, with no semicolons",
    `a\ndbg(${"/* c */ ".repeat(60)}b).c`,
    `a\n${"/* c */ ".repeat(60)}b.c`,
  ],
])("%s is handled", async (_name, input, output) => {
  const project = bare({ "a.js": input });
  expect((await project.cli(["--remove"])).status).toBe(0);
  expect(project.read("a.js")).toBe(output);
});

test.concurrent("Flow that Babel cannot parse is named as that, with its place", async () => {
  const { stderr } = await bare({ "a.js": "// @flow\ncomponent A() { dbg(1); }" }).cli();
  expect(stderr).toMatch(/^dbg-scan: a\.js:2:\d+: cannot be parsed: it may use Flow syntax/);
});
