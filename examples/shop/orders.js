import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";

const db = new PGlite();
await db.exec("create table lines as select n as id, n * 100 as cents from generate_series(1, 40) n");

async function centsOf(id) {
  const { rows } = await db.query("select cents from lines where id = $1", [id]);
  return rows[0]?.cents;
}

async function list(request, response) {
  const limit = new URL(request.url, "http://shop").searchParams.get("limit");
  const cents = [];
  for (let id = 1; id <= limit; id++) cents.push(await centsOf(id));
  if (cents.length > 20) await sleep(300);
  response.writeHead(cents.length > 0 ? 200 : 404).end(JSON.stringify({ cents }));
}

// It sends itself two requests, and then stops.
const server = createServer(list).listen(0, "127.0.0.1", async () => {
  for (const query of ["limit=40", "limit=all"])
    await fetch(`http://127.0.0.1:${server.address().port}/orders?${query}`);
  server.close();
  await db.close();
});
