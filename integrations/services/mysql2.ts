import { ask } from "./ask.js";
import { around, attempt, bindCallback, bound, listen, type Class } from "./wrap.js";

// mysql2 has diagnostics channels, but a subscriber makes it handle the errors of a query that has no callback.

interface Options {
  sql?: string;
  values?: unknown;
  onResult?: unknown;
}

export function mysql2({ prototype }: Class): void {
  if (Object.hasOwn(prototype, "getConnection")) return bindCallback(prototype, "getConnection");
  for (const method of ["query", "execute"])
    around(prototype, method, (_, args, call) => {
      const options = (typeof args[0] === "string" ? { sql: args[0] } : (args[0] ?? {})) as Options;
      const at = args.findIndex((given) => typeof given === "function");
      const asked =
        typeof options.sql === "string"
          ? ask("sql", options.sql, (at === 1 ? undefined : args[1]) ?? options.values)
          : undefined;
      if (!asked) return call();
      const onEnd = (
        error: unknown,
        result: unknown[] | { affectedRows?: number },
        fields?: { name: string }[],
      ): void => {
        if (error) asked.fail(error);
        // Several statements give a list of results, each with its own fields.
        else if (Array.isArray(result) && fields?.some((own) => !own?.name && own?.name !== ""))
          onEnd(undefined, result.at(-1) as never, fields.at(-1) as never);
        else if (Array.isArray(result)) asked.gave(result, fields?.[0]?.name ? fields : undefined);
        else
          asked.answer({
            changed: /^\s*(?:insert|update|delete|replace)/i.test(options.sql ?? "")
              ? result.affectedRows
              : undefined,
          });
      };
      // A pool passes on a command that it has made, with the callback in it.
      if (options.onResult) options.onResult = bound(options.onResult, onEnd);
      else if (at > 0) args[at] = bound(args[at], onEnd);
      const command = attempt(asked, call) as Options | undefined;
      let rows = 0;
      if (command && !command.onResult)
        listen(command, "emit", (event: string, value: unknown) => {
          if (event === "result") rows++;
          else if (event === "error") asked.fail(value);
          else if (event === "end") asked.answer({ rows });
        });
      return command;
    });
}
