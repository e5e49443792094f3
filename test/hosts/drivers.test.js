import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Project } from "../support/project.js";
import { startMariaDb, startPostgres, startRedis } from "./databases.js";
import { linkHosts, NODES } from "./hosts.js";
import { cli, RUNNERS } from "./runners.js";

// The row of each driver, against its real server.

let servers;
beforeAll(async () => void (servers = await Promise.all([startPostgres(), startMariaDb(), startRedis()])));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

function run(files, command) {
  const [PG, MYSQL, REDIS] = servers.map(({ port }) => port);
  const project = linkHosts(new Project(files, { link: false }));
  const options = { env: { PG, MYSQL, REDIS, NO_COLOR: "1", DBG_WIDTH: "200" } };
  return {
    plain: () => project.run(command[0], command.slice(1), options),
    ours: () => project.node([cli, "--failed", "--", ...command], options),
  };
}

const PG = '{ host: "127.0.0.1", port: +process.env.PG, user: "shop", database: "postgres" }';
const MYSQL = '{ host: "127.0.0.1", port: +process.env.MYSQL, user: "root" }';
const sqlite = `db.exec("create table t (n int)");
  db.prepare("insert into t values (?)").run(7);
  return db.prepare("select n from t where n = ?").all(7);`;
const SQLITE_ROWS = [
  /insert into t values \(\?\) \[7\] → 1 row changed +a\.cjs:4/,
  /select n from t where n = \? \[7\] → 1 row: \[\{ n: 7 \}\] +a\.cjs:5/,
];

/** For each driver: the module, a function's body, and the rows that it should give. */
const DRIVERS = {
  pg: [
    "pg",
    `const db = new lib.Pool(${PG}); await db.query("select $1::int as n", [7]); await db.end();`,
    [/select \$1::int as n \[7\] → 1 row: \[\{ n: 7 \}\]/],
  ],
  "postgres.js": [
    "postgres",
    `const sql = (lib.default ?? lib)(${PG}); await sql\`select \${7}::int as n\`; await sql.end();`,
    [/select \$1::int as n \[7\] → 1 row: \[\{ n: 7 \}\]/],
  ],
  mysql2: [
    "mysql2/promise",
    `const db = lib.createPool(${MYSQL}); await db.query("select ? as n", [7]); await db.execute("select ? as word", ["a"]); await db.query("select nothing").catch(() => {}); await db.end();`,
    [
      /select \? as n \[7\] → 1 row: \[\{ n: 7 \}\]/,
      /select \? as word \["a"\] → 1 row/,
      /select nothing threw Error: Unknown column/,
    ],
  ],
  "better-sqlite3": ["better-sqlite3", `const db = new lib(":memory:"); ${sqlite}`, SQLITE_ROWS],
  "node:sqlite": ["node:sqlite", `const db = new lib.DatabaseSync(":memory:"); ${sqlite}`, SQLITE_ROWS],
  ioredis: [
    "ioredis",
    'const db = new lib(+process.env.REDIS, "127.0.0.1"); await db.set("io", "two words"); await db.get("io"); await db.quit();',
    [/SET io "two words" → "OK"/, /GET io → "two words"/],
  ],
  "node-redis": [
    "redis",
    'const db = await lib.createClient({ url: "redis://127.0.0.1:" + process.env.REDIS }).connect(); await db.set("node", "7"); await db.get("node"); await db.quit();',
    [/SET node 7 → "OK"/, /GET node → "7"/],
  ],
  axios: [
    "axios",
    `const server = require("node:http").createServer((request, response) => response.writeHead(429).end('{"error":"slow"}'));
    await new Promise((done) => server.listen(0, "127.0.0.1", done));
    await lib.get("http://me:hunter2@127.0.0.1:" + server.address().port + "/rates?token=hunter2", { proxy: false, validateStatus: null }); server.close();`,
    [/GET http:\/\/127\.0\.0\.1:\d+\/rates\?token=<secret #\d> → 429 \{ error: "slow" \}/],
  ],
};

describe.each([
  ["a script", [NODES[24], "script.cjs"]],
  ["Jest", RUNNERS["Jest 30"].command],
  ["Vitest", [NODES[22], ...RUNNERS["Vitest 4"].command.slice(1)]],
])("in %s", (where, command) => {
  // Jest cannot require an ES module.
  const names = Object.keys(DRIVERS).filter((name) => where !== "Jest" || name !== "postgres.js");
  test.each(names)("%s", async (name) => {
    const [module, body, rows] = DRIVERS[name];
    const files = {
      "package.json": "{}",
      "a.cjs": `const lib = require("${module}");\nexports.load = async function load() {\n  ${body}\n};`,
      "script.cjs": 'require("./a.cjs").load().then(() => (process.exitCode = 1));',
      "a.test.js": 'it("loads", async () => expect([await require("./a.cjs").load()]).toBe(0));',
    };
    const { stderr } = await run(files, command).ours();
    const report = stderr.slice(stderr.search(/^FAILED/m)).replace(/, [\d.]+ m?s\b/g, "");
    for (const row of rows) expect(report).toMatch(row);
    expect(report).not.toContain("hunter2");
  });
});

test.each([
  ["pg", `const db = new (require("pg").Client)(${PG}); await db.connect(); db.query("select nothing");`],
  ["postgres.js", `require("postgres").default(${PG})\`select nothing\`.execute();`],
  ["mysql2", `require("mysql2").createConnection(${MYSQL}).query("select nothing");`],
  ["ioredis", 'new (require("ioredis"))(+process.env.REDIS, "127.0.0.1").call("nothing");'],
  [
    "node-redis",
    '(await require("redis").createClient({ url: "redis://127.0.0.1:" + process.env.REDIS }).connect()).sendCommand(["nothing"]);',
  ],
])("an error of %s that nothing handles still ends the program", async (_name, body) => {
  const code = `for (const event of ["unhandledRejection", "uncaughtException"]) process.on(event, (error) => (console.log(event, error.message), process.exit(3)));
    (async function main() { ${body} })();`;
  const { plain, ours } = run({ "a.cjs": code }, [NODES[24], "a.cjs"]);
  const [{ stdout, status }, probed] = [await plain(), await ours()];
  expect([status, stdout]).toEqual([3, expect.stringContaining("nothing")]);
  expect(probed).toMatchObject({ stdout, status });
});
