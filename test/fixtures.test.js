import { delimiter } from "node:path";
import { expect, test } from "vitest";
import { FIXTURES, outputFileOf, runFixture, steady } from "./support/fixtures.js";
import { CLI, Project } from "./support/project.js";

// The fixtures that need only Node, each with its whole output. `npm run fixtures` writes those outputs afresh.

test.for(FIXTURES.filter(({ needsHosts }) => !needsHosts))("$feature: $name", async (fixture) => {
  const project = new Project(fixture.files);
  const bin = new Project({}, { link: false }).link("dbg-scan", CLI);
  const output = await runFixture(fixture, project, bin.root + delimiter + process.env.PATH);
  await expect(steady(output, project)).toMatchFileSnapshot(outputFileOf(fixture));
});
