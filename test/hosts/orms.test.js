import { afterAll, beforeAll, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { Running, until } from "../support/running.js";
import { startPostgres } from "./databases.js";
import { freePort, hostPath, linkHosts, NODES } from "./hosts.js";
import { cli } from "./runners.js";

// Each statement in Postgres's own log has one row, under the request that caused it. Each pool has one connection.

let postgres;
beforeAll(async () => void (postgres = await startPostgres()));
afterAll(() => postgres.stop());

const POOL = 'import pg from "pg";\nconst pool = new pg.Pool({ connectionString: process.env.URL, max: 1 });';

/** Each `order(id)` reads, commits a transaction, and then breaks a unique key. */
const ORMS = {
  pg: `${POOL}
    export async function order(id) {
      await pool.query("select * from items where id = $1", [id]);
      const client = await pool.connect();
      await client.query("begin");
      await new Promise((done) => client.query("insert into items values ($1)", [id], done));
      await client.query("commit");
      client.release();
      await pool.query("insert into items values ($1)", [id]).catch(() => {});
    }`,
  "postgres.js": `import postgres from "postgres";
    const sql = postgres(process.env.URL, { max: 1 });
    export async function order(id) {
      await sql\`select * from items where id = \${id}\`;
      await sql.begin((tx) => tx\`insert into items values (\${id})\`);
      await sql\`insert into items values (\${id})\`.catch(() => {});
    }`,
  Drizzle: `${POOL}
    import { eq } from "drizzle-orm";
    import { drizzle } from "drizzle-orm/node-postgres";
    import { integer, pgTable } from "drizzle-orm/pg-core";
    const [db, items] = [drizzle(pool), pgTable("items", { id: integer() })];
    export async function order(id) {
      await db.select().from(items).where(eq(items.id, id));
      await db.transaction(async (tx) => tx.insert(items).values({ id }));
      await db.insert(items).values({ id }).catch(() => {});
    }`,
  Kysely: `${POOL}
    import { Kysely, PostgresDialect } from "kysely";
    const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
    export async function order(id) {
      await db.selectFrom("items").selectAll().where("id", "=", id).execute();
      await db.transaction().execute((tx) => tx.insertInto("items").values({ id }).execute());
      await db.insertInto("items").values({ id }).execute().catch(() => {});
    }`,
  Knex: `import knex from "knex";
    const db = knex({ client: "pg", connection: process.env.URL, pool: { min: 1, max: 1 } });
    export async function order(id) {
      await db("items").where({ id });
      await db.transaction((tx) => tx("items").insert({ id }));
      await db("items").insert({ id }).catch(() => {});
    }`,
  Sequelize: `import { DataTypes, Sequelize } from "sequelize";
    const db = new Sequelize(process.env.URL, { logging: false, pool: { max: 1 } });
    const Item = db.define("item", { id: { type: DataTypes.INTEGER, primaryKey: true } }, { timestamps: false });
    export async function order(id) {
      await Item.findByPk(id);
      await db.transaction((transaction) => Item.create({ id }, { transaction }));
      await Item.create({ id }).catch(() => {});
    }`,
  Prisma: `${POOL}
    import { PrismaPg } from "@prisma/adapter-pg";
    import { PrismaClient } from "./generated/index.js";
    const db = new PrismaClient({ adapter: new PrismaPg(pool) });
    export async function order(id) {
      await db.items.findMany({ where: { id } });
      await db.$transaction((tx) => tx.items.create({ data: { id } }), { maxWait: 60000, timeout: 60000 });
      await db.items.create({ data: { id } }).catch(() => {});
    }`,
};

const START =
  'import { order } from "./db.js";\nconst port = Number(process.env.PORT);\nconst run = async (id) => (await order(Number(id)), "ok");';
const FILES = {
  "package.json": '{ "type": "module" }',
  "schema.prisma":
    'generator client {\n provider = "prisma-client-js"\n output = "./generated"\n}\ndatasource db {\n provider = "postgresql"\n}\nmodel items {\n id Int @id\n}\n',
  "create.js": `import pg from "pg";
    for (const [url, text] of [[process.env.URL.replace(/\\/\\w+\\?.*/, "/postgres"), "create database " + process.argv[2]], [process.env.URL, "create table items (id int primary key)"]]) {
      const client = new pg.Client(url);
      await client.connect();
      await client.query(text);
      await client.end();
    }`,
  "express.js": `import express from "express"; ${START}
    express().get("/orders/:id", async (request, response) => void response.send(await run(request.params.id))).listen(port);`,
  "fastify.js": `import Fastify from "fastify"; ${START}
    await Fastify().get("/orders/:id", (request) => run(request.params.id)).listen({ port, host: "127.0.0.1" });`,
  "hono.js": `import { Hono } from "hono"; import { serve } from "@hono/node-server"; ${START}
    serve({ fetch: new Hono().get("/orders/:id", async (c) => c.text(await run(c.req.param("id")))).fetch, port });`,
  "nest.js": `import "reflect-metadata"; import { Controller, Get, Module, Param } from "@nestjs/common"; import { NestFactory } from "@nestjs/core"; ${START}
    class Orders { one(id) { return run(id); } }
    class App {}
    Param("id")(Orders.prototype, "one", 0);
    Get(":id")(Orders.prototype, "one", Object.getOwnPropertyDescriptor(Orders.prototype, "one"));
    Controller("orders")(Orders);
    Module({ controllers: [Orders] })(App);
    await (await NestFactory.create(App, { logger: false })).listen(port);`,
  // The root is wide only because the hosts are linked from another folder.
  "next.config.mjs": 'export default { turbopack: { root: "/" } };',
  "app/orders/[id]/route.js": `import { order } from "../../../db.js";
    export const GET = async (request, { params }) => (await order(Number((await params).id)), new Response("ok"));`,
};

test.each([
  ["pg", "Express", [process.execPath, "express.js"]],
  ["postgres.js", "Hono", [process.execPath, "hono.js"]],
  ["Drizzle", "Fastify", [NODES[24], "fastify.js"]],
  ["Drizzle", "Next", [process.execPath, hostPath("next/dist/bin/next"), "dev"]],
  ["Kysely", "Hono", [NODES[26], "hono.js"]],
  ["Knex", "Express", [NODES[22], "express.js"]],
  ["Sequelize", "Fastify", [process.execPath, "fastify.js"]],
  ["Prisma", "NestJS", [NODES[24], "nest.js"]],
])("%s under %s", async (orm, framework, command) => {
  const name = `${orm}${framework}`.toLowerCase().replace(".", "");
  const env = {
    PORT: await freePort(),
    URL: `postgres://shop@127.0.0.1:${postgres.port}/${name}?sslmode=disable`,
    DBG_FORMAT: "json",
    NEXT_TELEMETRY_DISABLED: "1",
    CHECKPOINT_DISABLE: "1",
  };
  const project = linkHosts(new Project({ ...FILES, "db.js": ORMS[orm] }, { link: false }));
  await project.must(process.execPath, ["create.js", name], { env });
  if (orm === "Prisma")
    await project.must(
      NODES[24],
      [hostPath("prisma/build/index.js"), "generate", "--schema", "schema.prisma"],
      { env },
    );
  const run = new Running(project, [cli, "--request", "/orders/70*", "--", ...command], env);
  const order = (id) => fetch(`http://127.0.0.1:${env.PORT}/orders/${id}`).catch(() => {});
  await until(async () => (await order(1))?.ok);
  await until(() => postgres.log.split(/ERROR: {2}duplicate/).length > 1);
  postgres.log = "";
  await Promise.all([7001, 7002].map(order));
  const records = () =>
    run.stderr
      .split("\n")
      .filter((line) => line.startsWith('{"test"'))
      .map((line) => JSON.parse(line));
  await until(() => records().length === 2 && postgres.log.split(/ERROR: {2}duplicate/).length === 3);
  await run.interrupt("SIGTERM");
  const logged = [...postgres.log.matchAll(/LOG: {2}(?:statement|execute [^:]*): (.*)/g)].map(([, text]) =>
    text.trim(),
  );
  postgres.log = "";
  const queriesOf = ({ values }) => values[0].rows.filter(({ outside }) => outside?.kind === "sql");
  expect(
    records()
      .flatMap(queriesOf)
      .map(({ source }) => source.trim())
      .sort(),
  ).toEqual(logged.sort());
  for (const record of records()) {
    const [queries, other] = [queriesOf(record), record.request.path.endsWith("7001") ? "7002" : "7001"];
    expect([queries.length, record.request.queries]).toEqual([logged.length / 2, logged.length / 2]);
    expect(JSON.stringify(queries.map(({ source, values }) => [source, values]))).not.toContain(other);
    expect(queries.every(({ file }) => file === "db.js")).toBe(true);
    expect(queries.at(-1).values.at(-1)).toMatchObject({
      kind: "threw",
      text: expect.stringContaining("duplicate key"),
    });
  }
});
