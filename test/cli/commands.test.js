import { chmodSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

const FILES = {
  "src/a.ts":
    'import { dbg } from "dbg-scan";\nexport function f(n) {\n  return dbg.hex(\n    n + 1) * 2;\n}\n',
  "b.js": "dbg(load());\n",
  "c.js": "const dbgMode = 1; this is not parsed",
};
const LIST = "b.js:1:1  dbg(load())\nsrc/a.ts:3:10  dbg.hex( n + 1)\n2 calls in 2 files\n";
const listed = async (project, args, options) =>
  JSON.parse((await project.cli(["--json", ...args], options)).stdout).calls.map(({ file }) => file);

test.concurrent("lists and checks with no write, then removes", async () => {
  const project = new Project(FILES);
  expect(await project.cli()).toEqual({ status: 0, stdout: LIST, stderr: "" });
  expect(await project.cli(["--check"])).toEqual({ status: 1, stdout: LIST, stderr: "" });
  expect(project.read("b.js")).toBe(FILES["b.js"]);
  expect(await project.cli(["--remove"])).toEqual({
    status: 0,
    stdout:
      "b.js:1:1  dbg(load())  (kept what has effects)\nRemoved 2 calls from 2 files. No call is left. 1 place above is worth a look.\n",
    stderr: "",
  });
  expect(project.read("src/a.ts")).toBe("export function f(n) {\n  return (n + 1) * 2;\n}\n");
  expect(await project.cli(["--check"])).toEqual({ status: 0, stdout: "0 calls\n", stderr: "" });
});

test.concurrent("--json gives calls and errors", async () => {
  const { status, stdout } = await new Project(FILES).cli(["--json", "src", "gone"]);
  expect(status).toBe(2);
  expect(JSON.parse(stdout)).toEqual({
    calls: [
      { file: "src/a.ts", line: 3, column: 10, function: "f", name: "dbg.hex", source: "dbg.hex( n + 1)" },
    ],
    errors: [{ file: "gone", message: "no such file or directory" }],
  });
});

test.concurrent("--drop-args drops effects, and a use that cannot go gives status 1", async () => {
  const project = new Project({ "a.js": "dbg(load());\nconst d = dbg;\n" });
  expect(await project.cli(["--remove", "--drop-args"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("a.js:2:11  dbg  (cannot be removed)"),
  });
  expect(project.read("a.js")).toBe("const d = dbg;\n");
});

test.concurrent.each([
  [["--remvoe"], "Unknown argument: remvoe"],
  [["--dry-run"], "--dry-run goes with --remove"],
  [["--remove", "--keep-worktree"], "--keep-worktree goes with --staged"],
  [["--check", "--remove"], "cannot go with --remove"],
  [["--ignore"], "Not enough arguments following: ignore"],
  [["--staged"], "needs a git repository"],
  [["gone.js"], "gone.js: no such file or directory"],
])("%j is one line and status 2", async (args, message) => {
  const { status, stdout, stderr } = await new Project(FILES).cli(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr.split("\n")).toEqual([expect.stringContaining(message), ""]);
});

describe.each([
  ["outside git", (project) => project],
  ["in git", (project) => project.commitAll()],
])("%s", (_where, prepare) => {
  const call = "dbg(1);\n";
  const make = () =>
    prepare(
      new Project({
        ".gitignore": "dist/\n*.gen.js\n",
        "src/.gitignore": "!kept.gen.js\n",
        "a.JSX": call,
        "dist/b.js": call,
        "src/c.test.ts": call,
        "src/d.gen.js": call,
        "src/kept.gen.js": call,
        "src/node_modules/e.js": call,
        "notes.md": call,
        "src/imported.mjs": `import { dbg } from "dbg-scan";\n${call}`,
      }),
    );

  test.concurrent.each([
    [[], ["a.JSX", "src/c.test.ts", "src/imported.mjs", "src/kept.gen.js"]],
    [
      ["--no-gitignore"],
      ["a.JSX", "dist/b.js", "src/c.test.ts", "src/d.gen.js", "src/imported.mjs", "src/kept.gen.js"],
    ],
    [["--ignore", "*.{test,gen}.*", "--ignore", "a.JSX", "."], ["src/imported.mjs"]],
    [["--ignore", "src"], ["a.JSX"]],
    [["--imported-only"], ["src/imported.mjs"]],
    [
      ["dist", "src/d.gen.js", "dist/b.js", "notes.md"],
      ["dist/b.js", "src/d.gen.js"],
    ],
    [["src"], ["src/c.test.ts", "src/imported.mjs", "src/kept.gen.js"]],
  ])("%j finds %j", async (args, files) => {
    expect(await listed(await make(), args)).toEqual(files);
  });

  test.concurrent("a subfolder is searched by itself, with the rules above it", async () => {
    expect(await listed(await make(), [], { cwd: "src" })).toEqual([
      "c.test.ts",
      "imported.mjs",
      "kept.gen.js",
    ]);
  });

  test.concurrent("odd names are handled, and cannot drive the terminal or a shell", async () => {
    const names = ["-rf.js", "[id] page.js", "$(touch x).js", "日本.js", "esc\x1b[2J\n.js"];
    const project = await prepare(
      new Project(Object.fromEntries(names.map((name) => [name, 'f(dbg("\x1b[2J\x9b"));\n']))),
    );
    for (const args of [[], ["--json"]]) expect((await project.cli(args)).stdout).not.toMatch(/[\x1b\x9b]/);
    expect((await project.cli(["--remove", "--", ...names])).stdout).toBe("Removed 5 calls from 5 files\n");
    for (const name of names) expect(project.read(name)).toBe('f("\x1b[2J\x9b");\n');
  });
});

test.concurrent("a script with no extension is cleaned when it is named, and stays executable", async () => {
  const project = new Project({ run: "#!/usr/bin/env node\nf(dbg(1));\n" });
  chmodSync(project.path("run"), 0o750);
  await project.cli(["--remove", "run"]);
  expect(project.read("run")).toBe("#!/usr/bin/env node\nf(1);\n");
  expect(statSync(project.path("run")).mode & 0o777).toBe(0o750);
});

test.concurrent("a mention across the edge of the read buffer is found", async () => {
  const files = [-3, -2, -1, 0].map((shift) => [`${-shift}.js`, `${" ".repeat(256 * 1024 + shift)}dbg(1);`]);
  expect(await listed(new Project(Object.fromEntries(files)), [])).toHaveLength(4);
});

test.concurrent("the import of the globals stays while any file of the project needs it", async () => {
  const project = new Project({ "main.js": 'import "dbg-scan/global";\ndbg(1);\n', "other.js": "dbg(2);\n" });
  expect((await project.cli(["--remove", "main.js"])).stdout).toContain("(kept for the uses that remain)");
  expect(project.read("main.js")).toBe('import "dbg-scan/global";\n');
  await project.cli(["--remove"]);
  expect(project.read("main.js")).toBe("");
});

test.concurrent("output is whole behind a slow pipe, and quiet behind head", async () => {
  const project = new Project({ "a.js": "dbg(1);\n".repeat(20_000) });
  expect((await project.shell('"$NODE" "$CLI" | (sleep 1; wc -l)')).stdout.trim()).toBe("20001");
  expect(await project.shell('"$NODE" "$CLI" --check | head -1; echo "${PIPESTATUS[0]}"')).toEqual({
    status: 0,
    stdout: "a.js:1:1  dbg(1)\n1\n",
    stderr: "",
  });
});

test.runIf(process.platform === "linux")(
  "a long run shows progress on a terminal, and clears it",
  async () => {
    const project = new Project({
      ...FILES,
      "late.cjs": "const { uptime } = process; process.uptime = () => uptime() + 60;",
    });
    expect((await project.onTerminal('"$NODE" -r ./late.cjs "$CLI"')).stdout).toMatch(
      /^\rSearching: file 1\x1b\[K[^]*\r\x1b\[Kb\.js/,
    );
    expect((await project.node(["-r", "./late.cjs", "node_modules/dbg-scan/dist/cli.cjs"])).stderr).toBe("");
  },
);
