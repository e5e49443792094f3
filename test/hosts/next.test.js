import { once } from "node:events";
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

test.each([["--turbopack"], ["--webpack"]])(
  "--trace reaches the server of next dev %s with no set-up",
  async (bundler) => {
    const cart = (rate) => `export function total(n) {\n  const sum = n * ${rate};\n  return sum;\n}\n`;
    const app = (await hostProject()).write({
      "next.config.mjs": 'export default { turbopack: { root: "/" } };',
      "lib/cart.js": cart(2),
      "app/layout.jsx": project.read("app/layout.jsx"),
      "app/page.jsx":
        'import { total } from "../lib/cart.js";\nexport default function Page() {\n  return <p>{total(4)}</p>;\n}',
      "app/api/route.js":
        'import { total } from "../../lib/cart.js";\nexport const GET = () => Response.json(total(5));',
    });
    const serve = async (before, use) => {
      const args = [...before, NEXT, "dev", bundler, "--hostname", "127.0.0.1", "--port", await freePort()];
      const child = app.start(process.execPath, args, { env });
      const closed = once(child, "close");
      await withServer(child, (url, output) => use(async (path) => (await fetch(url + path)).text(), output));
      await closed;
    };
    await serve(
      ["node_modules/dbg-scan/dist/cli.cjs", "--trace", "total", "--", process.execPath],
      async (get, output) => {
        expect(await get("/")).toContain("<p>8</p>");
        expect(await get("/api")).toBe("10");
        await expect
          .poll(output)
          .toMatch(/\[lib\/cart\.js:1:8 \(total\)\] total\(n = 4\)[^]* 2 \| const sum = n \* 2; +sum = 10/);
        app.write({ "lib/cart.js": cart(3) });
        await expect.poll(() => get("/api"), { timeout: 60_000, interval: 500 }).toBe("15");
        await expect.poll(output).toMatch(/ 2 \| const sum = n \* 3; +sum = 15/);
      },
    );
    await serve([], async (get, output) => {
      expect(await get("/api")).toBe("15");
      expect(output()).not.toContain("total(");
    });
  },
);

test("next build strips", async () => {
  const { stdout, stderr } = await project.must(process.execPath, [NEXT, "build"], { env });
  expect(stdout).toContain("server 7");
  expect(stderr).not.toContain("3 * a");
  for (const folder of [".next/static", ".next/server"]) {
    expect(textBelow(project.path(folder), /\.js$/)).not.toMatch(/dbg-scan\/1|\.\$at\(/);
  }
});
