import { connect } from "node:net";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { until } from "../support/running.js";
import { startMariaDb, startPostgres, startRedis } from "./databases.js";
import { linkHosts, NEWEST, NODES, OLDEST } from "./hosts.js";
import { cli } from "./runners.js";

// Each driver, at the oldest version that the manual names and at the newest, against its server's own record.
// Two requests share one connection. Every statement holds its request's number, or is a word such as `begin`.

let postgres, mariaDb, redis, monitor;
let monitored = "";

beforeAll(async () => {
  [postgres, mariaDb, redis] = await Promise.all([startPostgres(), startMariaDb(), startRedis()]);
  monitor = connect(redis.port, "127.0.0.1").on("data", (chunk) => (monitored += chunk));
  monitor.write("MONITOR\r\n");
  await until(() => monitored.includes("+OK"));
});
afterAll(() => (monitor.destroy(), Promise.all([postgres, mariaDb, redis].map((server) => server.stop()))));

/** For each server: its record so far, and the statements in a part of that, with their parameters filled in. */
const RECORDS = {
  postgres: [
    () => postgres.log,
    (log) =>
      [
        ...log.matchAll(/LOG: {2}(?:statement|execute [^:]*): (.*)\n(?:.*DETAIL: {2}[Pp]arameters: (.*))?/g),
      ].map(([, text, given = ""]) =>
        filled(
          text,
          [...given.matchAll(/= '([^']*)'/g)].map(([, value]) => value),
        ),
      ),
  ],
  mariaDb: [
    () => mariaDb.generalLog(),
    (log) => [...log.matchAll(/\d (?:Query|Execute)\t(.*)/g)].map(([, text]) => text),
  ],
  redis: [
    () => monitored,
    (log) =>
      [...log.matchAll(/^\+[\d.]+ \[.*?\] "(\w+)"(.*)\r/gm)]
        .map(([, name, rest]) => name.toUpperCase() + rest.replaceAll('"', ""))
        // A client chooses its database by itself.
        .filter((text) => text !== "SELECT 2"),
  ],
  // The program keeps these two records itself.
  stdout: [() => "", (log) => [...log.matchAll(/^saw (.*)/gm)].map(([, text]) => text)],
};

function filled(text, values) {
  let next = 0;
  return text.trim().replace(/\$(\d)|\?/g, (mark, number) => values[number ? number - 1 : next++] ?? mark);
}

const PG = '{ host: "127.0.0.1", port: +process.env.PG, user: "shop", database: "postgres", max: 1 }';
const IOREDIS = (options) => `import Redis from "ioredis";
  const db = new Redis(+process.env.REDIS, "127.0.0.1", { db: 2, ${options} });
  export const mark = (word) => db.get(word);
  export async function order(id) {
    await db.set("a" + id, id);
    await Promise.all([db.get("a" + id), db.hgetall("b" + id)]);
    await db.multi().incr("c" + id).getBuffer("a" + id).exec();
    await db.pipeline().del("c" + id).exec();
    await db.lpush("a" + id, 1).catch(() => {});
  }`;
const NODE_REDIS = (maker) => `import { createClient, createClientPool } from "@redis/client";
  const options = { url: "redis://127.0.0.1:" + process.env.REDIS, database: 2 };
  const db = ${maker};
  await db.connect();
  // The pool of 5.0 leaves a rejection of its own unhandled.
  process.on("unhandledRejection", () => {});
  export const mark = (word) => db.get(word);
  export async function order(id) {
    await db.set("a" + id, String(id));
    await Promise.all([db.get("a" + id), db.hGetAll("b" + id)]);
    await db.multi().incr("c" + id).get("a" + id).exec();
    await db.multi().del("c" + id).execAsPipeline();
    await db.sendCommand(["LPUSH", "a" + id, "1"]).catch(() => {});
  }`;

const HTTP = (client) => `import { createServer } from "node:http";
  import { once } from "node:events";
  const other = createServer(({ method, headers, url }, response) => {
    console.log("saw " + method + " http://" + headers.host + url);
    url.includes("cut") ? response.destroy() : response.end();
  });
  await once(other.listen(0, "127.0.0.1"), "listening");
  const origin = "http://127.0.0.1:" + other.address().port;
  ${client}
  export const mark = async (word) => console.log("saw " + word);
  export async function order(id) {
    await Promise.all([send("GET", "/a/" + id), send("PUT", "/b/" + id)]);
    await send("POST", "/cut/" + id).catch(() => {});
  }`;

