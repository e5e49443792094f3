import { setTimeout as wait } from "node:timers/promises";
import { dbg } from "dbg-scan";

async function query() {
  const rows = await wait(80, ["a", "b", "c"]);
  dbg(rows.length);
  return rows;
}

await dbg.span("request", async () => {
  await dbg.span("session", () => wait(5));
  const rows = await dbg.span("query", query);
  return dbg.span("render", () => rows.join());
});
