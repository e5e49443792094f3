import { DRIVER_HOOK, type DriverName } from "../../protocol/drivers.js";
import { listeners } from "../../runtime/call-tree/recorder.js";
import { followHttp, undici } from "./http.js";
import { mysql2, mysql2Statement } from "./mysql2.js";
import { pg, pgPool } from "./pg.js";
import { pglite } from "./pglite.js";
import { postgres } from "./postgres.js";
import { ioredis, ioredisPipeline, nodeRedis, nodeRedisPool } from "./redis.js";
import { followNodeSqlite, sqlite } from "./sqlite.js";
import type { Class } from "./wrap.js";

// What a program asks of databases and other servers. An adapter does nothing until its driver loads.

const ADAPTERS: Record<DriverName, (exported: Class) => void> = {
  pg,
  pgPool,
  postgres,
  mysql2,
  pglite,
  betterSqlite3: sqlite,
  mysql2Statement,
  ioredis,
  ioredisPipeline,
  nodeRedis,
  nodeRedisPool,
  undici,
};

export function followServices(): void {
  const value = (name: DriverName, exported: Class): void => ADAPTERS[name](exported);
  Reflect.defineProperty(process, Symbol.for(DRIVER_HOOK), { value, configurable: true });
  followHttp();
  if (parseInt(process.versions.node) >= 22) listeners.onFirstCall = followNodeSqlite;
}
