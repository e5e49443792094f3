import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest } from "node:http";
import { safely } from "../../runtime/output/print.js";
import { ask, type Asked } from "./ask.js";

// `fetch` and undici, and `node:http` and `https`, through their diagnostics channels.

interface Message {
  request: ClientRequest & { origin?: unknown };
  response: { statusCode: number };
  error: unknown;
}

const open = new WeakMap<object, Asked | undefined>();

function start({ request }: Message): void {
  if (open.has(request)) return;
  const origin = request.origin
    ? String(request.origin).replace(/\/$/, "")
    : `${request.protocol}//${request.getHeader("host") ?? request.host}`;
  // A request to a proxy has a whole URL for its path.
  open.set(
    request,
    ask(
      "http",
      `${request.method} ${(request.path.startsWith("/") ? origin + request.path : request.path).replace(/#.*/, "")}`,
    ),
  );
}

function answer({ request, response: { statusCode: status } }: Message): void {
  if (status >= 200 || status === 101) open.get(request)?.answer({ status });
}

const fail = ({ request, error }: Message): void => open.get(request)?.fail(error);

export function followHttp(): void {
  for (const [channel, listener] of Object.entries({
    "undici:request:create": start,
    "undici:request:headers": answer,
    "undici:request:error": fail,
    // Before Node 22.12 there is only the second.
    "http.client.request.created": start,
    "http.client.request.start": start,
    "http.client.response.finish": answer,
    "http.client.request.error": fail,
  }))
    subscribe(channel, (message) => safely(() => listener(message as Message)));
}
