import { note, type Description } from "../../render/description.js";
import { runHook } from "../core/hooks.js";
import { describeFields } from "../core/properties.js";
import { classNameOf, isObject, ownData, symbolData } from "../core/reflect.js";
import type { Walk } from "../core/walk.js";
import { classOf, type KnownType } from "./known-type.js";

// A query that has not run shows its SQL and its parameters. To compile it asks nothing of the database.

type Compiled = Record<string, unknown>;

const has = (prototype: object, ...methods: string[]): boolean =>
  methods.every((name) => typeof ownData(prototype, name) === "function");
const call = (value: object, method: string): Compiled =>
  (value as Record<string, () => Compiled>)[method]?.() as Compiled;

function describeQuery(
  value: object,
  walk: Walk,
  compile: () => [sql: unknown, params: unknown],
): Description {
  const name = classNameOf(value);
  if (walk.methods === "never") return Object.assign(note(`${name} {…}`), { type: name });
  const [sql, params] = runHook(value, compile);
  return describeFields(name, { sql, params }, walk);
}

/** Whether compiling an insert or an update would call a column's `$defaultFn` or `$onUpdate`, which may count or draw an id. */
function computesValues(config: object): boolean {
  const table = ownData(config, "table");
  const columns = Object.values((isObject(table) && symbolData(table, "drizzle:Columns")) || {}) as object[];
  const isWrite = Object.hasOwn(config, "values") || Object.hasOwn(config, "set");
  return (
    isWrite &&
    columns.some(
      (column) =>
        ownData(column, "onUpdateFn") || (Object.hasOwn(config, "values") && ownData(column, "defaultFn")),
    )
  );
}

/** What an insert or an update was given, where its SQL cannot be had. */
function givenIn(config: object): object {
  const plain = (row: unknown): object =>
    Object.fromEntries(
      Object.entries(row as object).map(([key, param]) => [
        key,
        isObject(param) && Object.hasOwn(param, "encoder") ? ownData(param, "value") : param,
      ]),
    );
  const [values, set] = [ownData(config, "values"), ownData(config, "set")];
  return {
    sql: note("<not compiled: that would run a $defaultFn or an $onUpdate>"),
    table: symbolData(ownData(config, "table") as object, "drizzle:Name"),
    ...(Array.isArray(values) ? { values: values.map(plain) } : { set: plain(set ?? {}) }),
  };
}

const drizzle: KnownType = {
  matches: (prototype) => has(prototype, "toSQL", "getSQL"),
  describe(value, walk) {
    const config = ownData(value, "config");
    if (isObject(config) && computesValues(config))
      return describeFields(classNameOf(value), givenIn(config), walk);
    return describeQuery(value, walk, () => (({ sql, params }) => [sql, params])(call(value, "toSQL")));
  },
};

const knex: KnownType = {
  matches: (prototype) => has(prototype, "toSQL", "toQuery") && !/Schema/.test(classOf(prototype)),
  describe: (value, walk) =>
    describeQuery(value, walk, () => (({ sql, bindings }) => [sql, bindings])(call(value, "toSQL"))),
};

const kysely: KnownType = {
  matches: (prototype) =>
    has(prototype, "compile", "toOperationNode", "execute") && /Query/.test(classOf(prototype)),
  describe: (value, walk) =>
    describeQuery(value, walk, () => (({ sql, parameters }) => [sql, parameters])(call(value, "compile"))),
};

export const queryBuilders = [drizzle, knex, kysely];
