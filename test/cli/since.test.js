import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";

const REMOVE = ["--console", "--since", "main", "--remove"];
const USAGE = 'console.log("usage: tea [cups]", name);';
const OLD = `function help(name) {\n  ${USAGE}\n}\nfunction run() {\n  brew();\n}\n`;
const MINE = 'console.log("here");\n';

async function onBranch(files = { "a.js": OLD }) {
  const project = await new Project(files, { link: false }).commitAll();
  await project.git("branch", "-M", "main");
  await project.git("checkout", "-qb", "work");
  return project;
}

test.concurrent.each([
  ["indented", { "a.js": OLD.replace(USAGE, `if (name) {\n    ${USAGE}\n  }`) }],
  ["wrapped", { "a.js": OLD.replace(USAGE, "console.log(\n    'usage: tea [cups]',\n    name,\n  )") }],
  ["moved in its file", { "a.js": `function run() {\n  ${USAGE}\n  brew();\n}\n` }],
  [
    "moved to another file",
    { "a.js": "run();\n", "b.js": `export const help = (name) => {\n  ${USAGE}\n};\n` },
  ],
  ["renamed with its file, unstaged", { "lib/b.js": OLD }],
])("a call that was %s stays, and a new one goes", async (_, files) => {
  const project = await onBranch();
  rmSync(project.path("a.js"));
  project.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, text + MINE])));
  expect(await project.cli(REMOVE)).toMatchObject({ status: 0, stderr: "" });
  for (const [name, text] of Object.entries(files)) expect(project.read(name)).toBe(text);
});

test.concurrent("a dbg inside an old call goes, and so does a copy of that call", async () => {
  const project = await onBranch();
  project.write({ "a.js": OLD.replace(", name)", ", dbg(name))").replace("  brew", `  ${USAGE}\n  brew`) });
  await project.cli(REMOVE);
  expect(project.read("a.js")).toBe(OLD);
});

test.concurrent("an edited call stays, and is listed", async () => {
  const edited = OLD.replace("[cups]", "[cups] [milk]");
  const project = (await onBranch()).write({ "a.js": edited });
  expect((await project.cli(REMOVE)).stderr).toMatch(
    /^dbg-scan: a.js:2:3 .*\(may be an old call, so it stays\)\n$/,
  );
  expect(project.read("a.js")).toBe(edited);
});

test.concurrent.each([
  ["git merge -q --no-commit main && $NODE $CLI --console --since main --remove"],
  ["git merge -q --squash main && $NODE $CLI --console --since main --remove"],
  ["git -c core.hooksPath=hooks merge -q --no-edit main"],
])("what main brings stays: %s", async (script) => {
  const project = await onBranch({
    "hooks/pre-merge-commit": `#!/bin/sh\nnode ${CLI} ${REMOVE.join(" ")}\n`,
  });
  await project.write({ "mine.js": MINE }).commitAll();
  await project.git("checkout", "-q", "main");
  await project.write({ "a.js": OLD }).commitAll();
  expect((await project.shell(`git checkout -q work; chmod +x hooks/*; ${script}`)).status).toBe(0);
  expect([project.read("a.js"), project.read("mine.js")]).toEqual([OLD, ""]);
});

test.concurrent.each([
  ["merge -q --no-commit other"],
  ["merge -q --squash other"],
  ["cherry-pick other"],
  ["rebase other"],
  ["rebase -m other"],
])("a teammate's call stays in the middle of git %s", async (command) => {
  const project = await onBranch({ "clash.txt": "old\n" });
  await project.write({ "mine.js": MINE, "clash.txt": "mine\n" }).commitAll();
  await project.git("checkout", "-qb", "other", "main");
  await project.write({ "a.js": OLD, "clash.txt": "theirs\n" }).commitAll();
  const { status } = await project.shell(
    `git checkout -q work; git ${command}; $NODE $CLI ${REMOVE.join(" ")}`,
  );
  expect([status, project.read("a.js"), project.read("mine.js")]).toEqual([0, OLD, ""]);
});

test.concurrent("a base that git cannot give is an error, and the file is left alone", async () => {
  const project = await onBranch();
  const id = (await project.git("rev-parse", "main:a.js")).trim();
  await project.write({ "a.js": OLD + MINE }).commitAll();
  rmSync(project.path(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`));
  expect(await project.cli(REMOVE)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^dbg-scan: a.js: left alone, since its base could not be read/),
  });
  expect(project.read("a.js")).toBe(OLD + MINE);
});

test.concurrent("--check finds a call that the branch committed in a submodule", async () => {
  const project = new Project({ "sub/a.js": OLD }, { link: false });
  const commit = "git add -A 2>/dev/null && git commit -qm x";
  await project.shell(`cd sub && git init -q && ${commit} && cd .. && git init -qb main && ${commit} && git checkout -qb work
    cd sub && echo '${MINE}' >> a.js && ${commit} && cd .. && ${commit}`);
  expect(await project.cli(["--console", "--since", "main", "--check"])).toMatchObject({
    status: 1,
    stdout: 'sub/a.js:7:1  console.log("here")\n1 call in 1 file\n',
  });
});
