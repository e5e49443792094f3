import { ask, type Asked } from "./ask.js";
import { around, attempt, bindCallback, bound, following, listen, type Class } from "./wrap.js";

interface Config {
  text?: string;
  name?: string;
  values?: unknown;
  callback?: unknown;
  /** A cursor, a stream or a `Query`, which the client drives through its methods. */
  submit?: unknown;
  cursor?: Config;
}

interface Result {
  rows: unknown[];
  fields: { name: string }[];
  rowCount: number | null;
  command: string;
}

function answer(asked: Asked, given: Result | Result[]): void {
  const { rows, fields, rowCount, command } = [given].flat().at(-1) as Result;
  if (fields.length > 0) asked.gave(rows, fields);
  // A `commit` of a transaction that has failed is answered so.
  else if (command === "ROLLBACK") asked.answer({}, command);
  else asked.answer({ changed: rowCount ?? undefined });
}

export function pg({ prototype }: Class): void {
  around(prototype, "query", (_, args, call) => {
    const config = (typeof args[0] === "string" ? { text: args[0] } : (args[0] ?? {})) as Config;
    const { text, name, values } = config.cursor ?? config;
    const asked =
      (text ?? name)
        ? ask("sql", text ?? `execute ${name}`, Array.isArray(args[1]) ? args[1] : values)
        : undefined;
    if (!asked) return call();
    const at = args.findIndex((given) => typeof given === "function");
    const onEnd = (error: unknown, result: Result): void =>
      error ? asked.fail(error) : answer(asked, result);
    if (config.submit) {
      listen(config, "handleError", (error: unknown) => asked.fail(error));
      listen(config, "handleReadyForQuery", () => asked.answer({}));
    } else if (at > 0) args[at] = bound(args[at], onEnd);
    else if (config.callback)
      args[0] = Object.create(config, { callback: { value: bound(config.callback, onEnd), writable: true } });
    const result = attempt(asked, call) as Promise<Result> | undefined;
    return result && !config.submit ? following(result, asked, (own) => answer(asked, own)) : result;
  });
}

export const pgPool = ({ prototype }: Class): void => bindCallback(prototype, "connect");