/** Each `order(id)` ends with a statement that fails. `mark(word)` puts a word into the server's record. */
const DRIVERS = {
  pg: [
    "postgres",
    `import pg from "pg";
    const pool = new pg.Pool(${PG});
    export const mark = (word) => pool.query("select '" + word + "'");
    export async function order(id) {
      await pool.query({ name: "named", text: "select $1::int as a, '--' as b", values: [id] });
      const client = await pool.connect();
      await client.query("begin");
      await new Promise((done) => client.query("select $1::int + $2::int", [id, 1], done));
      await client.query("commit");
      client.release();
      await pool.query("select " + id + " / 0").catch(() => {});
    }`,
  ],
  "postgres.js": [
    "postgres",
    `import postgres from "postgres";
    const sql = postgres(${PG});
    export const mark = (word) => sql.unsafe("select '" + word + "'");
    export async function order(id) {
      await sql\`select \${id}::int as \${sql("a")}, '--' as b\`;
      await sql.begin((tx) => tx\`select \${id}::int + \${1}::int\`);
      await sql.unsafe("select " + id + " / 0").catch(() => {});
    }`,
  ],
  mysql2: [
    "mariaDb",
    `import mysql from "mysql2/promise";
    const pool = mysql.createPool({ host: "127.0.0.1", port: +process.env.MYSQL, user: "root", connectionLimit: 1 });
    export const mark = (word) => pool.query("select '" + word + "'");
    export async function order(id) {
      await pool.query("select ? as a, '-- ' as b", [id]);
      await pool.execute({ sql: "select ? as c", values: [id] });
      const connection = await pool.getConnection();
      await connection.beginTransaction();
      await (await connection.prepare("select ? as d")).execute([id]);
      await connection.commit();
      connection.release();
      await pool.query("select nothing" + id).catch(() => {});
    }`,
  ],
  ioredis: ["redis", IOREDIS("")],
  "ioredis, pipelining by itself": ["redis", IOREDIS("enableAutoPipelining: true")],
  "node-redis": ["redis", NODE_REDIS("createClient(options)")],
  "node-redis's pool": ["redis", NODE_REDIS("createClientPool(options, { minimum: 1, maximum: 1 })")],
  // PGlite has no log, but each statement can say how Postgres has it.
  PGlite: [
    "stdout",
    `import { PGlite } from "@electric-sql/pglite";
    const db = new PGlite();
    export const mark = async (word) => (await db.query("select 1"), console.log("saw " + word));
    const tell = (result) => console.log("saw " + result.rows[0].text.replace("$1", result.rows[0].id));
    export async function order(id) {
      tell(await db.query("select current_query() as text, $1::int as id", [id]));
      tell((await db.exec("select current_query() as text, '--', " + id))[0]);
      await db.query("select " + id + " / 0").catch(() => console.log("saw select " + id + " / 0"));
    }`,
  ],
  undici: [
    "stdout",
    HTTP(`import { Pool } from "undici";
    const pool = new Pool(origin, { connections: 1 });
    const send = async (method, path) => (await pool.request({ method, path })).body.text();`),
  ],
  "node:http": [
    "stdout",
    HTTP(`import { Agent, request } from "node:http";
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const send = async (method, path) => (await once(request(origin + path, { method, agent }).end(), "response"))[0].resume();`),
  ],
};

const MAIN = `import { createServer, get } from "node:http";
  import { once } from "node:events";
  import { mark, order } from "./db.js";
  const server = createServer((request, response) => order(+request.url.slice(8)).then(() => response.end()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const ask = (id) => once(get({ port: server.address().port, host: "127.0.0.1", path: "/orders/" + id }), "response");
  await mark("first");
  await Promise.all([7001, 7002].map(ask));
  await mark("last");
  process.exit();`;

describe.each([
  ["oldest", OLDEST, process.execPath],
  ["newest", NEWEST, NODES[24]],
])("the %s", (_age, modules, node) => {
  test.each(Object.keys(DRIVERS))("%s", async (name) => {
    const [server, code] = DRIVERS[name];
    const [read, statementsIn] = RECORDS[server];
    const files = { "package.json": '{ "type": "module" }', "db.js": code, "main.js": MAIN };
    const project = linkHosts(new Project(files, { link: false }), modules);
    const env = { PG: postgres.port, MYSQL: mariaDb.port, REDIS: redis.port, DBG_FORMAT: "json" };
    const start = read().length;
    const { stdout, stderr, status } = await project.node(
      [cli, "--request", "/orders/*", "--", node, "main.js"],
      { env },
    );
    expect(status, stderr).toBe(0);
    const all = () => statementsIn(read().slice(start) + stdout);
    await until(() => all().at(-1)?.includes("last"));
    const logged = all().slice(all().findIndex((text) => text.includes("first")) + 1, -1);

    const records = stderr
      .split("\n")
      .flatMap((line) => (line.startsWith('{"test"') ? JSON.parse(line) : []));
    const shown = records.map(({ request, values: [{ rows }] }) => {
      const asked = rows.filter(({ outside }) => outside && outside.kind !== "await");
      const texts = asked.map(({ source, values }) =>
        filled(source, JSON.parse(values.find(({ kind }) => kind === "parameter")?.text ?? "[]")),
      );
      expect(texts.join()).not.toContain(request.path.endsWith("7001") ? "7002" : "7001");
      expect(texts, logged.join("\n")).toHaveLength(logged.length / 2);
      expect(asked.map(({ values }) => values.at(-1)?.kind === "threw")).toEqual(
        texts.map((_, at) => at === texts.length - 1),
      );
      return texts;
    });
    expect(shown.flat().sort()).toEqual(logged.sort());
  });
});
