import { isUtf8 } from "node:buffer";
import { host } from "../../runtime/host/index.js";
import { isObject } from "../../runtime/inspect/core/reflect.js";
import { literal } from "../../runtime/render/escape.js";
import { ask, type Asked } from "./ask.js";
import { around, asQueued, bindCallback, follow, listen, type Class } from "./wrap.js";

// Both drivers have diagnostics channels, but a subscriber changes how they fail.

const [MOST_ARGUMENTS, LONGEST_ARGUMENT] = [12, 120];
/** What a client sends by itself as it connects. Two of these carry a password. */
const HANDSHAKE = /^(?:auth|hello|client|cluster|asking)$/i;

function askRedis(name: string, args: unknown[]): Asked | undefined {
  if (HANDSHAKE.test(name)) return undefined;
  const words = args.slice(0, MOST_ARGUMENTS).map((given) => {
    if (ArrayBuffer.isView(given)) return `<${given.byteLength} bytes>`;
    const text = isObject(given) ? "<object>" : String(given);
    return (/^[^\s"']+$/.test(text) ? String : literal)(
      text.length > LONGEST_ARGUMENT ? `${text.slice(0, LONGEST_ARGUMENT)}…` : text,
    );
  });
  const rest = args.length > MOST_ARGUMENTS ? [`… ${args.length - MOST_ARGUMENTS} more`] : [];
  return ask("redis", [name.toUpperCase(), ...words, ...rest].join(" "));
}

interface Command {
  name: string;
  args: unknown[];
  transformReply(reply: unknown): unknown;
}

const seen = new WeakSet<Command>();
const decoded = (reply: unknown): unknown =>
  Array.isArray(reply) ? reply.map(decoded) : Buffer.isBuffer(reply) && isUtf8(reply) ? String(reply) : reply;

/** For a client and for a cluster. A cluster comes first, and so its redirects never reach our listener. */
export function ioredis({ prototype }: Class): void {
  around<{ status: string }>(prototype, "sendCommand", ({ status }, [given], call) => {
    const command = given as Command;
    // A client chooses its database, and asks if the server is ready, by itself.
    if (status === "connect" && (command.name === "select" || command.name === "info")) return call();
    // A command that has waited for the connection is sent a second time.
    const asked =
      !seen.has(command) &&
      seen.add(command) &&
      asQueued(command, () => askRedis(command.name, command.args));
    if (!asked) return call();
    const { transformReply } = command;
    command.transformReply = (reply) => {
      const value = transformReply.call(command, reply);
      asked.answer({}, command.name === "exec" ? decoded(value) : value);
      return value;
    };
    listen(command, "reject", (error: unknown) => asked.fail(error));
    return call();
  });
}

export const ioredisPipeline = ({ prototype }: Class): void =>
  around(prototype, "sendCommand", (_, [command], call) => asQueued(command as object, call));

/** A command that has its row already goes on to `sendCommand`, with the same list of words. */
const sent = new WeakSet<object>();

function askWords(words: unknown): Asked | undefined {
  if (!Array.isArray(words) || typeof words[0] !== "string" || sent.has(words)) return undefined;
  return askRedis(words[0], words.slice(1));
}

function followCommand(words: unknown, call: () => unknown): unknown {
  const asked = askWords(words);
  if (!asked) return call();
  sent.add(words as object);
  try {
    return follow(asked, call, (reply) => asked.answer({}, reply));
  } finally {
    sent.delete(words as object);
  }
}

export function nodeRedis({ prototype }: Class): void {
  around(prototype, "sendCommand", (_, [words], call) => followCommand(words, call));
  around(prototype, "_executeCommand", (_, [, parser], call) =>
    followCommand((parser as { redisArgs?: unknown }).redisArgs, call),
  );
  for (const method of ["_executeMulti", "_executePipeline"])
    around(prototype, method, (_, [commands], call) => {
      const isMulti = method === "_executeMulti";
      const first = isMulti ? askRedis("MULTI", []) : undefined;
      const rows = (commands as { args: unknown }[]).map(({ args }) => askWords(args));
      const last = isMulti ? askRedis("EXEC", []) : undefined;
      const promise = follow<unknown[]>(last, call, (replies) =>
        rows.forEach((asked, index) => asked?.answer({}, replies[index])),
      );
      // The error of a batch does not say which of its commands have run.
      host.watchPromise(promise as Promise<unknown>, () =>
        [first, ...rows, last].forEach((asked) => asked?.answer({})),
      );
      return promise;
    });
}

export const nodeRedisPool = ({ prototype }: Class): void => bindCallback(prototype, "execute");
