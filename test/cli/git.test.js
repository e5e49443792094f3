import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, Project, ROOT } from "../support/project.js";

const FILLER = "a();\nb();\nc();\nd();\ne();\ng();\nh();\n";
const STAGED = `f(dbg(1));\n${FILLER}`;
const WORKING = `${STAGED}unstaged(dbg(2));\n`;
const clean = (text) => text.replace(/dbg\((\d)\)/g, "$1");

/** A repository with a partly staged a.js, an unstaged b.js, and perhaps a pre-commit hook. */
async function partlyStaged(hook) {
  const project = await new Project({ "src/a.js": FILLER, "b.js": "" })
    .link("node_modules/.bin/dbg-scan", CLI)
    .commitAll();
  if (hook)
    chmodSync(
      project.write({ ".git/hooks/pre-commit": `#!/bin/sh\n${hook}\n` }).path(".git/hooks/pre-commit"),
      0o755,
    );
  await project.write({ "src/a.js": STAGED }).git("add", "src/a.js");
  return project.write({ "src/a.js": WORKING, "b.js": "f(dbg(3));\n" });
}

test.concurrent("--staged lists the staged copy only, from any folder", async () => {
  const project = await partlyStaged();
  expect(await project.cli(["--staged", "--check"], { cwd: "src" })).toEqual({
    status: 1,
    stdout: "a.js:1:3  dbg(1)\n1 call in 1 file\n",
    stderr: "",
  });
  expect((await project.cli(["--staged", "b.js"])).stdout).toBe("0 calls\n");
  expect((await project.cli(["--staged", "gone"])).status).toBe(2);
});

test.concurrent(
  "--staged works before the first commit, keeps the mode, and needs no working copy",
  async () => {
    const project = new Project({ "[a] b.js": Buffer.from("\uFEFFf(dbg(1));", "utf16le") }, { link: false });
    chmodSync(project.path("[a] b.js"), 0o755);
    await project.git("init", "-q");
    await project.git("add", ".");
    rmSync(project.path("[a] b.js"));
    expect((await project.cli(["--staged", "--remove"])).status).toBe(0);
    expect(await project.git("ls-files", "--stage")).toMatch(/^100755/);
    expect(
      (await project.run("git", ["cat-file", "blob", ":[a] b.js"], { encoding: "utf16le" })).stdout,
    ).toBe("\uFEFFf(1);");
  },
);

describe("a plain hook", () => {
  const HOOK = "npx dbg-scan --staged --remove";

  test.concurrent.each([
    ["", clean(WORKING)],
    [" --keep-worktree", WORKING],
  ])(`${HOOK}%s commits only what was staged`, async (flag, working) => {
    const project = await partlyStaged(HOOK + flag);
    await project.git("commit", "-m", "x");
    expect(await project.git("show", "HEAD:src/a.js")).toBe(clean(STAGED));
    expect([project.read("src/a.js"), project.read("b.js")]).toEqual([working, "f(dbg(3));\n"]);
    expect(await project.git("diff", "--cached")).toBe("");
  });

  test.concurrent("git commit -a commits clean files and leaves a clean tree", async () => {
    const project = await partlyStaged(HOOK);
    await project.git("commit", "-am", "x");
    expect(await project.git("show", "HEAD:src/a.js", "HEAD:b.js")).toBe(`${clean(WORKING)}f(3);\n`);
    expect(await project.git("status", "--short")).toBe("");
  });

  test.concurrent("it works in a linked worktree, even from a subfolder", async () => {
    const project = await partlyStaged(`cd src && "${process.execPath}" "${CLI}" --staged --remove`);
    const linked = new Project({}, { link: false });
    await project.git("worktree", "add", "-q", linked.path());
    await linked.write({ "src/a.js": STAGED }).git("commit", "-am", "x");
    expect([await linked.git("show", "HEAD:src/a.js"), linked.read("src/a.js")]).toEqual([
      clean(STAGED),
      clean(STAGED),
    ]);
    expect(await project.git("show", ":src/a.js")).toBe(STAGED);
  });
});

describe("lint-staged", () => {
  const withLintStaged = async () =>
    (await partlyStaged(join(ROOT, "node_modules/.bin/lint-staged"))).write({
      ".lintstagedrc.json": '{ "*.{js,jsx,ts,tsx}": "dbg-scan --remove" }',
    });

  test.concurrent("a partly staged file keeps its unstaged work", async () => {
    const project = await withLintStaged();
    await project.git("commit", "-m", "x");
    expect(await project.git("show", "HEAD:src/a.js")).toBe(clean(STAGED));
    expect(project.read("src/a.js")).toBe(`${clean(STAGED)}unstaged(dbg(2));\n`);
  });

  test.concurrent("git commit -a commits clean files", async () => {
    const project = await withLintStaged();
    await project.git("commit", "-am", "x");
    expect(await project.git("show", "HEAD:src/a.js", "HEAD:b.js")).toBe(`${clean(WORKING)}f(3);\n`);
  });
});

