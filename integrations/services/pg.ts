import { ownData } from "../../runtime/inspect/core/reflect.js";
import { ask } from "./ask.js";
import { around, bindCallback, bound, listen, type Class } from "./wrap.js";

// A client reads what it is given into a query of its own, puts that in its queue, and then starts the queue.

interface Query {
  callback?: unknown;
  read?: unknown;
}

interface Result {
  rows: unknown[];
  fields: { name: string }[];
  rowCount: number | null;
  command: string;
}

function follow(query: Query): void {
  const [text, name, values] = ["text", "name", "values"].map((key) =>
    ownData(ownData(query, "cursor") ?? query, key),
  );
  const asked = (text ?? name) ? ask("sql", String(text ?? `execute ${name}`), values) : undefined;
  if (!asked) return;
  listen(query, "handleError", (error: unknown) => asked.fail(error));
  // A cursor or a stream hands its rows over as they come.
  if (!query.callback || query.read) {
    for (const method of ["handleDataRow", "handlePortalSuspended", "handleCommandComplete"])
      listen(query, method);
    return listen(query, "handleReadyForQuery", () => asked.answer({}));
  }
  query.callback = bound(query.callback, (error: unknown, result: Result | Result[]) => {
    if (error) asked.fail(error);
    else if (Array.isArray(result)) asked.answer({});
    else asked.completed(result.command, result.rowCount, result.rows, result.fields);
  });
}

export function pg({ prototype }: Class): void {
  let asking: object | undefined;
  around<object>(prototype, "query", (client, _, call) => {
    asking = client;
    try {
      return call();
    } finally {
      asking = undefined;
    }
  });
  around<object>(prototype, "_pulseQueryQueue", (client, _, call) => {
    const queue = client === asking && (ownData(client, "_queryQueue") ?? ownData(client, "queryQueue"));
    asking = undefined;
    if (Array.isArray(queue) && queue.length > 0) follow(queue.at(-1) as Query);
    return call();
  });
}

export const pgPool = ({ prototype }: Class): void => bindCallback(prototype, "connect");
