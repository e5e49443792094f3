import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest } from "node:http";
import { safely } from "../../runtime/output/print.js";
import { BodyCopy } from "../requests/body.js";
import { ask, type Asked } from "./ask.js";
import { around, asQueued, listen, type Class } from "./wrap.js";

// `fetch` and undici, and `node:http` and `https`, through their diagnostics channels.

interface Message {
  request: ClientRequest & { origin?: unknown };
  response: { statusCode: number };
  error: unknown;
  chunk: Uint8Array;
}

const open = new WeakMap<object, Asked | undefined>();

const refusals = new WeakMap<object, BodyCopy>();

function textOf({ request }: Message): string {
  const { method, path, protocol, host, socket } = request;
  const named = request.origin ? "" : String(request.getHeader("host"));
  // A `Host` header of the program's own may name another server than the one that was asked.
  const port = `:${socket?.remotePort ?? "?"}`;
  const server = named.replace(/:\d+$|[[\]]/g, "") === host ? named : host + port;
  const origin = request.origin ? String(request.origin).replace(/\/$/, "") : `${protocol}//${server}`;
  // A request to a proxy has a whole URL for its path.
  return `${method} ${(path.startsWith("/") ? origin + path : path).replace(/#.*/, "")}`;
}

function start(message: Message): void {
  const { request } = message;
  if (open.has(request)) return;
  open.set(request, ask("http", textOf(message)));
  // Node publishes nothing for the answer that hands a socket over.
  if (!request.origin && (request.getHeader("upgrade") || request.method === "CONNECT"))
    listen(request, "emit", (event: string, response: Message["response"]) => {
      if (event === "upgrade" || event === "connect") answer({ ...message, response });
    });
}

function answer(message: Message): void {
  const [{ request, response }, asked] = [message, open.get(message.request)];
  const status = response.statusCode;
  if (!asked || (status < 200 && status !== 101)) return;
  if (!request.origin) asked.is(textOf(message));
  asked.answer({ status });
  if (status >= 400) refusals.set(request, new BodyCopy());
}

/** From Node 24, `fetch` shows us a body as it arrives, whether or not the program reads it. That of a refusal is its reason. */
function addChunk({ request, chunk }: Message): void {
  const body = refusals.get(request);
  body?.add(chunk, undefined);
  const value = body?.value();
  if (value !== undefined) open.get(request)?.explain(value);
}

const fail = ({ request, error }: Message): void => open.get(request)?.fail(error);

export function followHttp(): void {
  for (const [channel, listener] of Object.entries({
    "undici:request:create": start,
    "undici:request:headers": answer,
    "undici:request:bodyChunkReceived": addChunk,
    "undici:request:error": fail,
    // Before Node 22.12 there is only the second.
    "http.client.request.created": start,
    "http.client.request.start": start,
    "http.client.response.finish": answer,
    "http.client.request.error": fail,
  }))
    subscribe(channel, (message) => safely(() => listener(message as Message)));
}

/** For undici's client and its pool, which holds a request back until a connection is free. */
export function undici({ prototype }: Class): void {
  const method = Object.getOwnPropertySymbols(prototype).find(
    ({ description }) => description === "dispatch",
  );
  const isClient = prototype.constructor.name === "Client";
  if (method) around(prototype, method, (_, [options], call) => asQueued(options as object, call, isClient));
}
