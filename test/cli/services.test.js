import { describe, expect, test } from "vitest";
import { Project, ROOT } from "../support/project.js";

// Queries and requests in a report. `test/hosts/` has the drivers that need a server.

async function reportOf(code, flags = ["--failed"]) {
  const project = new Project({ "package.json": '{ "type": "module" }', "a.js": code });
  project.link("node_modules/@electric-sql/pglite", `${ROOT}/node_modules/@electric-sql/pglite`);
  const { stderr } = await project.cli([...flags, "--", process.execPath, "a.js"], {
    env: { NO_COLOR: "1", DBG_WIDTH: "160" },
  });
  return stderr.replace(/,? (?:in )?[\d.]+ m?s\b(?: in all)?/g, "");
}

/** A server that takes some requests from its own process. */
const serving = (handler, ...requests) => `import http from "node:http";
const server = http.createServer(${handler}).listen(0, "127.0.0.1", async () => {
  for (const [path, options] of ${JSON.stringify(requests)}) await (await fetch("http://127.0.0.1:" + server.address().port + path, options)).arrayBuffer();
  server.close();
  server.closeAllConnections();
});`;

describe.concurrent("--request", () => {
  test("masks a secret in the query string, and gives the size of a binary body", async () => {
    const handler =
      '(request, response) => void response.setHeader("content-type", "image/png").end(Buffer.alloc(2000))';
    const report = await reportOf(serving(handler, ["/logo?size=2&api_key=hunter2"]), [
      "--request",
      "GET /logo 2xx",
    ]);
    expect(report).toMatch(
      /^GET \/logo\?size=2&api_key=<secret #1> → 200\n.*\n answered 2,000 bytes of image\/png\n$/,
    );
  });

  test("a pattern that matched nothing names some routes", async () => {
    const report = await reportOf(serving("(request, response) => void response.end()", ["/a"], ["/b"]), [
      "--request",
      "404",
    ]);
    expect(report).toBe(
      "dbg-scan: --request 404: no request matched. Among those seen: GET /a → 200, GET /b → 200\n",
    );
  });

  test("a body stays plain on a terminal", async () => {
    const report = await reportOf(
      serving("(request, response) => void request.pipe(response)", [
        "/",
        { method: "POST", body: "\x1b[2Jhi" },
      ]),
      ["--request", "*"],
    );
    expect(report).toMatch(/^ read "\\.*\[2Jhi"$/m);
    expect(report).not.toContain("\x1b");
  });
});

test("PGlite: a transaction, a failing query, and a hidden field", async () => {
  const report = await reportOf(`import { PGlite } from "@electric-sql/pglite";
import { dbg } from "dbg-scan";
dbg.define(class User {}, { fields: { password: "opaque" } });
const db = new PGlite();
await db.exec("create table users (id int primary key, password text)");
async function join(id) {
  await db.transaction(async (tx) => void (await tx.query("insert into users (id, password) values ($1, $2) returning *", [id, "hunter" + 2])));
}
await join(1);
await join(1).catch(() => {});
await db.close();
process.exitCode = 1;`);
  const rows = report.match(/(?<=- )(?:BEGIN|COMMIT|ROLLBACK|insert.*?(?= {2}))/g);
  const insert = "insert into users (id, password) values ($1, $2) returning * [1, ..]";
  expect(rows).toEqual([
    "BEGIN",
    `${insert} → 1 row: [{ id: 1, password: .. }]`,
    "COMMIT",
    "BEGIN",
    expect.stringContaining(`${insert} threw`),
    "ROLLBACK",
  ]);
  expect(report).not.toContain("hunter2");
});
