// Values from real libraries, each as a list of samples.
const { readFileSync } = require("node:fs");

const host = (name) => require(`${process.env.HOSTS}/${name}`);

/** Every twentieth path of a real file. */
function babelPaths() {
  const babel = require(process.env.BABEL);
  const paths = [];
  babel.traverse(babel.parseSync(readFileSync(process.env.REAL_FILE, "utf8")), {
    enter: (path) => void paths.push(path),
  });
  return paths.filter((_, index) => index % 20 === 0);
}

async function reactEvents() {
  const { window } = new (host("jsdom").JSDOM)("<main></main>");
  Object.assign(globalThis, { window, document: window.document });
  globalThis.navigator ??= window.navigator;
  const events = [];
  const button = host("react").createElement("button", { onClick: (event) => events.push(event) }, "Buy");
  host("react-dom").flushSync(() =>
    host("react-dom/client").createRoot(window.document.querySelector("main")).render(button),
  );
  while (events.length < 50) window.document.querySelector("button").click();
  return events;
}

async function fastifyRequests() {
  const requests = [];
  const app = host("fastify")().post("/orders/:id", async (request) => requests.push(request));
  const address = await app.listen({ host: "127.0.0.1", port: 0 });
  const options = { method: "POST", headers: { "content-type": "application/json" }, body: '{"qty":2}' };
  while (requests.length < 50) await (await fetch(`${address}/orders/7?coupon=TEA`, options)).text();
  await app.close();
  return requests;
}

module.exports = {
  "a Babel path": babelPaths,
  "a React event": reactEvents,
  "a Fastify request": fastifyRequests,
};
