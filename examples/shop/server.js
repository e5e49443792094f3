import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { towns } from "./ship.js";

async function handle(request, response) {
  try {
    response.end(towns(await json(request)).join());
  } catch {
    response.writeHead(500).end();
  }
}

// It sends itself two requests, and then stops.
const server = createServer(handle).listen(0, "127.0.0.1", async () => {
  const url = `http://127.0.0.1:${server.address().port}/towns`;
  for (const order of [{ address: { town: "Bath" } }, { adress: { town: "York" } }])
    await fetch(url, { method: "POST", body: JSON.stringify([order]) });
  server.close();
});
