import { inspect } from "node:util";
import { ownData } from "../../runtime/inspect/core/reflect.js";
import { ask, numbered, verbOf, type Asked } from "./ask.js";
import { around, follow, type Class } from "./wrap.js";

interface Result {
  rows: unknown[];
  fields: { name: string }[];
  affectedRows?: number;
}

/** A result lacks the server's word for it, so those that end a transaction are counted as they pass. */
const endings = { COMMIT: 0, ROLLBACK: 0 };

function noteMessages(given: { text?: string }[] | { messages: { text?: string }[] }): void {
  for (const { text } of Array.isArray(given) ? given : given.messages)
    if (text === "COMMIT" || text === "ROLLBACK") endings[text]++;
}

const isRolledBackSince = (before: typeof endings): boolean =>
  endings.ROLLBACK > before.ROLLBACK && endings.COMMIT === before.COMMIT;

function followQuery(text: string, parameters: unknown, call: () => unknown): unknown {
  const [asked, before] = [ask("sql", text, parameters), { ...endings }];
  if (!asked) return call();
  return follow<Result | Result[]>(asked, call, (given) => {
    const [result, second] = [given].flat();
    const first = verbOf(text);
    if (!result || second) return asked.answer({});
    const { rows, fields, affectedRows = null } = result;
    const isUndone = (first === "COMMIT" || first === "END") && isRolledBackSince(before);
    asked.completed(
      isUndone ? "ROLLBACK" : affectedRows && first !== "COPY" ? "UPDATE" : first,
      affectedRows,
      rows,
      fields,
    );
  });
}

const started = new WeakSet<object>();

/** PGlite says that it is ready, asks its own first queries, and only then lets the program's through. */
function isStarting(db: { ready?: boolean; waitReady?: unknown }): boolean {
  if (db.ready !== true || started.has(db)) return false;
  const isPending = inspect(db.waitReady, { depth: 0 }).includes("<pending>");
  if (!isPending) started.add(db);
  return isPending;
}

/** For the database, and for a transaction. */
function followQueries(owner: object): void {
  for (const method of ["query", "exec"])
    around<object>(owner, method, (db, [text, parameters], call) =>
      typeof text !== "string" || isStarting(db)
        ? call()
        : followQuery(text, method === "query" ? parameters : undefined, call),
    );
}

/** The statements round a transaction pass through no method that we can reach, so they are known by its course. */
function followTransaction(_: unknown, args: unknown[], call: () => unknown): unknown {
  const work = args[0] as (transaction: object) => unknown;
  let ending: Asked | undefined;
  let [hasThrown, before] = [false, { ...endings }];
  args[0] = async (transaction: { closed: boolean }): Promise<unknown> => {
    ask("sql", "BEGIN")?.answer({});
    followQueries(transaction);
    // Only the driver knows the text of a template that has other templates in it.
    around(transaction, "sql", (_, [parts, ...values], run) =>
      values.some((value) => ownData(value, "_templateType"))
        ? run()
        : followQuery(numbered(parts as string[]), values, run),
    );
    around(transaction, "rollback", (_, __, run) => followQuery("ROLLBACK", undefined, run));
    try {
      return await work(transaction);
    } catch (error) {
      hasThrown = true;
      throw error;
    } finally {
      before = { ...endings };
      if (!transaction.closed) ending = ask("sql", hasThrown ? "ROLLBACK" : "COMMIT");
    }
  };
  return (call() as Promise<unknown>).then(
    (result) => (ending?.completed(isRolledBackSince(before) ? "ROLLBACK" : "COMMIT", null, []), result),
    (error: unknown) => {
      if (hasThrown) ending?.answer({});
      else ending?.fail(error);
      throw error;
    },
  );
}

export function pglite({ prototype }: Class): void {
  const owner = Object.hasOwn(prototype, "query") ? prototype : (Object.getPrototypeOf(prototype) as object);
  followQueries(owner);
  for (const method of ["execProtocol", "execProtocolStream"])
    around(prototype, method, (_, __, call) => {
      const messages = call() as Promise<[]>;
      messages.then(noteMessages).catch(() => {});
      return messages;
    });
  around(owner, "transaction", followTransaction);
}
