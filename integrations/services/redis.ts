import { subscribe } from "node:diagnostics_channel";
import { literal } from "../../runtime/render/escape.js";
import { ask, type Asked } from "./ask.js";
import { around, listen, type Class } from "./wrap.js";

const [MOST_ARGUMENTS, LONGEST_ARGUMENT] = [12, 120];
/** What a client sends by itself as it connects. Two of these carry a password. */
const HANDSHAKE = /^(?:auth|hello|client|info)$/i;

function askRedis(name: string, args: unknown[]): Asked | undefined {
  if (HANDSHAKE.test(name)) return undefined;
  const words = args.slice(0, MOST_ARGUMENTS).map((given) => {
    if (ArrayBuffer.isView(given)) return `<${given.byteLength} bytes>`;
    const text = String(given);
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
  replyEncoding?: string | null;
}

const seen = new WeakSet<Command>();
const decoded = (reply: unknown): unknown =>
  Array.isArray(reply) ? reply.map(decoded) : ArrayBuffer.isView(reply) ? String(reply) : reply;

/** ioredis has a diagnostics channel, but a subscriber makes it handle every rejection. */
export function ioredis({ prototype }: Class): void {
  around(prototype, "sendCommand", (_, [given], call) => {
    const command = given as Command;
    // A command that has waited for the connection is sent a second time.
    const asked = seen.has(command) ? undefined : seen.add(command) && askRedis(command.name, command.args);
    if (asked) {
      listen(command, "resolve", (reply: unknown) =>
        asked.answer({}, command.replyEncoding || command.name === "exec" ? decoded(reply) : reply),
      );
      listen(command, "reject", (error: unknown) => asked.fail(error));
    }
    return call();
  });
}

/** node-redis has put `?` in the place of the values that are written. */
export function followNodeRedis(): void {
  const open = new WeakMap<object, Asked | undefined>();
  const on = (
    event: string,
    listener: (message: { command: string; args: unknown[]; result?: unknown; error?: unknown }) => void,
  ): void => subscribe(`tracing:node-redis:command:${event}`, listener as never);
  on("start", (message) => open.set(message, askRedis(message.command, message.args.slice(1))));
  on("error", (message) => open.get(message)?.fail(message.error));
  on("asyncStart", (message) => open.get(message)?.answer({}, message.result));
}
