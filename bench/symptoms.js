import { Agent, get } from "node:http";
import { CLI, Project } from "../test/support/project.js";
import { Running, until } from "../test/support/running.js";
import { startPostgres } from "../test/hosts/databases.js";
import { benchPath, hostPath, median, race, row, run } from "./measure.js";

const CONNECTIONS = 10;

const SERVER = {
  "src/orders.js": `const PRICES = { tea: 300, cake: 250 };
    const priceOf = (line) => PRICES[line.sku] * line.count;
    const tax = (net, country) => (country === "gb" ? net * 0.2 : 0);
    async function load(id) { return { id, country: "gb", lines: [{ sku: "tea", count: 2 }, { sku: "cake", count: 1 }] }; }
    exports.total = async (id) => {
      const order = await load(id);
      const net = order.lines.reduce((sum, line) => sum + priceOf(line), 0);
      return { id, net, tax: tax(net, order.country) };
    };`,
  "server.js": `const { total } = require("./src/orders.js");
    const app = require("express")();
    app.get("/heap", (req, res) => res.json((gc(), process.memoryUsage().heapUsed / 1e6)));
    app.get("/orders/:id", async (req, res) => res.json(await total(req.params.id)));
    const server = app.listen(0, "127.0.0.1", () => require("fs").writeFileSync("port", String(server.address().port)));`,
};

/** Starts an Express server, and gives ways to load it and to weigh it. */
async function serve(before, files, env) {
  const project = new Project({ ...SERVER, ...files }, { link: false });
  for (const name of ["express", "pg"]) project.link(`node_modules/${name}`, hostPath(name));
  const running = new Running(project, [...before, "--expose-gc", "server.js"], env);
  await until(() => project.has("port") && project.read("port"));
  const options = { host: "127.0.0.1", port: project.read("port"), agent: new Agent({ keepAlive: true }) };
  const ask = (path) =>
    new Promise((resolve, reject) => {
      get({ ...options, path }, async (response) => resolve((await response.toArray()).join(""))).on(
        "error",
        reject,
      );
    });
  return {
    stop: () => running.interrupt(),
    heap: async () => Number(await ask("/heap")),
    /** Gives the requests a second. */
    async load(count) {
      let left = count;
      const start = performance.now();
      const client = async () => {
        while (left-- > 0) await ask(`/orders/${left}`);
      };
      await Promise.all(Array.from({ length: CONNECTIONS }, client));
      return (count * 1000) / (performance.now() - start);
    },
  };
}

export async function requests() {
  const [ours, theirs] = [await serve([CLI, "--failed", "--", process.execPath]), await serve([])];
  for (const server of [ours, theirs]) await server.load(10_000);
  const early = await ours.heap();
  const rates = [[], []];
  for (let round = 0; round < 9; round++)
    for (const [index, server] of [ours, theirs].entries()) rates[index].push(await server.load(10_000));
  const late = await ours.heap();
  await Promise.all([ours.stop(), theirs.stop()]);
  return [
    row(
      "Express under `--failed`, requests a second",
      median(rates[0]),
      "the same server",
      median(rates[1]),
      "/s",
    ),
    row("Its heap after 100,000 requests", late, "10,000 requests", early, "MB"),
  ];
}

const WITH_QUERY = {
  "src/orders.js": `const pool = new (require("pg").Pool)({ host: "127.0.0.1", port: process.env.PG, user: "shop", database: "postgres" });
    exports.total = async (id) => (await pool.query("select $1::int as id, 850 as net", [id])).rows[0];`,
  // Spans are made and batched as usual, and then dropped.
  "telemetry.js": `const load = require("node:module").createRequire(${JSON.stringify(benchPath("run.js"))});
    const traceExporter = { export: (spans, done) => done({ code: 0 }), shutdown: async () => {} };
    const instrumentations = load("@opentelemetry/auto-instrumentations-node").getNodeAutoInstrumentations();
    new (load("@opentelemetry/sdk-node").NodeSDK)({ traceExporter, instrumentations, autoDetectResources: false }).start();`,
};

