import { ask } from "./ask.js";
import { around, listen, type Class } from "./wrap.js";

// postgres.js has a diagnostics channel from version 4, but that leaves out the parameters.

interface Query {
  executed: boolean;
  cursorRows?: number;
  strings: string[];
  args: unknown[];
  /** What was sent: in version 4, and in version 3. */
  built?: { text: string; values: unknown[] } | null;
  string?: string;
  parameters?: unknown[];
}

type Result = unknown[] & { count?: number | null; columns?: { name: string }[] | null };

export function postgres({ prototype }: Class): void {
  around<Query>(prototype, "handle", (query, _, call) => {
    const written = (): string => query.strings.reduce((text, part, index) => `${text}$${index}${part}`);
    const asked = query.executed || query.strings.length === 0 ? undefined : ask("sql", written());
    if (!asked) return call();
    // A cursor settles once for each batch.
    if (query.cursorRows) return (asked.answer({}), call());
    const noteSent = (): void =>
      asked.is(query.built?.text ?? query.string ?? written(), query.built?.values ?? query.parameters);
    const [onResult, onError] = Object.hasOwn(query, "fulfil") ? ["fulfil", "fail"] : ["resolve", "reject"];
    listen(query, onError, (error: unknown) => (noteSent(), asked.fail(error)));
    listen(query, onResult, (result: Result | undefined) => {
      noteSent();
      if (Array.isArray(result) && result.columns?.length)
        asked.gave(result, result.columns, Math.max(result.length, result.count ?? 0));
      else asked.answer({ changed: result?.count ?? undefined });
    });
    return call();
  });
}
