import { readdirSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Project } from "../support/project.js";

const PRINTED = { status: 0, stdout: "", stderr: "[a.js:1:1] 1 + 1 = 2 (number)\n" };

test("compiled code that V8 rejects is compiled afresh", async () => {
  const project = new Project({ "a.js": "dbg(1 + 1);" });
  const run = () => project.registered("a.js", { env: { XDG_CACHE_HOME: project.path("cache") } });
  expect(await run()).toEqual(PRINTED);
  const names = readdirSync(project.path("cache/dbg-scan/code")).map((name) => `cache/dbg-scan/code/${name}`);
  expect(names).not.toEqual([]);
  for (const name of names) writeFileSync(project.path(name), "spoilt");
  expect(await run()).toEqual(PRINTED);
  for (const name of names) expect(project.read(name)).not.toBe("spoilt");
});

test("a cache folder that cannot be made is done without", async () => {
  const project = new Project({ "a.js": "dbg(1 + 1);", cache: "a file" });
  expect(await project.registered("a.js", { env: { XDG_CACHE_HOME: project.path("cache") } })).toEqual(
    PRINTED,
  );
});
