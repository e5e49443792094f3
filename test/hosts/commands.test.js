import { delimiter, dirname } from "node:path";
import { afterAll, beforeAll, test } from "vitest";
import { FIXTURES, runFixture } from "../support/fixtures.js";
import { installed, pack } from "../support/packed.js";
import { Project } from "../support/project.js";
import { startMariaDb, startPostgres, startRedis } from "./databases.js";
import { hostPath, linkHosts, NODES } from "./hosts.js";

// The fixtures that need a host, run by a shell with the packed package on its path.

let tool;
beforeAll(async () => void (tool = await installed(await pack())));

let servers;
afterAll(async () => void (await Promise.all(((await servers) ?? []).map((server) => server.stop()))));

async function portsOfServers() {
  servers ??= Promise.all([startPostgres(), startMariaDb(), startRedis()]);
  const [PG_PORT, MYSQL_PORT, REDIS_PORT] = (await servers).map(({ port }) => port);
  return { PG_PORT, MYSQL_PORT, REDIS_PORT };
}

test.for(FIXTURES.filter(({ needsHosts }) => needsHosts))("$feature: $name", async (fixture) => {
  const project = linkHosts(new Project(fixture.files, { link: false }));
  project.link("node_modules/dbg-scan", tool.path("node_modules/dbg-scan"));
  // The tools that run these tests are on the path too, and must not hide those of the project.
  const system = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  if (fixture.name.includes("(Node 24)")) system.unshift(dirname(NODES[24]));
  await runFixture(
    fixture,
    project,
    [tool.path("node_modules/.bin"), ...system, hostPath(".bin")].join(delimiter),
    fixture.feature === "drivers" ? await portsOfServers() : {},
  );
});
