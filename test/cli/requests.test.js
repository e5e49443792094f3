import { describe, expect, test } from "vitest";
import { CLI, Project } from "../support/project.js";
import { Running, until } from "../support/running.js";

// A request is a test. `test/hosts/servers.test.js` has the frameworks.

const FILES = {
  "orders.js": `const PRICES = { tea: { cents: 300 } };
function priceOf(sku) {
  return PRICES[sku];
}
let waiting = [];
async function total(sku, together) {
  await new Promise((go) => { if (waiting.push(go) >= together) waiting.splice(0).forEach((own) => own()); });
  if (sku === "odd") throw new RangeError("odd");
  return priceOf(sku).cents;
}
module.exports = { total };
`,
  "server.js": `const { total } = require("./orders.js");
async function handle(request, response) {
  const { pathname, searchParams } = new URL(request.url, "http://shop");
  if (pathname === "/favicon.ico") return response.end();
  try {
    response.end(String(await total(searchParams.get("sku"), Number(searchParams.get("together")))));
  } catch {
    response.writeHead(500).end();
  }
}
const server = require("node:http").createServer(handle).listen(0, "127.0.0.1", () => {
  require("node:fs").writeFileSync("port", String(server.address().port));
});
`,
};

async function serve(flags = ["--failed"]) {
  const project = await new Project(FILES).commitAll();
  const run = new Running(project, [CLI, ...flags, "--", process.execPath, "server.js"]);
  await until(() => project.has("port") && project.read("port"));
  const get = (path, options) => fetch(`http://127.0.0.1:${project.read("port")}${path}`, options);
  return { run, get };
}

describe.concurrent("under --failed", () => {
  test("a 500 prints while the server runs, with leads, and with no query string", async () => {
    const { run, get } = await serve();
    for (const sku of ["tea", "tea", "cake"]) await get(`/total?sku=${sku}`);
    await run.prints("for their steps");
    expect(await run.interrupt()).toEqual([null, "SIGINT"]);
    expect(run.stderr).toMatch(/^FAILED GET \/total → 500\n/);
    expect(run.stderr.match(/^ \d\. .*/gm)).toEqual([
      " 1. orders.js:6 (total) threw the error",
      " 2. orders.js:2 (priceOf) returned undefined to total, which then threw",
      " 3. server.js:2 (handle) called total, which threw",
    ]);
  });

  test("requests that overlap do not mix", async () => {
    const { run, get } = await serve();
    await Promise.all(["tea", "cake", "odd", "tea"].map((sku) => get(`/${sku}?sku=${sku}&together=4`)));
    await Promise.all([run.prints("FAILED GET /cake"), run.prints("FAILED GET /odd")]);
    await run.interrupt();
    const reports = run.stderr
      .split(/^FAILED /m)
      .slice(1)
      .sort();
    expect(reports.map((report) => [...new Set(report.match(/sku = "\w+"/g))])).toEqual([
      ['sku = "cake"'],
      ['sku = "odd"'],
    ]);
  });

  test("the same failure is counted, and a new one prints", async () => {
    const { run, get } = await serve();
    for (let n = 0; n < 60; n++) await get(`/orders/${n}?sku=cake`);
    await get("/orders/1?sku=odd");
    await run.prints("RangeError");
    await run.interrupt();
    expect(run.stderr.match(/^FAILED .*/gm)).toEqual([
      "FAILED GET /orders/0 → 500",
      "FAILED GET /orders/1 → 500",
    ]);
    expect(run.stderr).toContain("GET /orders/0 → 500: the same failure again, 60 times in all");
  });

  test("a request fails if its client gives up after five seconds", async () => {
    const { run, get } = await serve();
    await get("/total?sku=tea");
    // The wait starts once the server is known to have the request.
    const client = new AbortController();
    const request = get("/total?sku=tea&together=2", { signal: client.signal }).catch(() => {});
    await run.hears(/"snapshot".*GET \/total/);
    setTimeout(() => client.abort(), 4500);
    await Promise.all([request, run.prints("still waiting")]);
    await run.interrupt();
    expect(run.stderr).toMatch(/^FAILED GET \/total → no answer after \d+ s\n/);
  });

  test("a server that is stopped on purpose gets a line or two", async () => {
    const { run, get } = await serve();
    await get("/total?sku=tea");
    await run.hears(/"kind":"server".*"hasServed":true/);
    await run.interrupt();
    expect(run.stderr).toMatch(
      /^dbg-scan: server\.js was stopped\. It had a server on port \d+, made at server\.js:11\n$/,
    );
  });
});

test.concurrent("under a wide --trace, a request's line heads its tree", async () => {
  const { run, get } = await serve(["--trace", "orders.js"]);
  await get("/total?sku=tea");
  await run.prints("priceOf(");
  await run.interrupt();
  expect(run.stderr).toMatch(/^GET \/total → 200\n ┌ total\(sku = "tea", together = 0\) → 300 /);
});
