import { expect, test } from "vitest";
import { Project } from "../support/project.js";
import { Running, until } from "../support/running.js";
import { freePort, hostPath, linkHosts, NODES } from "./hosts.js";
import { cli } from "./runners.js";

// A request that answers 500, under each framework. None of them has an adapter.

const IMPORT = 'import { total } from "./src/orders.ts"; const port = Number(process.env.PORT);';
const FILES = {
  "package.json": '{ "type": "module" }',
  "src/orders.ts": `const PRICES: Record<string, { cents: number }> = { tea: { cents: 300 } };
function priceOf(sku: string) {
  return PRICES[sku];
}
export async function total(order: { sku: string }) {
  await new Promise((resolve) => setTimeout(resolve, 20));
  return priceOf(order.sku).cents;
}`,
  "express.ts": `import express from "express"; ${IMPORT}
express().use(express.json()).post("/api/orders", async (req, res) => { res.json(await total(req.body)); }).listen(port);`,
  "fastify.ts": `import Fastify from "fastify"; ${IMPORT}
await Fastify().post("/api/orders", (request) => total(request.body)).listen({ port, host: "127.0.0.1" });`,
  "hono.ts": `import { Hono } from "hono"; import { serve } from "@hono/node-server"; ${IMPORT}
serve({ fetch: new Hono().post("/api/orders", async (c) => c.json(await total(await c.req.json()))).fetch, port });`,
  // The root is wide only because the hosts are linked from another folder.
  "next.config.mjs": 'export default { turbopack: { root: "/" } };',
  "app/api/orders/route.js": `import { total } from "../../../src/orders.ts";
export const POST = async (request) => Response.json(await total(await request.json()));`,
};

const TSX = hostPath("tsx/dist/cli.mjs");

test.concurrent.each([
  ["Express under tsx watch", [process.execPath, TSX, "watch", "express.ts"]],
  ["Express on Node 26", [NODES[26], "express.ts"]],
  ["Fastify on Node 24", [NODES[24], "fastify.ts"]],
  ["Hono under tsx", [process.execPath, TSX, "hono.ts"]],
  ["next dev", [process.execPath, hostPath("next/dist/bin/next"), "dev"]],
])("%s", async (_name, command) => {
  const PORT = await freePort();
  const project = linkHosts(new Project(FILES, { link: false }));
  const run = new Running(project, [cli, "--failed", "--", ...command], {
    PORT,
    NEXT_TELEMETRY_DISABLED: "1",
  });
  const post = (sku) =>
    fetch(`http://127.0.0.1:${PORT}/api/orders?token=secret`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ sku }),
    }).catch(() => {});
  await until(async () => (await post("tea"))?.ok);
  await Promise.all(["tea", "cake", "tea"].map(post));
  await run.prints("for their steps");
  await run.interrupt("SIGTERM");
  const [, report, ...others] = run.stderr.split(/^FAILED /m);
  expect(others).toEqual([]);
  expect(report).toMatch(
    /^POST \/api\/orders → 500\n ┌ .*\n(?: │ (?: {2}|- await ).*\n)* │ ┌ total\(order = \{ sku: "cake" \}\) threw TypeError/,
  );
  expect(report).toContain(" 1. src/orders.ts:5 (total) threw the error\n");
  expect(report).toContain("src/orders.ts:2 (priceOf) returned undefined to total, which then threw\n");
  expect(report).not.toContain("tea");
});
