import { beforeAll, expect, test } from "vitest";
import {
  consoleOf,
  freePort,
  hostPath,
  hostProject,
  IMPORT,
  linesFor,
  scenario,
  textBelow,
  withServer,
} from "./hosts.js";

const env = { NO_COLOR: "1", NEXT_TELEMETRY_DISABLED: "1" };
const NEXT = hostPath("next/dist/bin/next");

let project;
beforeAll(async () => {
  project = (await hostProject()).write({
    // The root is wide only because the hosts are linked from another folder.
    "next.config.mjs":
      'export default { turbopack: { root: "/", rules: { "*.{js,jsx,ts,tsx}": { condition: { not: "foreign" }, loaders: ["dbg-scan/loader"] } } } };',
    "app/layout.jsx":
      "export default function Layout({ children }) { return <html><body>{children}</body></html>; }",
    "app/page.jsx": `${scenario(`${IMPORT} import Client from "./client.jsx";`).replace('"result"', '"server"')}export default function Page() { return <Client />; }`,
    "app/client.jsx": `${scenario('"use client";')}export default function Client() { return <p />; }`,
  });
});

test("next dev prints on the server and in the browser", async () => {
  const child = project.start(
    process.execPath,
    [NEXT, "dev", "--hostname", "127.0.0.1", "--port", await freePort()],
    { env },
  );
  await withServer(child, async (url, output) => {
    expect(await consoleOf(url)).toEqual(expect.arrayContaining(linesFor("app/client.jsx")));
    expect(output()).toContain(linesFor("app/page.jsx").join("\n"));
  });
});

test("next dev follows the variables: off, on and off, with its cache warm", async () => {
  const visit = async (variables) =>
    withServer(
      project.start(process.execPath, [NEXT, "dev", "--hostname", "127.0.0.1", "--port", await freePort()], {
        env: { ...env, ...variables },
      }),
      async (url, output) =>
        [(await consoleOf(url)).join("\n"), output()].map((text) => /\(main\)\] a \* 100 = 200/.test(text)),
    );
  expect(await visit()).toEqual([false, false]);
  expect(await visit({ DBG_PRINT: "a * 100 at main" })).toEqual([true, true]);
  expect(await visit()).toEqual([false, false]);
});

test("next build strips", async () => {
  const { stdout, stderr } = await project.must(process.execPath, [NEXT, "build"], { env });
  expect(stdout).toContain("server 7");
  expect(stderr).not.toContain("3 * a");
  for (const folder of [".next/static", ".next/server"]) {
    expect(textBelow(project.path(folder), /\.js$/)).not.toMatch(/dbg-scan\/1|\.\$at\(/);
  }
});
