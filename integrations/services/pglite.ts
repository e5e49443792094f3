import { ask, type Asked } from "./ask.js";
import { around, following, type Class } from "./wrap.js";

interface Result {
  rows: unknown[];
  fields: { name: string }[];
  affectedRows?: number;
}

function answer(asked: Asked, text: string, given: Result | Result[]): void {
  const { rows = [], fields = [], affectedRows } = [given].flat().at(-1) ?? {};
  if (fields.length > 0) asked.gave(rows, fields);
  else
    asked.answer({
      changed: /^\s*(?:insert|update|delete|merge|with)/i.test(text) ? affectedRows : undefined,
    });
}

function follow(text: string, parameters: unknown, call: () => unknown): unknown {
  const asked = ask("sql", text, parameters);
  return asked
    ? following(call() as Promise<Result>, asked, (result) => answer(asked, text, result))
    : call();
}

/** For the database, and for a transaction. */
function followQueries(owner: object): void {
  around(owner, "query", (_, [text, parameters], call) => follow(String(text), parameters, call));
  around(owner, "exec", (_, [text], call) => follow(String(text), undefined, call));
}

/** The statements round a transaction pass through no method that we can reach, so they are known by its course. */
function followTransaction(_: unknown, args: unknown[], call: () => unknown): unknown {
  const work = args[0] as (transaction: object) => unknown;
  let ending: Asked | undefined;
  let hasThrown = false;
  args[0] = async (transaction: { closed: boolean }): Promise<unknown> => {
    ask("sql", "BEGIN")?.answer({});
    followQueries(transaction);
    around(transaction, "sql", (_, [parts, ...values], run) =>
      follow(
        (parts as string[]).reduce((text, part, index) => `${text}$${index}${part}`),
        values,
        run,
      ),
    );
    around(transaction, "rollback", (_, __, run) => follow("ROLLBACK", undefined, run));
    try {
      return await work(transaction);
    } catch (error) {
      hasThrown = true;
      throw error;
    } finally {
      if (!transaction.closed) ending = ask("sql", hasThrown ? "ROLLBACK" : "COMMIT");
    }
  };
  return (call() as Promise<unknown>).then(
    (result) => (ending?.answer({}), result),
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
  around(owner, "transaction", followTransaction);
}
