import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

// The files of database drivers that hand their classes to our adapters. Each gets one more statement at its end.

export const DRIVER_HOOK = "dbg-scan/driver";

/** For each adapter, a file below `node_modules`, and the expression there that gives what it needs. */
const DRIVERS = {
  pg: [/^pg\/lib\/client\.js$/, "module.exports"],
  pgPool: [/^pg-pool\/index\.js$/, "module.exports"],
  postgres: [/^postgres\/(?:cjs\/)?src\/index\.js$/, "Query"],
  mysql2: [/^mysql2\/lib\/(?:base\/)?(?:connection|pool)\.js$/, "module.exports"],
  mysql2Statement: [/^mysql2\/lib\/commands\/prepare\.js$/, "PreparedStatementInfo"],
  pglite: [/^@electric-sql\/pglite\/dist\/index\.c?js$/, "module.exports.PGlite"],
  betterSqlite3: [/^better-sqlite3\/lib\/index\.js$/, "module.exports"],
  ioredis: [/^ioredis\/built\/(?:Redis|(?:redis|cluster)\/index)\.js$/, "exports.default"],
  ioredisPipeline: [/^ioredis\/built\/[Pp]ipeline\.js$/, "exports.default"],
  nodeRedis: [/^@redis\/client\/dist\/lib\/client\/index\.js$/, "exports.default"],
  nodeRedisPool: [/^@redis\/client\/dist\/lib\/client\/pool\.js$/, "exports.RedisClientPool"],
  undici: [
    /^undici\/lib\/(?:dispatcher\/)?(?:client|pool-base)\.js$/,
    "module.exports.PoolBase||module.exports",
  ],
} as const;

export type DriverName = keyof typeof DRIVERS;

/** The text to run for a file. The statement does nothing where no adapter listens, or in a version that lacks the name. */
export function withDriverHook(text: string, file: string): string {
  const path =
    file
      .split(/[\\/]node_modules[\\/]/)
      .at(-1)
      ?.replaceAll("\\", "/") ?? "";
  const [name, [, given] = []] = Object.entries(DRIVERS).find(([, [pattern]]) => pattern.test(path)) ?? [];
  if (!name || text.includes(DRIVER_HOOK)) return text;
  // A minified module has the class under another name.
  const local = name === "pglite" && /[{,]([\w$]{1,20}) as PGlite[,}]/.exec(text.slice(-2000))?.[1];
  return `${text}\n;try{process[Symbol.for("${DRIVER_HOOK}")]("${name}",${local || given})}catch{}`;
}

/** Whether a project has a driver that is an ES module, which only a hook on Node's loader can reach. */
export const hasModuleDriver = (folder: string): boolean =>
  ["postgres", "@electric-sql/pglite"].some((name) => existsSync(join(folder, "node_modules", name))) ||
  (dirname(folder) !== folder && hasModuleDriver(dirname(folder)));