/** A route with one query, beside the plain server and beside OpenTelemetry. */
export async function queries() {
  const postgres = await startPostgres({ logs: false });
  const env = { PG: postgres.port, OTEL_METRICS_EXPORTER: "none", OTEL_LOGS_EXPORTER: "none" };
  const servers = [];
  for (const before of [
    [CLI, "--failed", "--request", "4xx", "--", process.execPath],
    [],
    ["--require", "./telemetry.js"],
  ])
    servers.push(await serve(before, WITH_QUERY, env));
  for (const server of servers) await server.load(10_000);
  const early = await servers[0].heap();
  const rates = [[], [], []];
  for (let round = 0; round < 5; round++)
    for (const [index, server] of servers.entries()) rates[index].push(await server.load(4000));
  await servers[0].load(70_000);
  const late = await servers[0].heap();
  await Promise.all(servers.map((server) => server.stop()));
  await postgres.stop();
  const [ours, plain, theirs] = rates.map(median);
  return [
    row("Express and pg under `--failed --request 4xx`", ours, "the same server", plain, "/s"),
    row("The same", ours, "OpenTelemetry", theirs, "/s"),
    row("Its heap after 100,000 requests", late, "10,000 requests", early, "MB"),
  ];
}

/** How many megabytes more than in a plain run are in use, with open streams that keep making calls and timers that requests have left. */
function heapWithOpen(streams) {
  const project = new Project(
    {
      "a.js": `const http = require("node:http");
        const quote = (id) => ({ id, bid: id * 1.5 }), frame = (value) => JSON.stringify(value);
        let sent = 0;
        const server = http.createServer(async function stream(request, response) {
          setTimeout(() => quote(0), 3600e3);
          for (let id = 0; ; id++) {
            response.write(frame(quote(id)));
            if (id % 20 === 19) await new Promise(setImmediate);
            if (++sent === ${streams * 3000}) console.log((gc(), gc(), process.memoryUsage().heapUsed)), process.exit();
          }
        }).listen(0, "127.0.0.1", () => {
          for (let n = 0; n < ${streams}; n++) http.get({ host: "127.0.0.1", port: server.address().port }, (answer) => answer.resume());
        });`,
    },
    { link: false },
  );
  const heapOf = (before) =>
    parseInt(run([process.execPath, ...before, "--expose-gc", "a.js"], { cwd: project.root }).stdout) / 1e6;
  return heapOf([CLI, "--failed", "--", process.execPath]) - heapOf([]);
}

export const openStreams = () => [
  row("Heap that `--failed` adds, 200 open streams", heapWithOpen(200), "20 streams", heapWithOpen(20), "MB"),
];

/** A program that does nothing but make calls, with `--watch` on a small object and on a large one. */
export function watch() {
  return [20, 10_000].map((size) => {
    const project = new Project(
      {
        "config.js": `const config = Object.fromEntries(Array.from({ length: ${size} }, (_, n) => ["key" + n, n]));
          module.exports = config;`,
        "a.js": `const config = require("./config.js"), twice = (n) => n * 2, spoil = () => config.key1++;
          for (let n = 0; n < 1e5; n++) twice(n);
          spoil();`,
      },
      { link: false },
    );
    const plain = [process.execPath, "a.js"];
    const watched = () => {
      const words = [process.execPath, CLI, "--watch", "config at config.js", "--", ...plain];
      const { stderr } = run(words, { cwd: project.root });
      if (!stderr.includes("config.key1 1 → 2")) throw new Error(`--watch printed ${stderr}`);
    };
    const [ours, theirs] = race([watched, () => run(plain, { cwd: project.root })], 5);
    return row(
      `\`--watch\` on ${size.toLocaleString("en")} fields, 100,000 calls`,
      ours,
      "the same run",
      theirs,
      "ms",
    );
  });
}
