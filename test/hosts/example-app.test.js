import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUGS } from "../../examples/orders-app/bugs.js";
import { steady } from "../support/fixtures.js";
import { Project, ROOT, STOPPED_CLOCK } from "../support/project.js";
import { hostPath, linkHosts } from "./hosts.js";

// The whole report on each bug of the example app is pinned in test/fixtures/orders-app.

function app() {
  const project = linkHosts(new Project({}));
  cpSync(join(ROOT, "examples/orders-app"), project.root, { recursive: true });
  return project;
}

const VITEST = `node ${hostPath("vitest/vitest.mjs")} run --testTimeout=60000 --hookTimeout=60000`;

test("a bug can be switched off again, and then every test passes", async () => {
  const { stdout } = await app().shell(`node switch.js race; node switch.js; NO_COLOR=1 ${VITEST}`);
  expect(stdout).toMatch(/Tests +9 passed \(9\)/);
});

test.for(Object.keys(BUGS))("%s", async (name) => {
  const [file, , , title] = BUGS[name];
  const project = app();
  const tests = `${file.endsWith(".jsx") ? "cart" : "orders"}.test -t "${title}"`;
  const { stdout } = await project.shell(
    `node switch.js ${name} > /dev/null; node ${join(ROOT, "dist/cli.cjs")} --why -- ${VITEST} ${tests} 2>&1 | sed -n '/^FAILED/,$p' | grep -v ^dbg-scan:`,
    // A slow query would show its time.
    { env: { NO_COLOR: "1", NODE_OPTIONS: `--import=${STOPPED_CLOCK}` } },
  );
  expect(stdout.trimEnd().split("\n").length).toBeLessThanOrEqual(50);
  await expect(steady(stdout, project)).toMatchFileSnapshot(
    join(ROOT, `test/fixtures/orders-app/${name}.txt`),
  );
});
