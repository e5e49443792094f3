import { ownData } from "../../runtime/inspect/core/reflect.js";
import { ask, verbOf, type Asked } from "./ask.js";
import { around, attempt, bindCallback, bound, listen, type Class } from "./wrap.js";

// mysql2 has diagnostics channels, but a subscriber makes it handle the errors of a query that has no callback.

type Result = unknown[] | { affectedRows?: number; changedRows?: number };
type Columns = { name: string }[];

const UPSERT = /\bon duplicate key\b|^\s*replace\b/i;
/** The queries that have no callback, which hear nothing if their connection is lost. */
const unanswered = new WeakMap<object, Asked>();

function answer(asked: Asked, sql: string, result: Result, fields?: Columns | (Columns | undefined)[]): void {
  // An update counts the rows that it has matched, and an upsert counts a row twice.
  if (!Array.isArray(result))
    asked.wrote(
      verbOf(sql) === "UPDATE" ? result.changedRows : UPSERT.test(sql) ? undefined : result.affectedRows,
    );
  else if (fields?.every((field) => field && !Array.isArray(field))) asked.gave(result, fields as Columns);
  // A procedure gives its rows, and then a status. Several statements give a result each.
  else if (verbOf(sql) === "CALL" && result.length === 2 && Array.isArray(result[0]))
    asked.gave(result[0], fields?.[0] as Columns);
  else asked.answer({});
}

function follow(sql: unknown, values: unknown, args: unknown[], call: () => unknown): unknown {
  const asked = typeof sql === "string" ? ask("sql", sql, values) : undefined;
  if (!asked) return call();
  const onEnd = (error: unknown, result: Result, fields?: Columns): void =>
    error ? asked.fail(error) : answer(asked, sql as string, result, fields);
  const [at, onResult] = [
    args.findIndex((given) => typeof given === "function"),
    ownData(args[0], "onResult"),
  ];
  // A pool passes on a command that it has made, with the callback in it.
  if (onResult) Reflect.set(args[0] as object, "onResult", bound(onResult, onEnd));
  else if (at >= 0) args[at] = bound(args[at], onEnd);
  const command = attempt(asked, call) as { onResult?: unknown } | undefined;
  if (!command || command.onResult) return command;
  unanswered.set(command, asked);
  const seen = { statements: 0, hasColumns: false, rows: 0, last: {} as Result };
  listen(command, "emit", (event: string, value: Result | undefined) => {
    if (event === "fields") Object.assign(seen, { statements: seen.statements + 1, hasColumns: !!value });
    else if (event === "result") Object.assign(seen, { rows: seen.rows + 1, last: value });
    else if (event === "error") asked.fail(value);
    else if (event !== "end") return;
    else if (seen.statements !== 1) asked.answer({});
    else if (seen.hasColumns) asked.answer({ rows: seen.rows });
    else answer(asked, sql as string, seen.last);
  });
  return command;
}

const valuesIn = (given: unknown): unknown => (typeof given === "function" ? undefined : given);

export function mysql2({ prototype }: Class): void {
  if (Object.hasOwn(prototype, "getConnection")) return bindCallback(prototype, "getConnection");
  bindCallback(prototype, "prepare");
  around<{ _command: object; _commands: { toArray(): object[] } }>(
    prototype,
    "_notifyError",
    (self, [error], call) => {
      for (const command of [self._command, ...self._commands.toArray()])
        unanswered.get(command)?.fail(error);
      return call();
    },
  );
  for (const method of ["query", "execute"])
    around(prototype, method, (_, args, call) => {
      const [sql, own, given] = [
        ownData(args[0], "sql") ?? args[0],
        ownData(args[0], "values"),
        valuesIn(args[1]),
      ];
      return follow(sql, method === "query" ? (given ?? own) : (own ?? given), args, call);
    });
}

export const mysql2Statement = ({ prototype }: Class): void =>
  around<{ query: string }>(prototype, "execute", ({ query }, args, call) =>
    follow(query, valuesIn(args[0]), args, call),
  );