test.concurrent(
  "tracked files count even if ignored, deleted ones do not, and inner repositories are searched",
  async () => {
    const project = await new Project({ "forced.js": "dbg(1);", "gone.js": "dbg(1);" }).commitAll();
    const library = await new Project({ "lib.js": "dbg(1);" }).commitAll();
    await project.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", library.path(), "sub");
    await project
      .write({ ".gitignore": "forced.js\n", "inner/new.js": "dbg(1);" })
      .git("init", "-q", "inner");
    rmSync(project.path("gone.js"));
    expect((await project.cli()).stdout).toBe(
      "forced.js:1:1  dbg(1)\ninner/new.js:1:1  dbg(1)\nsub/lib.js:1:1  dbg(1)\n3 calls in 3 files\n",
    );
  },
);

describe("git's own search misses no call", () => {
  const CALL = "f(dbg(1));\n";
  const NAMES = [
    "assumed.js",
    "link.js",
    "plain.js",
    "skipped.js",
    "sub/Loud.TSX",
    "untracked.js",
    "wide.js",
  ];

  async function awkward() {
    const project = new Project({ "src/none.js": "", ".gitattributes": "plain.js -diff\n" }, { link: false });
    const inSource = (names) => names.map((name) => `src/${name}`);
    for (const name of inSource(["assumed.js", "plain.js", "skipped.js", "sub/Loud.TSX", "wide.js"]))
      project.write({ [name]: "" });
    await project.link("src/link.js", "none.js").commitAll();
    await project.git("update-index", "--assume-unchanged", "src/assumed.js");
    await project.git("update-index", "--skip-worktree", "src/skipped.js");
    for (const setting of ["grep.fullName=true", "color.ui=always", "grep.patternType=fixed"])
      await project.git("config", ...setting.split("="));
    rmSync(project.path("src/link.js"));
    for (const name of inSource(NAMES)) project.write({ [name]: CALL });
    return project.write({ "src/wide.js": Buffer.from(`\uFEFF${CALL}`, "utf16le") });
  }

  const listed = async (project, env) => {
    const { calls, errors } = JSON.parse((await project.cli(["--json"], { cwd: "src", env })).stdout);
    return [...errors, ...calls.map(({ file }) => file)];
  };

  test.concurrent("whatever the flags, encodings and settings", async () => {
    expect(await listed(await awkward(), { GIT_GLOB_PATHSPECS: "1" })).toEqual(NAMES);
  });

  test.concurrent.each([
    ["has no -P", "echo 'fatal: cannot use Perl-compatible regexes' >&2; exit 128"],
    ["cannot read a file", "echo 'error: failed to stat' >&2; exit 1"],
  ])("when it %s", async (_, failure) => {
    const project = await awkward();
    const script = `#!/bin/sh\nif [ "$1" = grep ]; then ${failure}; fi\nPATH="\${PATH#*:}" exec git "$@"\n`;
    chmodSync(project.write({ "bin/git": script }).path("bin/git"), 0o755);
    expect(await listed(project, { PATH: `${project.path("bin")}:${process.env.PATH}` })).toEqual(NAMES);
  });
});

test.concurrent("a folder outside git follows its .gitignore files, and not git's own settings", async () => {
  const found = [".hidden/a.js", "Skip.js", "global.js", "inner/a.js", "out/back/a.js", "wide.js"];
  const passed = [
    "skip.js",
    "out/a.js",
    "inner/own.js",
    "node_modules/a.js",
    "sub/node_modules/a.js",
    ".svn/a.js",
  ];
  const project = new Project(
    {
      ...Object.fromEntries([...found, ...passed].map((name) => [name, "dbg(1);\n"])),
      "wide.js": Buffer.from("\uFEFFdbg(1);", "utf16le"),
      ".gitignore": "skip.js\nout/*\n!out/back\n",
      "inner/.gitignore": "own.js\n",
      "home/git/ignore": "global.js\n",
      "home/git/config": "[core]\nignoreCase = true\n",
    },
    { link: false },
  ).link("linked.js", "global.js");
  await project.git("init", "-q", "inner");
  const listed = async (env) =>
    JSON.parse((await project.cli(["--json"], { env })).stdout).calls.map(({ file }) => file);
  expect(await listed({ XDG_CONFIG_HOME: project.path("home") })).toEqual(found);
  expect(await listed({ PATH: "" })).toEqual(found);
});
