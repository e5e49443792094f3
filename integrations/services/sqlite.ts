import { safely } from "../../runtime/output/print.js";
import { ask, type Asked } from "./ask.js";
import { around, attempt, listen, type Class } from "./wrap.js";

// better-sqlite3 and `node:sqlite`, whose statements have the same methods.

interface Statement {
  source?: string;
  sourceSQL?: string | (() => string);
}

/** The values that better-sqlite3's `bind` has given to a statement. */
const boundValues = new WeakMap<object, unknown[]>();

/** An iterator runs its statement a row at a time, and any step may throw. */
function followRows(asked: Asked, iterator: Iterator<unknown>): void {
  let rows = 0;
  const { next } = iterator;
  function value(this: unknown): IteratorResult<unknown> {
    const step = attempt(asked, () => next.call(this)) as IteratorResult<unknown>;
    if (step.done) asked.answer({ rows });
    rows++;
    return step;
  }
  Reflect.defineProperty(iterator, "next", { value, writable: true, configurable: true });
  listen(iterator, "return", () => asked.answer({}));
}

const ANSWERS: Record<string, (asked: Asked, result: never) => void> = {
  all: (asked, rows: unknown[]) => asked.gave(rows),
  get: (asked, row: unknown) => asked.gave(row === undefined ? [] : [row]),
  run: (asked, { changes }: { changes: number | bigint }) => asked.wrote(Number(changes)),
  iterate: followRows,
};

function followStatements(prototype: object): void {
  around<Statement>(prototype, "bind", (statement, args, call) => {
    const result = call();
    boundValues.set(statement, args);
    return result;
  });
  for (const [method, answer] of Object.entries(ANSWERS))
    around<Statement>(prototype, method, (statement, given, call) => {
      const args = boundValues.get(statement) ?? given;
      const { source, sourceSQL } = statement;
      const text =
        source ?? (typeof sourceSQL === "function" ? sourceSQL.call(statement) : (sourceSQL ?? ""));
      const isNamed = args.length === 1 && typeof args[0] === "object" && !ArrayBuffer.isView(args[0]);
      const asked = ask("sql", text, isNamed ? (args[0] ?? args) : args);
      const result = attempt(asked, call);
      if (asked) safely(() => answer(asked, result as never));
      return result;
    });
}

export function sqlite({ prototype }: Class): void {
  around(prototype, "exec", (_, [text], call) => {
    const asked = typeof text === "string" ? ask("sql", text) : undefined;
    const result = attempt(asked, call);
    asked?.answer({});
    return result;
  });
  around(prototype, "prepare", (_, [text], call) => {
    try {
      const statement = call();
      followStatements(Object.getPrototypeOf(statement) as object);
      return statement;
    } catch (error) {
      if (typeof text === "string") ask("sql", text)?.fail(error);
      throw error;
    }
  });
}

/** Loading `node:sqlite` prints a warning, so it is followed only once the program has loaded it. */
export function followNodeSqlite(): void {
  if (!(process as unknown as { moduleLoadList: string[] }).moduleLoadList.includes("NativeModule sqlite"))
    return;
  const { DatabaseSync, StatementSync } = process.getBuiltinModule("node:sqlite") as unknown as Record<
    string,
    Class
  >;
  sqlite(DatabaseSync as Class);
  followStatements((StatementSync as Class).prototype);
}
