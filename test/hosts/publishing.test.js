import { join } from "node:path";
import { expect, test } from "vitest";
import { installed, pack } from "../support/packed.js";
import { Project, ROOT } from "../support/project.js";

const MAIN = "function main(a) {\n  return dbg(3 * a) + 1;\n}\nconsole.log(main(2));\n";

test.concurrent.each([
  ["publint", "run", "--strict"],
  ["attw", "--format", "ascii"],
])("%s is clean", async (tool, ...flags) => {
  const { status, stdout } = await new Project().run(join(ROOT, "node_modules/.bin", tool), [
    ...flags,
    await pack(),
  ]);
  expect(status, stdout).toBe(0);
});

test.concurrent("an install from a git URL builds itself", { timeout: 600_000 }, async () => {
  const repository = new Project({}, { link: false });
  const sources =
    "package.json package-lock.json tsconfig.json .gitignore scripts protocol report syntax runtime babel-plugin cli integrations";
  await repository.must("cp", ["-r", ...sources.split(" ").map((name) => join(ROOT, name)), "."]);
  await repository.commitAll();
  const user = await installed(`git+file://${repository.path()}`);
  expect((await user.write({ "a.js": MAIN }).registered("a.js")).stderr).toBe(
    "[a.js:2:10 (main)] 3 * a = 6 (number)\n",
  );
});
