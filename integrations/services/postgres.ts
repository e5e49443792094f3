import { ownData } from "../../runtime/inspect/core/reflect.js";
import { ask, numbered, type Asked } from "./ask.js";
import { around, bindCallback, listen, type Class } from "./wrap.js";

// postgres.js has a diagnostics channel from version 4, but that leaves out the parameters.

interface Query {
  executed: boolean;
  cursorRows?: number;
  strings: string[];
  handler: unknown;
  /** What was sent: in version 4, and in version 3. */
  built?: { text: string; values: unknown[] } | null;
  string?: string;
}

type Result = unknown[] & { command?: string; count?: number | null; columns?: { name: string }[] | null };

const open = new WeakMap<Query, Asked | undefined>();

export function postgres({ prototype }: Class): void {
  for (const method of ["cursor", "forEach"]) bindCallback(prototype, method);
  around<Query>(prototype, "handle", (query, _, call) => {
    // In version 3, a connection hands its own start-up queries to `execute`.
    if (!query.executed && query.strings.length > 0 && ownData(query.handler, "name") !== "execute")
      open.set(query, ask("sql", numbered(query.strings)));
    const asked = open.get(query);
    // The iterator of a cursor gives it new callbacks for each batch.
    if (!asked || (query.executed && !query.cursorRows)) return call();
    const noteSent = (): void =>
      asked.is(
        query.built?.text ?? query.string ?? numbered(query.strings),
        query.built?.values ?? ownData(query, "parameters"),
      );
    const [onResult, onError] = Object.hasOwn(query, "fulfil") ? ["fulfil", "fail"] : ["resolve", "reject"];
    listen(query, onError, (error: unknown) => (noteSent(), asked.fail(error)));
    listen(query, onResult, (result: Result | undefined) => {
      noteSent();
      // Version 3 gives one result for several statements.
      const mayBeSeveral = !query.built && /;\s*\S/.test(query.string ?? "");
      if (query.cursorRows || mayBeSeveral || !Array.isArray(result)) asked.answer({});
      else asked.completed(result.command ?? "", result.count ?? null, result, result.columns);
    });
    return call();
  });
}
