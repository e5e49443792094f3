import { delimiter } from "node:path";
import { beforeAll, test } from "vitest";
import { FIXTURES, runFixture } from "../support/fixtures.js";
import { installed, pack } from "../support/packed.js";
import { Project } from "../support/project.js";
import { hostPath, linkHosts } from "./hosts.js";

// The fixtures that need a host, run by a shell with the packed package on its path.

let tool;
beforeAll(async () => void (tool = await installed(await pack())));

test.for(FIXTURES.filter(({ needsHosts }) => needsHosts))("$feature: $name", async (fixture) => {
  const project = linkHosts(new Project(fixture.files, { link: false }));
  project.link("node_modules/dbg-scan", tool.path("node_modules/dbg-scan"));
  // The tools that run these tests are on the path too, and must not hide those of the project.
  const system = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  await runFixture(
    fixture,
    project,
    [tool.path("node_modules/.bin"), ...system, hostPath(".bin")].join(delimiter),
  );
});
