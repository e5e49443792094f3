import { expect, test } from "vitest";
import { casesIn, Project, STOPPED_CLOCK } from "../../support/project.js";

test.concurrent.each(casesIn("traces.jsonl"))("$name", async ({ code, shows, hides, lines, stdout }) => {
  const result = await new Project({ "a.mjs": code }).registered(["--import", STOPPED_CLOCK, "a.mjs"]);
  expect(result).toMatchObject({ status: 0, stdout });
  for (const pattern of shows) expect(result.stderr).toMatch(new RegExp(pattern));
  for (const pattern of hides) expect(result.stderr).not.toMatch(new RegExp(pattern));
  expect(result.stderr.trimEnd().split("\n").length).toBeLessThanOrEqual(lines);
});
