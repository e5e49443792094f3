import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Project, ROOT } from "../../support/project.js";

test("code that the plugin of commit a65c755 wrote still runs, and prints", async () => {
  const code = readFileSync(`${ROOT}/test/cases/instrumented-a65c755.txt`);
  const { status, stdout, stderr } = await new Project({ "a.mjs": code }).node("a.mjs");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "18\n" });
  for (const part of [
    "check failed: sum < 5",
    "sum * 2 = 18",
    "#2 price = 5",
    "? true, awaited 5, sum = 9",
    "→ 18",
  ])
    expect(stderr).toContain(part);
});

test("code that the plugin of commit f92440a wrote for a wide place still runs, and prints", async () => {
  const code = readFileSync(`${ROOT}/test/cases/instrumented-wide-f92440a.txt`, "utf8");
  const project = new Project({ "a.js": code.replace("PROBES", `${ROOT}/dist/probes.cjs`) });
  const { status, stdout, stderr } = await project.node("a.js");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "4\n" });
  for (const part of [
    "each(list = [4])",
    "total(prices = [4]) → 4",
    "double(n = 1) → 2",
    "double(n = 2) → 4",
  ])
    expect(stderr).toContain(part);
});
